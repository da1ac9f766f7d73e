"""Seeded random version 2 cases, small enough for brute force."""

import random
from dataclasses import replace

from engine.appraisal import appraise
from engine.case import OTHERS, Range, ScatterStep, Show, Spot
from engine.check import broken_rules
from engine.plan import Plan
from tests.engine.tiny_cases import tiny_case

SHOWS = {"A": Show("One", "prime"), "B": Show("Two", "late")}
CURVES = [(), ((1.0, 0.5),), ((0.15, 1.0), (0.25, 0.65), (0.6, 0.25)), ((0.3, 1.4), (0.2, 0.4)), ((0.5, 2.0), (0.5, 0))]
RANGES = [Range(0, 0), Range(0, 0), Range(0, 0.3), Range(0.4, 0.6), Range(0.8, 1), Range(1, 1), Range(1, 1)]


def tiny_market(seed, objective="profit"):
    """Up to 3 requests and 6 breaks, drawn from every term of both versions that the objective allows."""
    rng = random.Random(f"market/{seed}/{objective}")
    case, for_profit = tiny_case(f"market/{seed}", full=True), objective == "profit"
    case = replace(
        case,
        name=f"tiny-market-{seed}",
        objective=objective,
        shows=SHOWS | ({"B": Show("One", "late")} if rng.random() < 0.3 else {}),
        quarters=rng.choice([{"4Q": (1, 1), "1Q": (2, 9)}] * 3 + [{"4Q": (1, 2)}]),
        scatter=_curve(rng) if for_profit else (),
        breaks=tuple(_with_reserve(rng, slot, for_profit) for slot in case.breaks),
    )
    # Each open length multiplies the plans to try, so only a small case has two to a deal.
    most_lengths = 2 if len(case.breaks) * len(case.requests) <= 12 else 1
    requests = [_deal(rng, each, most_lengths) if for_profit else each for each in case.requests]
    requests = [_with_mix(rng, case, _committed(rng, case, each)) for each in requests]
    if sum(each.optional for each in requests) > 1 and rng.random() < 0.5:
        requests = [replace(each, package="Group") if each.optional else each for each in requests]
    return _without_faulty_pins(replace(case, requests=tuple(requests)))


def random_market_plan(seed, objective="profit"):
    """A tiny market and random spots that each obey the rules. Least shares and packages may not hold."""
    case, rng = tiny_market(seed, objective), random.Random(seed)
    spots = [pin for request in case.requests for pin in request.pinned]
    served = [each for each in case.requests if not each.optional or rng.random() < 0.7]
    tries = [Spot(each.id, slot.place, s) for each in served for s in each.ad_lengths for slot in case.breaks]
    for spot in rng.sample(tries, len(tries)):
        if not any(broken_rules(case, [*spots, spot])):
            spots.append(spot)
    return case, spots


def priced(case, spots):
    """The plan of these spots, stating what they truly cost and earn."""
    appraisal = appraise(case, spots)
    return Plan(spots=tuple(spots), cost=appraisal.cost.total, profit=appraisal.profit if case.seeks_profit else None)


def _curve(rng):
    return tuple(ScatterStep(*step) for step in rng.choice(CURVES))


def _with_reserve(rng, slot, for_profit):
    scatter = _curve(rng) if for_profit and rng.random() < 0.2 else None
    return replace(slot, reserved=rng.choice([0, 0, 0, 0, 15, 30]), scatter=scatter)


def _deal(rng, request, most_lengths):
    if request.budget is not None and rng.random() < 0.3:
        return request
    basis = "ads" if request.week_basis == "spend" else request.week_basis
    price = float(round(request.ordered_units * rng.choice([0, 600, 1500, 3000, 3000, 8000]) * rng.uniform(0.8, 1.2)))
    request = replace(request, price=price, budget=None, week_basis=basis)
    if any(pin.make_good for pin in request.pinned) or rng.random() < 0.12:
        return replace(request, committed=True)
    if request.target is not None:
        request = replace(request, least_share=rng.choice([1, 1, 0.8, 0.5]))
        if rng.random() < 0.6:
            choices = [{30: 1.0}, {15: 1.0}, {30: 0.8, 15: 0.2}, {60: 0.1, 30: 0.9}, {20: 1.0, 45: 0.0}]
            lengths = rng.choice([each for each in choices if len(each) <= most_lengths])
            request = replace(request, ads={}, lengths=lengths, week_goals={}, show_goals={}, week_basis="ads")
    return replace(request, optional=True, pinned=()) if rng.random() < (0.3 if request.pinned else 0.65) else request


def _committed(rng, case, request):
    """Commits some requests at the rate card too, and gives a committed one a make-good outside its flight."""
    if request.price is None and rng.random() < 0.25:
        request = replace(request, committed=True, budget=request.budget if request.week_basis == "spend" else None)
    outside = [slot.place for slot in case.breaks if not request.runs_on(slot.place)]
    if request.committed and outside:
        return replace(request, pinned=(*request.pinned, Spot(request.id, rng.choice(outside), 15, make_good=True)))
    return request


def _with_mix(rng, case, request):
    groups = {
        "week": [1, 2, 3],
        "quarter": list(case.quarters),
        "show": sorted({slot.place.show for slot in case.breaks}),
        "daypart": ["prime", "late"],
        "channel": sorted({show.channel for show in case.shows.values()}),
        "length": list(request.ad_lengths),
    }
    mix, bases = {}, {}
    for by, names in groups.items():
        ranges = {name: rng.choice(RANGES) for name in names if rng.random() < 0.5}
        if rng.random() < 0.3:
            ranges[OTHERS] = Range(0, rng.choice([0, 0.2]))
        if ranges and rng.random() < 0.3:
            mix[by] = ranges
            if by != "length" and (basis := rng.choice(["ads", "audience", "spend"])) != "ads":
                bases[by] = basis
    return replace(request, mix=mix, mix_basis=bases)


def _without_faulty_pins(case):
    while faulty := next(broken_rules(case, [pin for each in case.requests for pin in each.pinned]), None):
        requests = [replace(each, pinned=tuple(p for p in each.pinned if p != faulty[0])) for each in case.requests]
        case = replace(case, requests=tuple(requests))
    return case
