"""Turns a case into a `Problem`, folding the pins into each break's room and each request's open breaks."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import astuple, replace
from itertools import chain, starmap
from operator import attrgetter
from typing import TypeVar

import numpy as np

from engine.model.appraisal import appraise
from engine.model.case import UNIT_SECONDS, Break, Case, Request
from engine.model.cost_terms import CHARGES, RATE_NAMES, TOTAL_GOALS, WEEKS, GroupGoal
from engine.model.profit import scatter_value
from engine.model.rules import BreakIndex, Competitors
from engine.search.base import problem as layout
from engine.search.base.cliques import covering_cliques
from engine.search.base.mix_encoding import mix_tables
from engine.search.base.parameters import FOR_PROFIT, Parameters
from engine.search.base.problem import COUNT_GOALS, NO_CAP, NO_GOAL, SHOW, Problem, Tables
from engine.search.base.profit_encoding import deal_table, open_ads, scatter_segments
from engine.support.arrays import Floats, Ints, Records

Key = TypeVar("Key", bound=Hashable)


def encode(case: Case, parameters: Parameters | None = None) -> Problem:
    parameters = parameters or (FOR_PROFIT if case.seeks_profit else Parameters())
    slots = sorted(case.breaks, key=lambda slot: (slot.place.week, slot.place.day, slot.place.show, slot.place.number))
    to_place = [_unpinned_ads(request) for request in case.requests]
    open_rows = [k for k, ads in enumerate(to_place) if ads]
    requests = [case.requests[k] for k in open_rows]
    settled = tuple(request for request, ads in zip(case.requests, to_place, strict=True) if not ads)

    week, week_goal = _groups(WEEKS, slots, requests)
    groups, group_goals = zip(*(_groups(term, slots, requests) for term in COUNT_GOALS), strict=True)
    group_start = np.cumsum([0, *(goals.shape[1] for goals in group_goals)], dtype=np.int32)
    demographics = _numbered(request.demographic for request in requests)
    places = _numbered(slot.place for slot in slots)
    pins = [np.array([places[pin.place] for pin in request.pinned], dtype=np.int32) for request in case.requests]

    index = BreakIndex.of(slots)
    breaks = _break_table(slots, index)
    breaks["week"], breaks["groups"] = week, np.transpose(groups) + group_start[:-1]
    step = math.gcd(*(seconds for k in open_rows for seconds in to_place[k])) or 1
    unpinned, breaks["room"][:-1] = _room(case, slots, pins, step)
    audience, usual = _audience_table(slots, demographics), list(to_place)

    competitors = Competitors.in_case(case)
    conflicts, room = competitors.conflicts[:, :-1], breaks["room"][:-1].copy()
    has_pins = np.array([len(at) > 0 for at in pins])
    allowed = np.zeros((len(slots) // 8 + 1, len(requests)), dtype=np.uint8)
    for column, k in enumerate(open_rows):
        mask = index.eligible(case.requests[k]) & (room >= min(to_place[k]))
        if case.requests[k].max_per_airing is not None:
            mask &= index.airing_room(case.requests[k], pins[k])[index.airing] > 0
        for other in np.flatnonzero(conflicts[k] & has_pins):
            mask[pins[other]] = False
        allowed[:, column] = np.packbits(np.append(mask, True), bitorder="little")
        if (request := case.requests[k]).lengths:
            seen = audience[demographics[request.demographic], :-1][mask]
            usual[k], to_place[k] = open_ads(request, seen["mean"] - request.z * seen["sd"], parameters)

    conflicts = conflicts[np.ix_(open_rows, open_rows)]
    show, category = groups[SHOW], competitors.category[open_rows].tolist()
    by_show, categories = np.argsort(show, kind="stable").astype(np.int32), _numbered(category)
    ordered = _request_table(requests, demographics, [to_place[k] for k in open_rows], [usual[k] for k in open_rows])
    rates = _rates_table(case, requests)
    ordered["charge_rates"] = np.transpose([rates[charge.rate.name] for charge in CHARGES])
    ordered["first_week"] = (week_goal >= 0).argmax(axis=1)
    ordered["last_week"] = week[-1] - (week_goal[:, ::-1] >= 0).argmax(axis=1)
    tables = Tables(
        breaks=breaks,
        audience=audience,
        requests=ordered,
        rates=rates,
        week_goal=week_goal,
        group_goal=np.hstack(group_goals),
        group_start=group_start,
        risk=np.array(astuple(case.risk), dtype=np.float64),
        ads=_ad_table(requests, [to_place[k] for k in open_rows]),
        pinned_at=np.concatenate([np.zeros(0, dtype=np.int32), *(pins[k] for k in open_rows)]),
        allowed=allowed,
        warm_start=np.zeros((0, 0), dtype=np.uint8),
        conflicts=np.ascontiguousarray(np.packbits(conflicts, axis=1, bitorder="little")),
        week_start=np.searchsorted(week, np.arange(week[-1] + 2)).astype(np.int32),
        by_show=by_show,
        show_start=np.searchsorted(show[by_show], np.arange(show[-1] + 2)).astype(np.int32),
    )
    deals, fixed_cost, most_profit = deal_table(case, requests, tables), 0.0, 0.0
    if settled:
        fixed = appraise(replace(case, requests=settled, conflicts=()), [pin for r in settled for pin in r.pinned])
        fixed_cost, most_profit = fixed.cost.total, fixed.revenue
    if case.seeks_profit:
        unsold = zip(slots, map(case.scatter_for, slots), unpinned.tolist(), strict=True)
        most_profit += float(deals["most_revenue"].sum()) + math.fsum(starmap(scatter_value, unsold))
    return Problem(
        tables=tables,
        deals=deals,
        mix=mix_tables(case, slots, requests, tables),
        scatter=scatter_segments(case, slots, unpinned, room, step),
        usual_sizes=np.array([n for k in open_rows for _, n in sorted(usual[k].items(), reverse=True)], dtype=np.int64),
        request_ids=[request.id for request in requests],
        places=list(places),
        cliques=covering_cliques(requests, category, conflicts),
        category=np.array([categories[each] for each in category], dtype=np.int32),
        pinned_spots=tuple(pin for request in case.requests for pin in request.pinned),
        fixed_cost=fixed_cost,
        most_profit=most_profit if case.seeks_profit else None,
        parameters=parameters,
    )


def appraised_cost(case: Case, problem: Problem, where: Ints) -> float:
    """A legal plan's cost as the search counts it, without the wholly pinned requests and with no compiled code."""
    names = set(problem.request_ids)
    open_case = replace(case, requests=tuple(each for each in case.requests if each.id in names), conflicts=())
    appraisal = appraise(open_case, [spot for spot in problem.spots(where) if spot.request in names])
    if not case.seeks_profit:
        return appraisal.cost.total
    forgone = float(problem.deals["most_revenue"].sum()) - appraisal.revenue + problem.scatter_cost(where)
    return appraisal.cost.total + forgone


