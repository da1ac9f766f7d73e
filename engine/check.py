"""Checks a plan against the hard rules and its stated cost. Shares no code with the search."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

from engine.appraisal import Appraisal, appraise
from engine.case import Break, Case, Place, Request, Spot
from engine.collector import collector_paused
from engine.plan import Plan


def plan_faults(case: Case, plan: Plan) -> list[str]:
    """Everything that is wrong with the plan, a sentence each. An empty list means it is sound."""
    return check_and_appraise(case, plan)[0]


@collector_paused()
def check_and_appraise(case: Case, plan: Plan) -> tuple[list[str], Appraisal | None]:
    """The plan's faults and, unless it breaks a hard rule, the appraisal that its cost was checked against."""
    faults = [f"{_name(spot)} {problem}" for spot, problem in broken_rules(case, plan.spots)]
    kept = set(plan.spots)
    pins = (pin for request in case.requests for pin in request.pinned)
    faults += [f"{_name(pin)} is pinned, but is not in the plan" for pin in pins if pin not in kept]
    if faults:
        return faults, None
    appraisal = appraise(case, plan.spots)
    cost = appraisal.cost.total
    slack = 0.01 + 1e-6 * cost
    # Written with `not`, so that a NaN is a fault too.
    if not abs(plan.cost - cost) <= slack:
        faults.append(f"the plan states a cost of {plan.cost:,.2f}, but it costs {cost:,.2f}")
    if plan.bound is not None and not plan.bound <= cost + slack:
        faults.append(f"the bound {plan.bound:,.2f} is above the cost {cost:,.2f}")
    return faults, appraisal


def broken_rules(case: Case, spots: Iterable[Spot]) -> Iterator[tuple[Spot, str]]:
    """Each spot that breaks a hard rule, with the rest of a sentence that says how."""
    breaks = {slot.place: slot for slot in case.breaks}
    requests = {request.id: request for request in case.requests}
    by_request: defaultdict[str, list[Spot]] = defaultdict(list)
    by_break: defaultdict[Place, list[Spot]] = defaultdict(list)
    for spot in spots:
        if spot.request not in requests:
            yield spot, "belongs to no request of the case"
        elif spot.place not in breaks:
            yield spot, "is in a break that does not exist"
        else:
            by_request[spot.request].append(spot)
            by_break[spot.place].append(spot)
    for name, own in by_request.items():
        yield from _misplaced(requests[name], own, breaks)
        yield from _too_many(requests[name], own)
    rivals = case.listed_rivals()
    for place, held in by_break.items():
        yield from _crowded(breaks[place], held, requests, rivals)


def _name(spot: Spot) -> str:
    return f'the {spot.seconds} s spot of "{spot.request}" in {spot.place}'


def _misplaced(request: Request, spots: list[Spot], breaks: Mapping[Place, Break]) -> Iterator[tuple[Spot, str]]:
    pins = set(request.pinned)
    for spot in spots:
        slot = breaks[spot.place]
        if not request.runs_on(spot.place):
            yield spot, "is outside the request's weeks or dates"
        if spot.place.show in request.barred_shows:
            yield spot, "is in a barred show"
        if request.demographic not in slot.audience:
            yield spot, f'is in a break with no estimate for "{request.demographic}"'
        if slot.aired and spot not in pins:
            yield spot, "is in a break that has aired, and is not pinned"
        if spot.make_good and spot not in pins:
            yield spot, "is a make-good that is not pinned"


def _too_many(request: Request, spots: list[Spot]) -> Iterator[tuple[Spot, str]]:
    places: set[Place] = set()
    in_airing: Counter[tuple[str, int, int]] = Counter()
    left = dict(request.ads)
    for spot in spots:
        if spot.place in places:
            yield spot, "is the request's second spot in that break"
        places.add(spot.place)
        if request.max_per_airing is not None:
            in_airing[spot.place.airing] += 1
            if in_airing[spot.place.airing] > request.max_per_airing:
                yield spot, f"is over the request's max_per_airing of {request.max_per_airing}"
        if not spot.make_good:
            left[spot.seconds] = left.get(spot.seconds, 0) - 1
            if left[spot.seconds] < 0:
                yield spot, f"is beyond the {request.ads.get(spot.seconds, 0)} ads of that length that were ordered"


def _crowded(
    slot: Break, spots: list[Spot], requests: Mapping[str, Request], rivals: Mapping[str, set[str]]
) -> Iterator[tuple[Spot, str]]:
    used = 0
    present: set[str] = set()
    first_of_category: dict[str, str] = {}
    for spot in spots:
        used += spot.seconds
        if used > slot.seconds:
            yield spot, f"overfills the break: {used} s in {slot.seconds} s"
        met = present & rivals[spot.request]
        if category := requests[spot.request].category:
            first = first_of_category.setdefault(category, spot.request)
            if first != spot.request:
                met.add(first)
        if met:
            yield spot, f'shares the break with its competitor "{min(met)}"'
        present.add(spot.request)
