"""Seeded random cases: tiny ones for brute force, and ones of any size that have a plan of cost 0."""

import random
from dataclasses import replace
from itertools import combinations

from engine.appraisal import appraise
from engine.case import PAPER_RISK, Break, Case, Estimate, Place, Rates, Request, Risk, Spot
from engine.case_file import RATE_NAMES
from engine.check import broken_rules

PAPER_RATES = Rates(
    audience_short=2.5, audience_over=2.45, week_short=1500, week_over=1400, show_short=2000, show_over=1900
)
RISKS = [
    PAPER_RISK,
    Risk(season=0.2, show=0.45, airing=0.3, break_=0.05),
    Risk(show=1.0),
    Risk(airing=0.5, break_=0.5),
    Risk(break_=1.0),
]
SERVICE_LEVELS = [0.5, 0.8, 0.95, 0.99]


def tiny_case(seed, full=False):
    """Up to 3 requests and 7 breaks. `full` draws from every term of the model; some cases are oversold."""
    rng = random.Random(f"tiny/{seed}/{full}")
    grid = [Place(show, week, day, number) for show in "AB" for week in (1, 2) for day in (1, 7) for number in (1, 2)]
    places = sorted(rng.sample(grid, rng.randint(3, 6 if full else 7)))
    lengths = [30, 45, 60, 60, 75, 90] if full else [30, 60, 60, 90]
    breaks = [_random_break(rng, place, rng.choice(lengths), full) for place in places]
    breaks[0] = replace(breaks[0], audience={"old": Estimate(900.0, 70.0)} | dict(breaks[0].audience))
    shows = sorted({place.show for place in places})
    requests = [_random_request(rng, f"R{k + 1}", shows, full) for k in range(rng.choice([1, 2, 2, 3, 3, 3]))]
    pairs = tuple(pair for pair in combinations([request.id for request in requests], 2) if rng.random() < 0.25)
    case = Case(
        name=f"tiny-{seed}", penalties=PAPER_RATES, breaks=tuple(breaks), requests=tuple(requests), conflicts=pairs
    )
    if not full:
        return case
    money = {"budget_short": rng.choice([0, 0.5]), "budget_over": rng.choice([1, 3]), "premium": rng.choice([0, 2])}
    case = replace(case, penalties=replace(PAPER_RATES, **money), risk=rng.choice(RISKS))
    return _with_random_pins(rng, case)


def random_plan(seed):
    """A tiny case with every term, and as many of its ads as fit when they are placed at random."""
    case, rng = tiny_case(seed, full=True), random.Random(seed)
    spots = [pin for request in case.requests for pin in request.pinned]
    tries = [
        Spot(item.id, slot.place, seconds) for item in case.requests for seconds in item.ads for slot in case.breaks
    ]
    for spot in rng.sample(tries, len(tries)):
        if not any(broken_rules(case, [*spots, spot])):
            spots.append(spot)
    return case, spots


def _random_break(rng, place, seconds, full):
    def estimate():
        mean = float(rng.randint(400, 2400))
        # A very wide deviation makes a spot lower the safe audience, which a solver may not expect.
        return Estimate(mean, float(round(mean * rng.choice([0, 0.05, 0.1, 0.2, 0.3, 0.5 if full else 0.15]))))

    audience = {"young": estimate()} | ({"old": estimate()} if rng.random() < 0.85 else {})
    if not full:
        return Break(place=place, seconds=seconds, audience=audience)
    price, premium = rng.randint(0, 20) * 100.0, rng.choice([0.0, 0.0, 150.0, 400.0])
    return Break(place=place, seconds=seconds, audience=audience, price=price, premium=premium)


def _random_request(rng, name, shows, full):
    def sometimes(chance, value, otherwise=None):
        return value if rng.random() < chance else otherwise

    def goals(keys):
        return {key: rng.choice([0.0, 0.5, 1.0, 1.0, 1.3, 2.0]) for key in keys if rng.random() < 0.55}

    mixes = [{30: 1}, {30: 2}, {30: 2}, {30: 3}]
    if full:
        mixes += [{15: 2}, {15: 1, 30: 1}, {15: 1, 30: 2}, {30: 1, 60: 1}, {20: 1, 45: 1}, {10: 1, 15: 1, 30: 1}]
    request = Request(id=name, demographic=rng.choice(["young", "young", "old"]), ads=rng.choice(mixes))
    units = request.ordered_units
    request = replace(
        request,
        target=float(round(units * rng.uniform(500, 1800))),
        service_level=rng.choice(SERVICE_LEVELS),
        week_goals=goals([1, 2]),
        show_goals=goals(shows),
        weeks=sometimes(0.15, frozenset({rng.choice([1, 2])})),
        category=sometimes(0.3, "Cars"),
    )
    if not full:
        return request
    if rng.random() < 0.15:
        request = replace(request, target=None, service_level=None)
    budget = sometimes(0.6, float(round(units * rng.uniform(400, 1600))))
    bases = ["ads"] + ["audience"] * (request.target is not None) + ["spend"] * (budget is not None)
    return replace(
        request,
        budget=budget,
        week_basis=rng.choice(bases),
        first_day=sometimes(0.15, (1, rng.choice([2, 4]))),
        last_day=sometimes(0.15, (2, rng.choice([1, 3]))),
        barred_shows=sometimes(0.12, frozenset({rng.choice(shows)}), frozenset()),
        max_per_airing=sometimes(0.35, rng.choice([1, 1, 2])),
        penalties={
            rate: draw.choice([0.0, 1.0, 4.0]) * (1000 if rate.startswith(("week_", "show_")) else 1)
            # Later rates have draws of their own, so that adding one changes nothing else in a seed's case.
            for k, rate in enumerate(RATE_NAMES)
            if (draw := rng if k < 9 else random.Random(f"{rate}/{request.target}")).random() < 0.12
        },
    )


