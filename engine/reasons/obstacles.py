"""What shuts each break of a plan to one more of a request's ads, and who holds it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.arrays.snapshot import Flags, Snapshot
from engine.case import Place, Request
from engine.wording import counted, listed

Ints = NDArray[np.int64]
Names = Mapping[str, str]  # request id -> what to call it. A request that is not in it goes unnamed.

MOST_NAMED = 5


class Obstacle(IntEnum):
    """What keeps an ad out of a break. A break counts under the first of these that holds."""

    OUTSIDE_DATES = 0
    AIRED = 1
    BARRED = 2
    NO_ESTIMATE = 3
    TOO_SHORT = 4
    OWN_AD = 5
    AIRING_CAP = 6
    COMPETITOR = 7
    FULL = 8
    NONE = 9


# How the sentence goes on after one break, and after several.
_WORDS = {
    Obstacle.AIRED: ("has already aired", "have already aired"),
    Obstacle.BARRED: ("is in a show that it rules out", "are in shows that it rules out"),
    Obstacle.NO_ESTIMATE: ("has no estimate for its demographic", "have no estimate for its demographic"),
    Obstacle.TOO_SHORT: ("is shorter than the ad", "are shorter than the ad"),
    Obstacle.OWN_AD: ("already holds one of its ads", "already hold one of its ads"),
    Obstacle.AIRING_CAP: ("would pass its limit per airing", "would pass its limit per airing"),
    Obstacle.COMPETITOR: ("holds a competitor", "hold a competitor"),
    Obstacle.FULL: ("is sold out", "are sold out"),
    Obstacle.NONE: ("still has room", "still have room"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Tally:
    """Some breaks, counted by what shuts them."""

    obstacles: Mapping[Obstacle, int]
    rivals: tuple[str, ...]  # the competitors in the way, the most obstructive first
    buyers: tuple[str, ...]  # who has the time in those that are sold out, the largest first
    fixed: int  # of those that others hold, how many their pinned spots would shut by themselves

    def count(self, *kinds: Obstacle) -> int:
        return sum(self.obstacles.get(kind, 0) for kind in kinds)

    def sentence(self, where: str, names: Names | None = None) -> str:
        """`where` says which breaks these are. Empty if none of them is in the request's dates."""
        in_dates = {kind: count for kind, count in self.obstacles.items() if kind != Obstacle.OUTSIDE_DATES}
        if not in_dates:
            return ""
        rivals, buyers = _named(self.rivals, names), _named(self.buyers, names)
        who = {Obstacle.COMPETITOR: rivals and f" ({rivals})", Obstacle.FULL: buyers and f" (to {buyers})"}
        parts = [
            f"{count:,} {_WORDS[kind][count != 1]}{who.get(kind, '')}"
            for kind, count in sorted(in_dates.items(), key=lambda item: -item[1])
        ]
        text = f"Of the {counted(sum(in_dates.values()), 'break')} {where}, {listed(parts)}."
        if self.fixed:
            text += f" Others' booked or pinned spots, which no run moves, shut {self.fixed:,} of them."
        return text


def _named(requests: Iterable[str], names: Names | None) -> str:
    labels = list(dict.fromkeys(names[request] for request in requests if names and request in names))
    if len(labels) > MOST_NAMED:
        labels[MOST_NAMED:] = ["others"]
    return listed(labels)


