"""Turns a case into a `Problem`, folding the pins into each break's room and each request's open breaks."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import astuple, replace
from itertools import chain
from operator import attrgetter
from typing import TypeVar

import numpy as np

from engine.model.appraisal import appraise
from engine.model.case import Break, Case, Request
from engine.model.cost_terms import CHARGES, RATE_NAMES, TOTAL_GOALS, WEEKS, GroupGoal
from engine.model.rules import BreakIndex, Competitors
from engine.search.base import problem as layout
from engine.search.base.cliques import covering_cliques
from engine.search.base.parameters import Parameters
from engine.search.base.problem import COUNT_GOALS, NO_CAP, NO_GOAL, SHOW, Problem, Tables
from engine.support.arrays import Floats, Ints, Records

Key = TypeVar("Key", bound=Hashable)


def encode(case: Case, parameters: Parameters | None = None) -> Problem:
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
    for request, at in zip(case.requests, pins, strict=True):
        breaks["room"][at] -= np.array([pin.seconds for pin in request.pinned], dtype=np.int32)
    ads = _ad_table(requests, [to_place[k] for k in open_rows])
    lengths = [seconds for k in open_rows for seconds in to_place[k]]
    breaks["room"] = np.maximum(breaks["room"], 0)
    breaks["room"] -= breaks["room"] % (np.gcd.reduce(lengths) if lengths else 1)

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

    conflicts = conflicts[np.ix_(open_rows, open_rows)]
    show, category = groups[SHOW], competitors.category[open_rows].tolist()
    by_show, categories = np.argsort(show, kind="stable").astype(np.int32), _numbered(category)
    ordered = _request_table(requests, demographics, [to_place[k] for k in open_rows])
    rates = _rates_table(case, requests)
    ordered["charge_rates"] = np.transpose([rates[charge.rate.name] for charge in CHARGES])
    ordered["first_week"] = (week_goal >= 0).argmax(axis=1)
    ordered["last_week"] = week[-1] - (week_goal[:, ::-1] >= 0).argmax(axis=1)
    tables = Tables(
        breaks=breaks,
        audience=_audience_table(slots, demographics),
        requests=ordered,
        rates=rates,
        week_goal=week_goal,
        group_goal=np.hstack(group_goals),
        group_start=group_start,
        risk=np.array(astuple(case.risk), dtype=np.float64),
        ads=ads,
        pinned_at=np.concatenate([np.zeros(0, dtype=np.int32), *(pins[k] for k in open_rows)]),
        allowed=allowed,
        warm_start=np.zeros((0, 0), dtype=np.uint8),
        conflicts=np.ascontiguousarray(np.packbits(conflicts, axis=1, bitorder="little")),
        week_start=np.searchsorted(week, np.arange(week[-1] + 2)).astype(np.int32),
        by_show=by_show,
        show_start=np.searchsorted(show[by_show], np.arange(show[-1] + 2)).astype(np.int32),
    )
    settled_case = replace(case, requests=settled, conflicts=())
    return Problem(
        tables=tables,
        request_ids=[request.id for request in requests],
        places=list(places),
        cliques=covering_cliques(requests, category, conflicts),
        category=np.array([categories[each] for each in category], dtype=np.int32),
        pinned_spots=tuple(pin for request in case.requests for pin in request.pinned),
        fixed_cost=appraise(settled_case, [pin for r in settled for pin in r.pinned]).cost.total if settled else 0.0,
        parameters=parameters or Parameters(),
    )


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
    return Counter(request.ads) - Counter(pin.seconds for pin in request.pinned if not pin.make_good)


def _break_table(slots: Sequence[Break], index: BreakIndex) -> Records:
    table = np.zeros(len(slots) + 1, dtype=layout.BREAK)
    table["airing"] = np.append(np.cumsum(np.diff(index.airing, prepend=-1) != 0) - 1, index.airing.max(initial=-1) + 1)
    table["room"][:-1] = index.seconds * ~index.aired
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
    requests: Sequence[Request], demographics: Mapping[str, int], to_place: Sequence[Counter[int]]
) -> Records:
    table = np.zeros(len(requests), dtype=layout.REQUEST)
    table["ad_count"] = [ads.total() for ads in to_place]
    table["first_ad"] = np.cumsum(table["ad_count"]) - table["ad_count"]
    for row, request in zip(table, requests, strict=True):
        row["demographic"] = demographics[request.demographic]
        row["cap"] = NO_CAP if request.max_per_airing is None else min(request.max_per_airing, NO_CAP)
        row["target"], row["budget"] = request.target or 0, request.budget or 0
        row["z"] = 0 if request.target is None else request.z
        row["units"] = request.ordered_units
        row["weighted"] = weighted = bool(request.week_goals) and WEEKS.is_share(request)
        row["per_unit"], row["per_viewer"], row["per_money"] = WEEKS.weights(request) if weighted else (1, 0, 0)
    return table


def _rates_table(case: Case, requests: Sequence[Request]) -> Records:
    table = np.array([attrgetter(*RATE_NAMES)(case.rates_for(request)) for request in requests], dtype=layout.RATES)
    for term in TOTAL_GOALS:
        for rate in (term.short, term.over):
            table[rate.name] *= [term.wanted(request) is not None for request in requests]
    return table