def _room(case: Case, slots: Sequence[Break], pins: Sequence[Ints], step: int) -> tuple[Ints, Ints]:
    """By break: the seconds that pins leave, and those that can be sold. Make-goods use up the reserve first."""
    at = np.concatenate([np.zeros(0, dtype=np.int32), *pins])
    held = np.array([(pin.seconds, pin.make_good) for r in case.requests for pin in r.pinned], np.int64).reshape(-1, 2)
    pinned, make_goods = (
        np.bincount(at, each, len(slots)).astype(np.int64) for each in (held[:, 0], held.prod(axis=1))
    )
    seconds, reserved, aired = np.array([(s.seconds, s.reserved, s.aired) for s in slots], np.int64).reshape(-1, 3).T
    room = np.maximum(seconds - pinned - np.maximum(reserved - make_goods, 0), 0) * (1 - aired)
    return seconds - pinned, room - room % step


def _groups(term: GroupGoal, slots: Sequence[Break], requests: Sequence[Request]) -> tuple[Ints, Floats]:
    """Each break's group, and the goals by request and group. A goal can name a group with no breaks, and is missed."""
    keys = [term.group(slot) for slot in slots]
    columns = _numbered(sorted(set(keys).union(*map(term.wanted, requests))))
    goals = np.full((len(requests), len(columns) + 1), NO_GOAL)
    for row, wanted in zip(goals, map(term.wanted, requests), strict=True):
        row[[columns[key] for key in wanted]] = list(wanted.values())
    return np.array([*(columns[key] for key in keys), len(columns)], dtype=np.int32), goals