class Occupancy:
    """What a plan's breaks hold, as arrays: an oversold network has tens of millions of pairs to look at."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        breaks, spots = snapshot.breaks, snapshot.spots
        self.at: Ints = spots["at"].astype(np.int64)  # by spot
        self.request: Ints = spots["request"].astype(np.int64)
        self.seconds: Ints = spots["seconds"].astype(np.int64)
        self.show: Ints = breaks["show"].astype(np.int64)  # by break
        self.week: Ints = breaks["week"].astype(np.int64)
        self.day: Ints = 7 * self.week + breaks["day"]
        self.airing: Ints = np.unique(self.day * len(snapshot.shows) + self.show, return_inverse=True)[1]
        self.free: Ints = breaks["seconds"] - snapshot.sold
        self.fixed: Flags = spots["pinned"] | breaks["aired"][self.at]  # by spot

    @cached_property
    def unpinned(self) -> Ints:
        """By break: the seconds that no pinned spot takes."""
        pinned = np.bincount(self.at, self.seconds * self.fixed, len(self.free))
        return np.asarray(self.snapshot.breaks["seconds"] - pinned, dtype=np.int64)

    @cached_property
    def spots_in(self) -> Ints:
        """By break: a row of its spots, padded with -1."""
        counts = np.bincount(self.at, minlength=len(self.free))
        order = np.argsort(self.at, kind="stable")
        table = np.full((len(counts), counts.max(initial=1)), -1)
        table[self.at[order], np.arange(len(order)) - (np.cumsum(counts) - counts)[self.at[order]]] = order
        return table

    def holding(self, spots: Ints) -> Flags:
        """By break: is one of these spots in it?"""
        flags = np.zeros(len(self.free), dtype=np.bool_)
        flags[self.at[spots]] = True
        return flags


class Openings:
    """The breaks as one request finds them."""

    def __init__(self, occupancy: Occupancy, number: int, request: Request) -> None:
        self.occupancy, self.number, self.request = occupancy, number, request
        self.own: Ints = np.flatnonzero(occupancy.request == number)
        self._rivals_spots = np.flatnonzero(occupancy.snapshot.rivals(number)[occupancy.request])
        self._found: dict[int, Ints] = {}

    def obstacles(self, seconds: int) -> Ints:
        """By break: the first Obstacle to an ad of this length."""
        if seconds not in self._found:
            shut = self._shut(seconds)
            self._found[seconds] = np.select(list(shut.values()), list(map(int, shut)), int(Obstacle.NONE))
        return self._found[seconds]

    def tally(self, seconds: int, among: Flags | None = None) -> Tally:
        plan = self.occupancy
        kinds = self.obstacles(seconds) if among is None else np.where(among, self.obstacles(seconds), -1)
        counts = np.bincount(kinds[kinds >= 0]).tolist()
        full = kinds == Obstacle.FULL
        rivals = self._rivals_spots[kinds[plan.at[self._rivals_spots]] == Obstacle.COMPETITOR]
        buyers = np.flatnonzero(full[plan.at])
        fixed = plan.holding(rivals[plan.fixed[rivals]]) | (kinds >= Obstacle.COMPETITOR) & (plan.unpinned < seconds)
        return Tally(
            obstacles={Obstacle(kind): count for kind, count in enumerate(counts) if count},
            rivals=self._largest_first(np.bincount(plan.request[rivals])),
            buyers=self._largest_first(np.bincount(plan.request[buyers], plan.seconds[buyers])),
            fixed=int(fixed.sum()),
        )

    def _largest_first(self, amounts: Ints) -> tuple[str, ...]:
        ranked = np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts)]
        return tuple(self.occupancy.snapshot.ids[number] for number in ranked.tolist())

    def _shut(self, seconds: int) -> dict[Obstacle, Flags]:
        plan, request, snapshot = self.occupancy, self.request, self.occupancy.snapshot
        days = range(plan.day.max(initial=0) + 1)
        runs = np.array([request.runs_on(Place("", (day - 1) // 7, (day - 1) % 7 + 1, 1)) for day in days])
        in_airing = np.bincount(plan.airing[plan.at[self.own]], minlength=len(plan.airing))[plan.airing]
        return {
            Obstacle.OUTSIDE_DATES: ~runs[plan.day],
            Obstacle.AIRED: snapshot.breaks["aired"],
            Obstacle.BARRED: np.array([show in request.barred_shows for show in snapshot.shows], dtype=bool)[plan.show],
            Obstacle.NO_ESTIMATE: ~snapshot.allowed(request),  # the one rule of `allowed` that is left
            Obstacle.TOO_SHORT: snapshot.breaks["seconds"] < seconds,
            Obstacle.OWN_AD: plan.holding(self.own),
            Obstacle.AIRING_CAP: in_airing >= (np.inf if request.max_per_airing is None else request.max_per_airing),
            Obstacle.COMPETITOR: plan.holding(self._rivals_spots),
            Obstacle.FULL: plan.free < seconds,
        }
