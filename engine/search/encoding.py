"""Turns a case into a `Problem`, folding the pins into each break's room and each request's open breaks."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import astuple, replace
from typing import Any, TypeVar

import numpy as np

from engine.appraisal import appraise
from engine.case import Break, Case, Request
from engine.search.problem import (
    AD,
    AUDIENCE,
    BREAK,
    NO_CAP,
    NO_GOAL,
    RATES,
    TERMS,
    Flags,
    Floats,
    Ints,
    Problem,
    Records,
    Tables,
)
from engine.search.rivals import clash_table, covering_cliques

Key = TypeVar("Key", bound=Hashable)


def encode(case: Case) -> Problem:
    slots = sorted(case.breaks, key=lambda slot: (slot.place.week, slot.place.day, slot.place.show, slot.place.number))
    to_place = [_unpinned_ads(request) for request in case.requests]
    open_rows = [k for k, ads in enumerate(to_place) if ads]
    requests = [case.requests[k] for k in open_rows]
    settled = tuple(request for request, ads in zip(case.requests, to_place, strict=True) if not ads)

    # A goal can name a week or a show that has no breaks, and is then missed.
    weeks = _numbered(sorted({slot.place.week for slot in slots}.union(*(r.week_goals for r in requests))))
    shows = _numbered(sorted({slot.place.show for slot in slots}.union(*(r.show_goals for r in requests))))
    demographics = _numbered(request.demographic for request in requests)
    places = _numbered(slot.place for slot in slots)
    pins = [np.array([places[pin.place] for pin in request.pinned], dtype=np.int32) for request in case.requests]

    breaks = _break_table(slots, weeks, shows)
    for request, at in zip(case.requests, pins, strict=True):
        breaks["room"][at] -= np.array([pin.seconds for pin in request.pinned], dtype=np.int32)
    ads = _ad_table(requests, [to_place[k] for k in open_rows])
    lengths = [seconds for k in open_rows for seconds in to_place[k]]
    breaks["room"] = np.maximum(breaks["room"], 0)
    breaks["room"] -= breaks["room"] % (np.gcd.reduce(lengths) if lengths else 1)

    clash = clash_table(case.requests, case.conflicts)
    has_pins = np.array([len(at) > 0 for at in pins])
    calendar = _Calendar(slots, breaks[:-1], weeks, shows, demographics)
    allowed = np.zeros((len(slots) // 8 + 1, len(requests)), dtype=np.uint8)
    for column, k in enumerate(open_rows):
        mask = calendar.open_to(case.requests[k], pins[k], shortest=min(to_place[k]))
        for rival in np.flatnonzero(clash[k] & has_pins):
            mask[pins[rival]] = False
        allowed[:, column] = np.packbits(np.append(mask, True), bitorder="little")

    clash = clash[np.ix_(open_rows, open_rows)]
    by_show = np.argsort(breaks["show"], kind="stable").astype(np.int32)
    categories = _numbered(request.category or k for k, request in enumerate(requests))
    terms = _terms_table(requests, demographics, [to_place[k] for k in open_rows])
    rates, week_goal = _rates_table(case, requests), _goal_table([request.week_goals for request in requests], weeks)
    terms["premium_rate"] = rates["premium"]
    terms["first_week"] = (week_goal >= 0).argmax(axis=1)
    terms["last_week"] = len(weeks) - (week_goal[:, ::-1] >= 0).argmax(axis=1)
    tables = Tables(
        breaks=breaks,
        audience=_audience_table(slots, demographics),
        terms=terms,
        rates=rates,
        week_goal=week_goal,
        show_goal=_goal_table([request.show_goals for request in requests], shows),
        risk=np.array(astuple(case.risk), dtype=np.float64),
        ads=ads,
        pinned_at=np.concatenate([np.zeros(0, dtype=np.int32), *(pins[k] for k in open_rows)]),
        allowed=allowed,
        homes=np.zeros((0, 0), dtype=np.uint8),
        clash=np.ascontiguousarray(np.packbits(clash, axis=1, bitorder="little")),
        week_start=np.searchsorted(breaks["week"], np.arange(len(weeks) + 2)).astype(np.int32),
        by_show=by_show,
        show_start=np.searchsorted(breaks["show"][by_show], np.arange(len(shows) + 2)).astype(np.int32),
    )
    settled_case = replace(case, requests=settled, conflicts=())
    return Problem(
        tables=tables,
        request_ids=[request.id for request in requests],
        places=list(places),
        cliques=covering_cliques(requests, clash),
        category=np.array([categories[request.category or k] for k, request in enumerate(requests)], dtype=np.int32),
        pinned_spots=tuple(pin for request in case.requests for pin in request.pinned),
        settled_cost=appraise(settled_case, [pin for r in settled for pin in r.pinned]).cost.total if settled else 0.0,
    )


class _Calendar:
    """Answers which breaks a request's own rules allow."""

    def __init__(
        self,
        slots: Sequence[Break],
        breaks: Records,
        weeks: Mapping[int, int],
        shows: Mapping[str, int],
        demographics: Iterable[str],
    ) -> None:
        self.weeks, self.shows = weeks, shows
        self.show, self.airing, self.room = (breaks[name].copy() for name in ("show", "airing", "room"))
        self.breaks_a_week = np.bincount(breaks["week"], minlength=len(weeks))
        self.day = np.array([_day_number(slot.place.week, slot.place.day) for slot in slots], dtype=np.int64)
        self.rated = {name: np.array([name in slot.audience for slot in slots], dtype=bool) for name in demographics}

    def open_to(self, request: Request, pins: Ints, shortest: int) -> Flags:
        mask: Flags = self.rated[request.demographic] & (self.room >= shortest)
        if request.weeks is not None:
            mask &= np.repeat(np.array([week in request.weeks for week in self.weeks], dtype=bool), self.breaks_a_week)
        if request.first_day:
            mask &= self.day >= _day_number(*request.first_day)
        if request.last_day:
            mask &= self.day <= _day_number(*request.last_day)
        for show in request.barred_shows & self.shows.keys():
            mask &= self.show != self.shows[show]
        if request.max_per_airing is not None:
            mask &= np.bincount(self.airing[pins], minlength=len(self.airing))[self.airing] < request.max_per_airing
        return mask