def _with_random_pins(rng, case):
    pins = []
    for _ in range(rng.choice([0, 0, 1, 2, 4])):
        request = rng.choice(case.requests)
        make_good = rng.random() < 0.3
        seconds = rng.choice([15, 30] if make_good else list(request.ads))
        pin = Spot(request.id, rng.choice(case.breaks).place, seconds, make_good)
        trial = _pinned(case, [*pins, pin])
        if not any(broken_rules(trial, [*pins, pin])):
            pins.append(pin)
    last_aired = rng.choice([(0, 0), (0, 0), (1, 1)])
    breaks = [_aired(slot) if (slot.place.week, slot.place.day) <= last_aired else slot for slot in case.breaks]
    return _pinned(replace(case, breaks=tuple(breaks)), pins)


def _aired(slot):
    return replace(slot, aired=True, audience={name: Estimate(mean, 0.0) for name, (mean, _) in slot.audience.items()})


def _pinned(case, pins):
    own = {request.id: [] for request in case.requests}
    for pin in pins:
        own[pin.request].append(pin)
    return replace(case, requests=tuple(replace(request, pinned=tuple(own[request.id])) for request in case.requests))


def perfect_case(seed, *, requests=4, weeks=3, shows=3, sellout=0.7, full=False):
    """A case, and spots that place every ad at cost 0. The spots are drawn first, and the goals read off them."""
    rng = random.Random(f"perfect/{seed}/{full}")
    breaks = [
        _random_break(rng, Place(f"Show {show + 1}", week, show % 7 + 1, number), rng.choice([90, 120]), full)
        for show in range(shows)
        for week in range(1, weeks + 1)
        for number in (1, 2, 3)
    ]
    # Premium inventory always costs something, so the planted spots keep out of it.
    sold = [slot for slot in breaks if not slot.premium or rng.random() < 0.6]
    sold_places = {slot.place for slot in sold}
    breaks = [replace(slot, premium=0.0) if slot.place in sold_places else slot for slot in breaks]
    drafts = [
        Request(
            id=f"R{k + 1}",
            demographic=rng.choice(["young", "young", "old"]),
            ads={},
            service_level=rng.choice(SERVICE_LEVELS[:3]),
            category=rng.choice([None, f"Category {rng.randrange(1 + requests // 3)}"]),
        )
        for k in range(requests)
    ]
    planted = {draft.id: [] for draft in drafts}
    for slot in sold:
        free, categories = slot.seconds, set()
        for draft in rng.sample(drafts, min(requests, slot.seconds // 30)):
            seconds = rng.choice([15, 30, 30, 30, 60]) if full else 30
            if rng.random() < sellout and seconds <= free and draft.may_use(slot) and draft.category not in categories:
                planted[draft.id].append(Spot(draft.id, slot.place, seconds))
                free -= seconds
                categories |= {draft.category} - {None}
    ordered = [_ordering(rng, draft, planted[draft.id], full) for draft in drafts if planted[draft.id]]
    spots = tuple(spot for own in planted.values() for spot in own)
    case = Case(
        name=f"perfect-{seed}",
        penalties=replace(PAPER_RATES, budget_short=0.5, premium=1.0) if full else PAPER_RATES,
        risk=rng.choice(RISKS) if full else PAPER_RISK,
        breaks=tuple(breaks),
        requests=tuple(ordered),
        conflicts=_pairs_that_never_meet(rng, {request.id: planted[request.id] for request in ordered}),
    )
    return _with_goals_met(rng, case, spots, full), spots


def _ordering(rng, draft, spots, full):
    """The request with the ads, and the limits, that its planted spots fit."""
    lengths = [spot.seconds for spot in spots]
    request = replace(draft, ads={seconds: lengths.count(seconds) for seconds in sorted(set(lengths))})
    if not full:
        return request
    airings = [spot.place.airing for spot in spots]
    days = sorted((spot.place.week, spot.place.day) for spot in spots)
    return replace(
        request,
        first_day=days[0],
        last_day=days[-1],
        max_per_airing=rng.choice([None, max(map(airings.count, airings))]),
        pinned=tuple(spot for spot in spots if rng.random() < 0.1),
    )


def _pairs_that_never_meet(rng, planted):
    places = {name: {spot.place for spot in spots} for name, spots in planted.items()}
    tried = [rng.sample(list(places), 2) for _ in places] if len(places) > 1 else []
    return tuple(sorted({tuple(sorted(pair)) for pair in tried if places[pair[0]].isdisjoint(places[pair[1]])}))


def _with_goals_met(rng, case, spots, full):
    requests = []
    for part in appraise(case, spots).requests.values():
        budget = part.price if full and part.price else None
        basis = rng.choice(["ads", "ads", "audience", "spend" if budget else "ads"]) if full else "ads"
        requests.append(replace(part.request, target=part.safe, budget=budget, week_basis=basis))
    case = replace(case, requests=tuple(requests))
    requests = []
    for part in appraise(case, spots).requests.values():
        scale = part.request.ordered_units / sum(week.planned for week in part.weeks.values())
        week_goals = {week: goal.planned * scale for week, goal in part.weeks.items() if rng.random() < 0.8}
        show_goals = {show: goal.planned for show, goal in part.shows.items() if rng.random() < 0.5}
        requests.append(replace(part.request, week_goals=week_goals, show_goals=show_goals))
    return replace(case, requests=tuple(requests))
