"""Checks a plan against the hard rules and its stated cost and profit.

It restates `rules` spot by spot, so that a mistake there or in the search is caught before a plan is saved.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate
from typing import Any

from engine.model.appraisal import Appraisal, appraise
from engine.model.case import Break, Case, Place, Request, Spot
from engine.model.faults import Fault, Rule
from engine.model.plan import Plan
from engine.support.collector import collector_paused

_Faults = Iterator[tuple[Spot, Fault]]


def plan_faults(case: Case, plan: Plan) -> list[Fault]:
    """Everything that is wrong with the plan, a sentence each. An empty list means it is sound."""
    return check_and_appraise(case, plan)[0]


@collector_paused()
def check_and_appraise(case: Case, plan: Plan) -> tuple[list[Fault], Appraisal | None]:
    """The plan's faults and, unless it breaks a hard rule, the appraisal that its cost was checked against."""
    pins = [pin for request in case.requests for pin in request.pinned]
    kept = set(pins).intersection(plan.spots) if pins else set()
    missing = [(pin, Fault("is pinned, but is not in the plan", Rule.MISSING_PIN)) for pin in pins if pin not in kept]
    faults = [
        Fault(f'the {spot.seconds} s spot of "{spot.request}" in {spot.place} {each}', each.code, spot, each.competitor)
        for spot, each in (*broken_rules(case, plan.spots), *missing)
    ]
    if faults:
        return faults, None
    appraisal = appraise(case, plan.spots)
    if faults := list(choice_faults(case, appraisal)):
        return faults, None
    return list(_untrue_claims(case, plan, appraisal)), appraisal


def choice_faults(case: Case, appraisal: Appraisal) -> Iterator[Fault]:
    """The hard rules on optional deals, which no single spot breaks."""
    for name, part in appraisal.requests.items():
        if part.request.optional and part.spots and not part.reaches_least_share:
            text = f'"{name}" is optional, and is taken below its least share'
            yield Fault(text, Rule.BELOW_LEAST_SHARE, request=name)
    for package, deals in case.packages().items():
        declined = [deal.id for deal in deals if appraisal.requests[deal.id].is_declined]
        if 0 < len(declined) < len(deals):
            text = f'the package "{package}" is taken without "{declined[0]}"'
            yield Fault(text, Rule.SPLIT_PACKAGE, request=declined[0])


def _untrue_claims(case: Case, plan: Plan, appraisal: Appraisal) -> Iterator[Fault]:
    cost, profit = appraisal.cost.total, appraisal.profit
    slack = 0.01 + 1e-6 * cost
    # Written with `not`, so that a NaN is a fault too.
    if not abs(plan.cost - cost) <= slack:
        yield Fault(f"the plan states a cost of {plan.cost:,.2f}, but it costs {cost:,.2f}", Rule.WRONG_COST)
    if plan.bound is not None and not plan.bound <= cost + slack:
        yield Fault(f"the bound {plan.bound:,.2f} is above the cost {cost:,.2f}", Rule.WRONG_BOUND)
    if not case.seeks_profit:
        return
    slack = 0.01 + 1e-7 * abs(profit)
    if plan.profit is None or not abs(plan.profit - profit) <= slack:
        stated = "no profit" if plan.profit is None else f"a profit of {plan.profit:,.2f}"
        yield Fault(f"the plan states {stated}, but it earns {profit:,.2f}", Rule.WRONG_PROFIT)
    if plan.ceiling is not None and not plan.ceiling >= profit - slack:
        yield Fault(f"the ceiling {plan.ceiling:,.2f} is below the profit {profit:,.2f}", Rule.WRONG_CEILING)


def broken_rules(case: Case, spots: Iterable[Spot]) -> _Faults:
    """Each spot that breaks a hard rule, with the rest of a sentence that says how.

    Most rules are first put to a whole request or break at once, as a network has 150,000 spots and few faults.
    """
    breaks = {slot.place: slot for slot in case.breaks}
    requests = {request.id: request for request in case.requests}
    by_request: defaultdict[str, list[Spot]] = defaultdict(list)
    by_break: defaultdict[Place, list[Spot]] = defaultdict(list)
    for spot in spots:
        name, place = spot.request, spot.place
        if name not in requests:
            yield _fault(spot, Rule.UNKNOWN_REQUEST, "belongs to no request of the case")
        elif place not in breaks:
            yield _fault(spot, Rule.UNKNOWN_BREAK, "is in a break that does not exist")
        else:
            by_request[name].append(spot)
            by_break[place].append(spot)
    used = [breaks[place] for place in by_break]
    aired = {slot.place for slot in used if slot.aired}
    unestimated = cache(lambda demographic: {slot.place for slot in used if demographic not in slot.audience})
    pins = cache(lambda name: frozenset(requests[name].pinned))
    for name, own in by_request.items():
        yield from _misplaced(requests[name], own, unestimated(requests[name].demographic))
        yield from _unpinned(own, aired, pins)
        yield from _too_many(requests[name], own)
    paired = case.listed_rivals()
    # A request without a category is alone in one.
    category = {name: request.category or number for number, (name, request) in enumerate(requests.items())}
    for slot, held in zip(used, by_break.values(), strict=True):
        names, _, seconds, _ = zip(*held, strict=True)
        if sum(seconds) > slot.seconds:
            yield from _overfilling(slot, held)
        elif slot.reserved:
            yield from _in_reserve(slot, held, pins)
        has_pair = any(not rivals.isdisjoint(names) for rivals in map(paired.__getitem__, names) if rivals)
        if has_pair or len(set(map(category.__getitem__, names))) < len(names):
            yield from _competing(held, category, paired)