def _day_number(week: int, day: int) -> int:
    return week * 7 + day


def _numbered(keys: Iterable[Key]) -> dict[Key, int]:
    return {key: number for number, key in enumerate(dict.fromkeys(keys))}


def _unpinned_ads(request: Request) -> Counter[int]:
    return Counter(request.ads) - Counter(pin.seconds for pin in request.pinned if not pin.make_good)


def _break_table(slots: Sequence[Break], weeks: Mapping[int, int], shows: Mapping[str, int]) -> Records:
    airings = _numbered(slot.place[:3] for slot in slots)
    table = np.zeros(len(slots) + 1, dtype=BREAK)
    table["week"] = [*(weeks[slot.place.week] for slot in slots), len(weeks)]
    table["show"] = [*(shows[slot.place.show] for slot in slots), len(shows)]
    table["airing"] = [*(airings[slot.place[:3]] for slot in slots), len(airings)]
    table["room"][:-1] = [0 if slot.aired else slot.seconds for slot in slots]
    table["price"][:-1] = [slot.price for slot in slots]
    table["premium"][:-1] = [slot.premium for slot in slots]
    return table


def _audience_table(slots: Sequence[Break], demographics: Mapping[str, int]) -> Records:
    table = np.zeros((len(demographics), len(slots) + 1), dtype=AUDIENCE)
    for name, row in demographics.items():
        table[row, :-1] = [tuple(slot.audience.get(name, (0, 0))) for slot in slots]
    return table


def _ad_table(requests: Sequence[Request], to_place: Sequence[Counter[int]]) -> Records:
    orders = [(k, seconds, False, 0) for k, ads in enumerate(to_place) for seconds in sorted(ads, reverse=True)]
    sizes = np.array([to_place[k][seconds] for k, seconds, *_ in orders], dtype=np.int64)
    pinned = [(k, pin.seconds, pin.make_good, 0) for k, request in enumerate(requests) for pin in request.pinned]
    return np.concatenate([np.repeat(np.array(orders, dtype=AD), sizes), np.array(pinned, dtype=AD)])


def _terms_table(
    requests: Sequence[Request], demographics: Mapping[str, int], to_place: Sequence[Counter[int]]
) -> Records:
    table = np.zeros(len(requests), dtype=TERMS)
    table["ad_count"] = [ads.total() for ads in to_place]
    table["first_ad"] = np.cumsum(table["ad_count"]) - table["ad_count"]
    for row, request in zip(table, requests, strict=True):
        row["demographic"] = demographics[request.demographic]
        row["cap"] = NO_CAP if request.max_per_airing is None else min(request.max_per_airing, NO_CAP)
        row["target"], row["budget"] = request.target or 0, request.budget or 0
        row["z"] = 0 if request.target is None else request.z
        row["units"] = request.ordered_units
        basis = request.week_basis if request.week_goals else "ads"
        row["weighted"] = basis != "ads"
        if basis == "audience":
            row["per_viewer"] = request.ordered_units / row["target"]
        elif basis == "spend":
            row["per_money"] = request.ordered_units / row["budget"]
        else:
            row["per_unit"] = 1
    return table


def _rates_table(case: Case, requests: Sequence[Request]) -> Records:
    table = np.array([astuple(case.rates_for(request)) for request in requests], dtype=RATES)
    for name in ("short", "over"):
        table[f"audience_{name}"] *= [request.target is not None for request in requests]
        table[f"budget_{name}"] *= [request.budget is not None for request in requests]
    return table


def _goal_table(goals: Sequence[Mapping[Any, float]], columns: Mapping[Any, int]) -> Floats:
    table = np.full((len(goals), len(columns) + 1), NO_GOAL)
    for row, wanted in zip(table, goals, strict=True):
        row[[columns[key] for key in wanted]] = list(wanted.values())
    return table
