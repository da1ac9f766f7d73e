"""The best plan of a tiny case, found by trying them all. It knows only the check and the appraisal."""

from functools import cache
from itertools import product
from typing import NamedTuple

from engine.appraisal import appraise_request
from engine.case import Spot
from engine.check import broken_rules


class Best(NamedTuple):
    unplaced_seconds: int
    cost: float
    spots: tuple[Spot, ...]


def best_plan(case):
    """The fewest unplaced seconds, and among those plans the least cost."""
    plans = cheapest_plans(case)
    return plans[min(plans)]


def least_cost(case, unplaced_at_most):
    """What a bound may not exceed, for a plan that leaves that many seconds out."""
    return min(best.cost for best in cheapest_plans(case).values() if best.unplaced_seconds <= unplaced_at_most)


def cheapest_plans(case):
    """For each number of unplaced seconds that some plan has, the cheapest such plan."""
    choices = [list(every_choice(case, request)) for request in case.requests]

    @cache
    def may_share(spots):
        return not any(broken_rules(case, spots))

    found = {}

    def extend(depth, held, unplaced, cost):
        if depth == len(choices):
            if unplaced not in found or cost < found[unplaced].cost:
                found[unplaced] = Best(unplaced, cost, tuple(spot for spots in held.values() for spot in spots))
            return
        for choice in choices[depth]:
            joined = {spot.place: (*held.get(spot.place, ()), spot) for spot in choice.spots}
            if all(map(may_share, joined.values())):
                extend(depth + 1, held | joined, unplaced + choice.unplaced_seconds, cost + choice.cost)

    extend(0, {}, 0, 0.0)
    return found


def every_choice(case, request):
    """Every set of spots that the request could have if it were alone."""
    breaks = {slot.place: slot for slot in case.breaks}
    pinned = {pin.place for pin in request.pinned}
    places = [place for place in breaks if place not in pinned]
    for lengths in product([0, *request.ads], repeat=len(places)):
        if any(lengths.count(seconds) > count for seconds, count in request.ads.items()):
            continue
        new = [Spot(request.id, place, seconds) for place, seconds in zip(places, lengths, strict=True) if seconds]
        spots = (*request.pinned, *new)
        if not any(broken_rules(case, spots)):
            part = appraise_request(request, spots, breaks, case.rates_for(request), case.risk)
            yield Best(part.unplaced_seconds, part.cost.total, spots)