def with_competitor(name: str) -> str:
    return f"shares the break with its competitor {name}"


def _fault(spot: Spot, code: Rule, text: str, competitor: str | None = None) -> tuple[Spot, Fault]:
    return spot, Fault(text, code, spot, competitor)


def _misplaced(request: Request, spots: list[Spot], unestimated: set[Place]) -> _Faults:
    flight, barred = {week: request.days_in(week) for week in {s.place.week for s in spots}}, request.barred_shows
    for spot in spots:
        place = spot.place
        if place.day not in flight[place.week] and not (request.committed and spot.make_good):
            yield _fault(spot, Rule.OUTSIDE_FLIGHT, "is outside the request's weeks or dates")
        if barred and place.show in barred:
            yield _fault(spot, Rule.BARRED_SHOW, "is in a barred show")
        if unestimated and place in unestimated:
            yield _fault(spot, Rule.NO_ESTIMATE, f'is in a break with no estimate for "{request.demographic}"')


def _unpinned(spots: list[Spot], aired: set[Place], pins: Callable[[str], frozenset[Spot]]) -> _Faults:
    for spot in spots:
        if aired and spot.place in aired and spot not in pins(spot.request):
            yield _fault(spot, Rule.AIRED, "is in a break that has aired, and is not pinned")
        if spot.make_good and spot not in pins(spot.request):
            yield _fault(spot, Rule.UNPINNED_MAKE_GOOD, "is a make-good that is not pinned")


def _too_many(request: Request, spots: list[Spot]) -> _Faults:
    places, cap = [spot.place for spot in spots], request.max_per_airing
    if len(set(places)) < len(places):
        for spot in _beyond(spots, places, lambda _: 1):
            yield _fault(spot, Rule.SECOND_SPOT, "is the request's second spot in that break")
    if cap is not None and max(Counter(airings := [place[:3] for place in places]).values()) > cap:
        for spot in _beyond(spots, airings, lambda _: cap):
            yield _fault(spot, Rule.AIRING_CAP, f"is over the request's max_per_airing of {cap}")
    ordered = [spot for spot in spots if not spot.make_good and spot.seconds not in request.lengths]
    lengths, ads = [spot.seconds for spot in ordered], Counter(request.ads)
    if Counter(lengths) - ads:
        for spot in _beyond(ordered, lengths, ads.__getitem__):
            yield _fault(
                spot, Rule.NOT_ORDERED, f"is beyond the {ads[spot.seconds]} ads of that length that were ordered"
            )


def _beyond(spots: list[Spot], groups: Sequence[Any], most: Callable[[Any], int]) -> Iterator[Spot]:
    """The spots that come after their group has its most."""
    counts = Counter[object]()
    for spot, group in zip(spots, groups, strict=True):
        counts[group] += 1
        if counts[group] > most(group):
            yield spot


def _overfilling(slot: Break, spots: list[Spot]) -> _Faults:
    for spot, used in zip(spots, accumulate(spot.seconds for spot in spots), strict=True):
        if used > slot.seconds:
            yield _fault(spot, Rule.CAPACITY, f"overfills the break: {used} s in {slot.seconds} s")


def _competing(spots: list[Spot], category: Mapping[str, object], paired: dict[str, set[str]]) -> _Faults:
    present: set[str] = set()
    first_of_category: dict[object, str] = {}
    for spot in spots:
        met = present & paired[spot.request]
        if (first := first_of_category.setdefault(category[spot.request], spot.request)) != spot.request:
            met.add(first)
        if met:
            yield _fault(spot, Rule.COMPETITOR, with_competitor(f'"{min(met)}"'), min(met))
        present.add(spot.request)


def _in_reserve(slot: Break, spots: list[Spot], pins: Callable[[str], frozenset[Spot]]) -> _Faults:
    """Pins may lie in the reserve, so they are counted first, and only another spot can be at fault."""
    paid = [spot for spot in spots if not spot.make_good]
    sold = sum(spot.seconds for spot in paid if spot in pins(spot.request))
    for spot in paid:
        if spot not in pins(spot.request) and (sold := sold + spot.seconds) > slot.seconds - slot.reserved:
            yield _fault(spot, Rule.RESERVE, f"takes some of the {slot.reserved} s that are reserved for make-goods")