def _numbered(keys: Iterable[Key]) -> dict[Key, int]:
    return {key: number for number, key in enumerate(dict.fromkeys(keys))}


def _unpinned_ads(request: Request) -> Counter[int]:
    """With `lengths`, one of each, until `open_ads` has said how many."""
    if request.lengths:
        return Counter(request.lengths.keys())
    return Counter(request.ads) - Counter(pin.seconds for pin in request.pinned if not pin.make_good)


def _break_table(slots: Sequence[Break], index: BreakIndex) -> Records:
    table = np.zeros(len(slots) + 1, dtype=layout.BREAK)
    table["airing"] = np.append(np.cumsum(np.diff(index.airing, prepend=-1) != 0) - 1, index.airing.max(initial=-1) + 1)
    table["price"][:-1] = [slot.price for slot in slots]
    table["charges"][:-1] = np.transpose([[charge.amount(slot) for slot in slots] for charge in CHARGES])
    return table


def _audience_table(slots: Sequence[Break], demographics: Mapping[str, int]) -> Records:
    table = np.zeros((len(demographics), len(slots) + 1), dtype=layout.AUDIENCE)
    for name, row in demographics.items():
        figures = np.fromiter(chain.from_iterable([slot.audience.get(name, (0, 0)) for slot in slots]), np.float64)
        table[row, :-1] = figures.view(layout.AUDIENCE)
    return table


def _ad_table(requests: Sequence[Request], to_place: Sequence[Counter[int]]) -> Records:
    orders = [(k, seconds, False, 0) for k, ads in enumerate(to_place) for seconds in sorted(ads, reverse=True)]
    sizes = np.array([to_place[k][seconds] for k, seconds, *_ in orders], dtype=np.int64)
    pinned = [(k, pin.seconds, pin.make_good, 0) for k, request in enumerate(requests) for pin in request.pinned]
    return np.concatenate([np.repeat(np.array(orders, dtype=layout.AD), sizes), np.array(pinned, dtype=layout.AD)])


def _request_table(
    requests: Sequence[Request],
    demographics: Mapping[str, int],
    to_place: Sequence[Counter[int]],
    usual: Sequence[Counter[int]],
) -> Records:
    table = np.zeros(len(requests), dtype=layout.REQUEST)
    table["ad_count"] = [ads.total() for ads in to_place]
    table["first_ad"] = np.cumsum(table["ad_count"]) - table["ad_count"]
    for row, request, ads in zip(table, requests, usual, strict=True):
        row["demographic"] = demographics[request.demographic]
        row["cap"] = NO_CAP if request.max_per_airing is None else min(request.max_per_airing, NO_CAP)
        row["target"], row["budget"] = request.least_target or 0, request.budget or 0
        row["z"] = 0 if request.target is None else request.z
        row["units"] = request.ordered_units or sum(seconds * n for seconds, n in ads.items()) / UNIT_SECONDS
        row["weighted"] = weighted = bool(request.week_goals) and WEEKS.is_share(request)
        row["per_unit"], row["per_viewer"], row["per_money"] = WEEKS.weights(request) if weighted else (1, 0, 0)
    return table


def _rates_table(case: Case, requests: Sequence[Request]) -> Records:
    table = np.array([attrgetter(*RATE_NAMES)(case.rates_for(request)) for request in requests], dtype=layout.RATES)
    for term in TOTAL_GOALS:
        for rate in (term.short, term.over):
            table[rate.name] *= [term.wanted(request) is not None for request in requests]
    return table
