"""A season as one deal sees it: the seconds that the others' pins leave, each at what the season would lose by it."""

from collections import Counter
from dataclasses import replace

from engine.model.case import Break, Case, Place, Request, ScatterCurve, ScatterStep
from engine.search.bid_prices import BidPrices


def residual_case(case: Case, deal: Request, prices: BidPrices, *, with_competitors: bool = True) -> Case:
    """A case of that deal alone. Every break stays in it, so a mix is weighed against the same average."""
    others = [request for request in case.requests if request.id != deal.id]
    listed = {name for pair in case.conflicts if deal.id in pair for name in pair}
    competitors = [r for r in others if r.id in listed or (deal.category and r.category == deal.category)]
    competitors = competitors if with_competitors else []
    closed = {pin.place for request in competitors for pin in request.pinned}
    surcharges = prices.for_shutting_out({request.id for request in competitors}, deal.id)
    pinned, make_goods = Counter[Place](), Counter[Place]()
    for request in others:
        for _, place, seconds, make_good in request.pinned:
            pinned[place] += seconds
            if make_good:
                make_goods[place] += seconds

    def residual(slot: Break) -> Break:
        place = slot.place
        free, rate_card = slot.seconds - pinned[place], slot.price + slot.premium
        reserved = free if place in closed else min(max(slot.reserved - make_goods[place], 0), free)
        steps = [(share * slot.seconds, multiple * rate_card) for share, multiple in case.scatter_for(slot)]
        curve = _curve(steps, free, prices.per_unit.get(place, 0.0), surcharges.get(place, 0.0), rate_card or 1.0)
        return replace(slot, seconds=free, reserved=reserved, scatter=curve, premium=slot.premium if rate_card else 1.0)

    return replace(case, breaks=tuple(map(residual, case.breaks)), requests=(deal,), conflicts=())


def _curve(steps: list[tuple[float, float]], free: int, bid: float, surcharge: float, rate_card: float) -> ScatterCurve:
    """`steps` are seconds and their price per unit. Pending deals would pay the bid price for any of them."""
    curve, left = [], float(free)
    for seconds, price in [*(step for step in steps if step[1] > bid), (left, bid)]:
        if (seconds := min(seconds, left)) > 0:
            curve.append(ScatterStep(seconds / free, (price + surcharge) / rate_card))
            left -= seconds
    return tuple(curve)
