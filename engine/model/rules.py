"""The hard rules that decide where one more spot may go, each defined once, for all breaks at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, reduce
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from engine.model.case import Break, Case, Request
from engine.model.faults import Rule
from engine.support.arrays import Flags, Ints

NO_SPOT = -1


class BreakIndex:
    """What the rules need to know of the breaks, as arrays."""

    def __init__(self, shows: list[str], columns: Sequence[ArrayLike], estimated: Callable[[str], Flags]) -> None:
        """`columns` are the show (a position in `shows`), week, day, seconds, reserved seconds and `aired`."""
        self.shows, self.estimated = shows, cache(estimated)
        arrays = (np.array(each, dtype=np.int64) for each in columns)
        self.show, self.week, weekday, self.seconds, self.reserved, aired = arrays
        self.aired: Flags = aired > 0
        self.weeks, week_number = np.unique(self.week, return_inverse=True)
        self.day_in_season: Ints = 7 * week_number + weekday - 1  # counting only the weeks that have breaks
        self.day: Ints = 7 * self.week + weekday
        self.airing: Ints = np.unique(self.day * len(shows) + self.show, return_inverse=True)[1]

    @classmethod
    def of(cls, breaks: Sequence[Break]) -> Self:
        shows = {name: k for k, name in enumerate(dict.fromkeys(slot.place.show for slot in breaks))}
        places = [slot.place for slot in breaks]
        columns = [[shows[p.show] for p in places], [p.week for p in places], [p.day for p in places]]
        columns += [[b.seconds for b in breaks], [b.reserved for b in breaks], [b.aired for b in breaks]]
        return cls(list(shows), columns, lambda name: np.array([name in b.audience for b in breaks], dtype=np.bool_))

    def eligible(self, request: Request) -> Flags:
        return allowed(Eligibility(self, [request]).broken(0, slice(None)))

    def airing_room(self, request: Request, held: Ints) -> Ints:
        """By airing: how many more spots the request may have there, beside its spots in the breaks `held`."""
        cap = len(self.airing) if request.max_per_airing is None else request.max_per_airing
        return np.maximum(cap - np.bincount(self.airing[held], minlength=self.airing.max(initial=0) + 1), 0)


class Eligibility:
    """The rules that depend only on a request and a break."""

    def __init__(self, breaks: BreakIndex, requests: Sequence[Request]) -> None:
        self.breaks, weeks = breaks, breaks.weeks.tolist()
        names = {name: k for k, name in enumerate(dict.fromkeys(request.demographic for request in requests))}
        outside = b"".join([_days_outside(request.days_in(week)) for request in requests for week in weeks])
        self._outside = np.frombuffer(outside, dtype=np.bool_).reshape(len(requests), 7 * len(weeks))
        self._barred = np.array([[show in each.barred_shows for show in breaks.shows] for each in requests], dtype=bool)
        self._unknown = ~np.array([breaks.estimated(name) for name in names], dtype=np.bool_)
        self._demographic = np.array([names[request.demographic] for request in requests], dtype=np.int64)
        self.airing_cap = np.array([np.inf if r.max_per_airing is None else r.max_per_airing for r in requests])

    def broken(self, request: Ints | int, at: Ints | slice) -> dict[Rule, Flags]:
        """For each rule: does it close the breaks `at` to the request, or to the requests beside them?"""

        def look_up(table: Flags, columns: Ints) -> Flags:
            return table[request].take(columns) if isinstance(request, int) else table[request, columns]

        return {
            Rule.OUTSIDE_FLIGHT: look_up(self._outside, self.breaks.day_in_season[at]),
            Rule.AIRED: self.breaks.aired[at],
            Rule.BARRED_SHOW: look_up(self._barred, self.breaks.show[at]),
            Rule.NO_ESTIMATE: self._unknown[self._demographic[request], at],
        }


def allowed(broken: Mapping[Rule, Flags]) -> Flags:
    return ~reduce(np.logical_or, broken.values())


@cache
def _days_outside(days: range) -> bytes:
    return bytes(day not in days for day in range(1, 8))


class Competitors:
    """Requests compete if they have the same category or are listed as a pair. They are numbered as they are given."""

    def __init__(self, categories: Mapping[str, str | None], conflicts: Iterable[Sequence[str]]) -> None:
        numbers, groups = {name: k for k, name in enumerate(categories)}, dict[object, int]()
        # A request without a category is alone in one.
        self.category = np.array([groups.setdefault(c or k, k) for k, c in enumerate(categories.values())], np.int32)
        self._paired = defaultdict[int, list[int]](list)
        for first, second in conflicts:
            self._paired[numbers[first]].append(numbers[second])
            self._paired[numbers[second]].append(numbers[first])

    @classmethod
    def in_case(cls, case: Case) -> Self:
        return cls({request.id: request.category for request in case.requests}, case.conflicts)

    def of(self, number: int) -> Flags:
        """By request: does it compete with this one?"""
        flags: Flags = self.category == self.category[number]
        flags[self._paired.get(number, [])] = True
        flags[number] = False
        return flags

    @cached_property
    def conflicts(self) -> Flags:
        """By two requests: must their spots be in different breaks, as two of one must? The last column is nobody."""
        table: Flags = self.category[:, None] == np.append(self.category, -1)
        for number, others in self._paired.items():
            table[number, others] = True
        return table


class Occupancy:
    """The rules that depend on what the breaks already hold. Spots are positions in the arrays that are given."""

    def __init__(self, breaks: BreakIndex, competitors: Competitors, spots: Sequence[Ints], pinned: Flags) -> None:
        """`spots` are four arrays: each one's request, its break, its seconds and whether it is a make-good."""
        self.breaks, self.competitors = breaks, competitors
        self.request, self.at, self.seconds, make_good = (np.array(each, dtype=np.int64) for each in spots)
        self.fixed: Flags = pinned | breaks.aired[self.at]
        self.free = breaks.seconds - self.seconds_by_break(slice(None))
        # What a paid spot may take: make-goods use up the reserve first.
        self.on_sale = self.free - np.maximum(breaks.reserved - self.seconds_by_break(make_good > 0), 0)
        self._by_request = np.argsort(self.request, kind="stable")
        self._first = np.searchsorted(self.request[self._by_request], np.arange(len(competitors.category) + 1))

    def seconds_by_break(self, spots: Ints | Flags | slice) -> Ints:
        return np.bincount(self.at[spots], self.seconds[spots], len(self.breaks.show)).astype(np.int64)

    def spots_of(self, numbers: Sequence[int] | Ints) -> Ints:
        """Those of these requests."""
        first, sizes = self._first[numbers], self._first[1:][numbers] - self._first[numbers]
        return self._by_request[np.repeat(first - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())]

    def holding(self, spots: Ints) -> Flags:
        """By break: is one of these spots in it?"""
        flags = np.zeros(len(self.free), dtype=np.bool_)
        flags[self.at[spots]] = True
        return flags

    @cached_property
    def unpinned(self) -> Ints:
        """By break: the seconds that no fixed spot takes."""
        return self.breaks.seconds - self.seconds_by_break(self.fixed)

    @cached_property
    def spots_in(self) -> Ints:
        """By break: a row of its spots, padded with NO_SPOT."""
        counts, order = np.bincount(self.at, minlength=len(self.free)), np.argsort(self.at, kind="stable")
        table = np.full((len(counts), counts.max(initial=1)), NO_SPOT)
        table[self.at[order], np.arange(len(order)) - (np.cumsum(counts) - counts)[self.at[order]]] = order
        return table

    def closed(
        self, number: int, request: Request, seconds: int, lifted: Ints | None = None, *, make_good: bool = False
    ) -> dict[Rule, Flags]:
        """For each rule, the breaks that it closes to one more ad, once the request's `lifted` spots are taken out.

        A make-good may take the reserve, and that of a committed deal may air outside its flight.
        """
        if make_good and request.committed:
            request = replace(request, weeks=None, first_day=None, last_day=None)
        own, free = self.spots_of([number]), self.free
        if lifted is not None:
            own, free = np.setdiff1d(own, lifted), free + self.seconds_by_break(lifted)
        at_cap = np.zeros(len(free), dtype=np.bool_)
        if request.max_per_airing is not None:
            at_cap = (self.breaks.airing_room(request, self.at[own]) == 0)[self.breaks.airing]
        return Eligibility(self.breaks, [request]).broken(0, slice(None)) | {
            Rule.SECOND_SPOT: self.holding(own),
            Rule.AIRING_CAP: at_cap,
            Rule.COMPETITOR: self.holding(self.spots_of(np.flatnonzero(self.competitors.of(number)))),
            Rule.CAPACITY: free < seconds,
            Rule.RESERVE: (free >= seconds) & (free - self.free + self.on_sale < seconds) & (not make_good),
        }

    def may_move(self, eligibility: Eligibility, spots: Ints, to: Ints, replacing: Ints) -> Flags:
        """The same rules for moves: may each spot go to its break, once the spot that it is `replacing` has left?"""
        airing, owner, replaces = self.breaks.airing, self.request[spots], replacing != NO_SPOT
        legal: Flags = self.on_sale[to] + replaces * self.seconds[replacing] >= self.seconds[spots]
        legal &= ~self.fixed[spots] & (to != self.at[spots]) & allowed(eligibility.broken(owner, to))
        rows, conflicts = np.flatnonzero(legal), self.competitors.conflicts
        in_the_way = conflicts[owner[rows, None], self._requests_in[to[rows]]].sum(axis=1)
        legal[rows] = in_the_way == replaces[rows] & conflicts[owner[rows], self.request[replacing[rows]]]
        rows = np.flatnonzero(legal & np.isfinite(eligibility.airing_cap[owner]))
        owner, target, keys = owner[rows], airing[to[rows]], self._airing_keys
        held = np.diff(np.searchsorted(keys, (owner * len(airing) + target)[:, None] + [0, 1]))[:, 0]
        held -= (target == airing[self.at[spots[rows]]]) | replaces[rows] & (self.request[replacing[rows]] == owner)
        legal[rows] = held < eligibility.airing_cap[owner]
        return legal

    @cached_property
    def _requests_in(self) -> Ints:
        return np.append(self.request, len(self.competitors.category))[self.spots_in]

    @cached_property
    def _airing_keys(self) -> Ints:
        return np.sort(self.request * len(self.free) + self.breaks.airing[self.at])
