"""The best plan of a tiny case, found by trying them all. It knows only the check and the appraisal."""

from functools import cache
from itertools import product
from typing import NamedTuple

from engine.appraisal import appraise_request
from engine.case import Spot
from engine.check import broken_rules
from engine.model.mix import Mixes
from engine.model.profit import scatter_value


class Best(NamedTuple):
    unplaced_seconds: int
    cost: float  # under profit, the profit with its sign turned, so that less is better for both objectives
    spots: tuple[Spot, ...]

    @property
    def profit(self):
        return -self.cost


def best_plan(case):
    """The fewest unplaced seconds, and among those plans the least cost or the most profit."""
    plans = cheapest_plans(case)
    return plans[min(plans)]


def least_cost(case, unplaced_at_most):
    """What a bound may not exceed, for a plan that leaves that many seconds out."""
    return min(best.cost for best in cheapest_plans(case).values() if best.unplaced_seconds <= unplaced_at_most)


def most_profit(case, unplaced_at_most):
    """What a ceiling may not be below, for a plan that leaves that many seconds out."""
    return -least_cost(case, unplaced_at_most)


def cheapest_plans(case):
    """For each number of unplaced seconds that some plan has, the cheapest such plan."""
    choices = [list(every_choice(case, request)) for request in case.requests]

    @cache
    def may_share(spots):
        return not any(broken_rules(case, spots))

    @cache
    def scatter(index, spots):
        slot = case.breaks[index]
        return scatter_value(slot, case.scatter_for(slot), slot.seconds - sum(spot.seconds for spot in spots))

    found = {}

    def extend(depth, held, unplaced, cost, taken):
        if depth == len(choices):
            if case.seeks_profit:
                cost -= sum(scatter(index, held.get(slot.place, ())) for index, slot in enumerate(case.breaks))
            if unplaced not in found or cost < found[unplaced].cost:
                found[unplaced] = Best(unplaced, cost, tuple(spot for spots in held.values() for spot in spots))
            return
        package = case.requests[depth].package
        for choice in choices[depth]:
            if package and taken.get(package, bool(choice.spots)) != bool(choice.spots):
                continue
            joined = {spot.place: (*held.get(spot.place, ()), spot) for spot in choice.spots}
            if all(map(may_share, joined.values())):
                totals = unplaced + choice.unplaced_seconds, cost + choice.cost
                extend(depth + 1, held | joined, *totals, taken | {package: bool(choice.spots)})

    extend(0, {}, 0, 0.0, {})
    return found


def every_choice(case, request):
    """Every set of spots that the request could have if it were alone."""
    breaks, mixes = {slot.place: slot for slot in case.breaks}, Mixes(case)
    pinned = {pin.place for pin in request.pinned}
    places = [place for place in breaks if place not in pinned]
    for lengths in product([0, *request.ad_lengths], repeat=len(places)):
        if any(lengths.count(seconds) > count for seconds, count in request.ads.items()):
            continue
        new = [Spot(request.id, place, seconds) for place, seconds in zip(places, lengths, strict=True) if seconds]
        spots = (*request.pinned, *new)
        if not any(broken_rules(case, spots)):
            part = appraise_request(request, spots, breaks, case.rates_for(request), case.risk, mixes)
            if not (request.optional and spots) or part.reaches_least_share:
                yield Best(part.unplaced_seconds, part.cost.total - case.seeks_profit * part.revenue, spots)
