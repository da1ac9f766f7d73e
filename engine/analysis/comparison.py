"""Which spots differ between two plans. Their cases may differ too: requests and breaks are matched by name."""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple, Self

import numpy as np

from engine.analysis.snapshot import Snapshot
from engine.model.case import Place
from engine.support.arrays import Ints

NOWHERE = -1


class Difference(NamedTuple):
    """One ad. A place is None in the plan that does not air it."""

    request: str
    seconds: int
    before: Place | None
    after: Place | None


class Differences:
    """The differing ads, by request, length and date. Sliced like a list, since a network may have 100,000.

    Ads of one request and length are interchangeable, so those that left a break are paired, in order of date,
    with those that came to one.
    """

    def __init__(self, before: Snapshot, after: Snapshot) -> None:
        # A request that one plan lacks comes last, or its ads would bury those that moved.
        in_both = [key for key in before.ids if key in after.numbers]
        self._ids = list(dict.fromkeys([*in_both, *before.ids, *after.ids]))
        self._shows = shows = list(dict.fromkeys([*before.shows, *after.shows]))
        # Sorted by week and day, so that a lower number is an earlier break.
        tables = [_places(plan, shows) for plan in (before, after)]
        self._places, place_numbers = _numbered(np.concatenate(tables))
        ads = np.concatenate([self._ads(before), self._ads(after)])
        self._orders, order = _numbered(ads)
        place = place_numbers[np.concatenate([before.spots["at"], after.spots["at"] + len(before.breaks)])]
        size = max(len(self._places), 1)
        old, new = np.split(order * size + place, [len(before.spots)])
        left, came = (np.sort(np.setdiff1d(*sides, assume_unique=True)) for sides in ((old, new), (new, old)))
        counts = [np.bincount(keys // size, minlength=len(self._orders)) for keys in (left, came)]
        rows_of_order = np.maximum(*counts)
        self._rows = np.full((rows_of_order.sum(), 3), NOWHERE)
        self._rows[:, 0] = np.repeat(np.arange(len(self._orders)), rows_of_order)
        for column, keys, count in zip((1, 2), (left, came), counts, strict=True):
            blank_rows_before = np.cumsum(rows_of_order - count) - (rows_of_order - count)
            self._rows[np.arange(len(keys)) + blank_rows_before[keys // size], column] = keys % size

    def of(self, request: str) -> Self:
        part = copy(self)
        part._rows = self._rows[self._orders[self._rows[:, 0], 0] == self._ids.index(request)]
        return part

    @property
    def moved(self) -> int:
        return len(self) - self.added - self.dropped

    @property
    def added(self) -> int:
        return int(np.count_nonzero(self._rows[:, 1] == NOWHERE))

    @property
    def dropped(self) -> int:
        return int(np.count_nonzero(self._rows[:, 2] == NOWHERE))

    def by_request(self) -> dict[str, int]:
        counts = np.bincount(self._orders[self._rows[:, 0], 0], minlength=len(self._ids))
        return dict(zip(self._ids, counts.tolist(), strict=True))

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, rows: slice) -> list[Difference]:
        differences = []
        for order, before, after in self._rows[rows].tolist():
            request, seconds = self._orders[order].tolist()
            differences.append(Difference(self._ids[request], seconds, self._place(before), self._place(after)))
        return differences

    def _ads(self, plan: Snapshot) -> Ints:
        return np.column_stack([_positions(plan.ids, self._ids)[plan.spots["request"]], plan.spots["seconds"]])

    def _place(self, number: int) -> Place | None:
        if number == NOWHERE:
            return None
        week, day, show, break_number = self._places[number].tolist()
        return Place(self._shows[show], week, day, break_number)


def _positions(names: Sequence[str], among: Sequence[str]) -> Ints:
    position = {name: k for k, name in enumerate(among)}
    return np.array([position[name] for name in names], dtype=np.int64)


def _places(plan: Snapshot, shows: Sequence[str]) -> Ints:
    breaks = plan.breaks
    show = _positions(plan.shows, shows)[breaks["show"]]
    return np.column_stack([breaks["week"], breaks["day"], show, breaks["number"]])


def _numbered(rows: Ints) -> tuple[Ints, Ints]:
    """The distinct rows in order, and each row's position among them. `np.unique(axis=0)` takes ten times as long."""
    keys = np.ravel_multi_index(tuple(rows.T), tuple(rows.max(axis=0, initial=0) + 1))
    _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first], numbers
