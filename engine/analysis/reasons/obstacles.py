"""Counts the breaks that are closed to one more of a request's ads, by the rule that closes them, and says so."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from engine.analysis.snapshot import Snapshot
from engine.model.case import Request
from engine.model.rules import NO_SPOT
from engine.support.arrays import Flags, Ints
from engine.support.wording import counted, listed

Names = Mapping[str, str]  # request id -> what to call it. A request that is not in it goes unnamed.

MOST_NAMED = 5
# Who holds the breaks is read from at most so many of them, provided that those show enough holders to name.
SAMPLED_BREAKS, ENOUGH_HOLDERS = 200, 30


class Obstacle(IntEnum):
    """What keeps an ad out of a break. A break counts under the first that holds. Most are named as `Rule` is."""

    OUTSIDE_FLIGHT = 0
    AIRED = 1
    BARRED_SHOW = 2
    NO_ESTIMATE = 3
    TOO_SHORT = 4
    SECOND_SPOT = 5
    AIRING_CAP = 6
    COMPETITOR = 7
    CAPACITY = 8
    RESERVE = 9
    NONE = 10


# How the sentence goes on after one break, and after several.
_WORDS = {
    Obstacle.AIRED: ("has already aired", "have already aired"),
    Obstacle.BARRED_SHOW: ("is in a show that it rules out", "are in shows that it rules out"),
    Obstacle.NO_ESTIMATE: ("has no estimate for its demographic", "have no estimate for its demographic"),
    Obstacle.TOO_SHORT: ("is shorter than the ad", "are shorter than the ad"),
    Obstacle.SECOND_SPOT: ("already holds one of its ads", "already hold one of its ads"),
    Obstacle.AIRING_CAP: ("would pass its limit per airing", "would pass its limit per airing"),
    Obstacle.COMPETITOR: ("holds a competitor", "hold a competitor"),
    Obstacle.CAPACITY: ("is sold out", "are sold out"),
    Obstacle.RESERVE: ("has room only in its reserve", "have room only in their reserve"),
    Obstacle.NONE: ("still has room", "still have room"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class BreakCount:
    """Some breaks, counted by what shuts them."""

    obstacles: Mapping[Obstacle, int]
    competitors: tuple[str, ...]  # those in the way, the most obstructive first
    buyers: tuple[str, ...]  # who has the time in those that are sold out, the largest first
    fixed: int  # of those that others hold, how many their pinned spots would shut by themselves

    def count(self, *kinds: Obstacle) -> int:
        return sum(self.obstacles.get(kind, 0) for kind in kinds)

    def sentence(self, where: str, names: Names | None = None) -> str:
        """`where` says which breaks these are. Empty if none of them is in the request's dates."""
        in_dates = {kind: count for kind, count in self.obstacles.items() if kind != Obstacle.OUTSIDE_FLIGHT}
        if not in_dates:
            return ""
        competitors, buyers = _named(self.competitors, names), _named(self.buyers, names)
        who = {Obstacle.COMPETITOR: competitors and f" ({competitors})"}
        who[Obstacle.CAPACITY] = buyers and f" (to {buyers})"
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


class Avails:
    """The breaks as one request finds them."""

    def __init__(self, snapshot: Snapshot, number: int, request: Request) -> None:
        self.ids, self.plan, self.number, self.request = snapshot.ids, snapshot.occupancy, number, request
        self.competitors = self.plan.competitors.of(number)

    def obstacles(self, seconds: int, lifted: Ints | None = None) -> Ints:
        """By break: the first Obstacle to an ad of this length, once the request's `lifted` spots are taken out."""
        closed = {Obstacle[k.name]: v for k, v in self.plan.closed(self.number, self.request, seconds, lifted).items()}
        closed[Obstacle.TOO_SHORT] = self.plan.breaks.seconds < seconds
        kinds = np.full(len(self.plan.free), Obstacle.NONE, dtype=np.int8)
        for kind, flags in closed.items():
            np.minimum(kinds, Obstacle.NONE.value - flags * np.int8(Obstacle.NONE - kind), out=kinds)
        return kinds

    def count(self, seconds: int, among: Flags | None = None, lifted: Ints | None = None) -> BreakCount:
        plan, kinds = self.plan, self.obstacles(seconds, lifted)
        kinds = kinds if among is None else np.where(among, kinds, -1)
        has = {kind: kinds == kind.value for kind in Obstacle}
        theirs = plan.spots_of(np.flatnonzero(self.competitors))
        fixed = plan.holding(theirs[plan.fixed[theirs]]) | (plan.unpinned < seconds)
        others = np.arange(len(self.ids), dtype=np.int32) != self.number
        return BreakCount(
            obstacles={kind: count for kind, flags in has.items() if (count := int(np.count_nonzero(flags)))},
            competitors=self._holders(has[Obstacle.COMPETITOR], self.competitors),
            buyers=self._holders(has[Obstacle.CAPACITY], others),
            fixed=int(np.count_nonzero(fixed & (has[Obstacle.COMPETITOR] | has[Obstacle.CAPACITY]))),
        )

    def _holders(self, breaks: Flags, wanted: Flags) -> tuple[str, ...]:
        """Of the `wanted` requests, those with the most seconds in these breaks, the largest first."""
        plan, at = self.plan, np.flatnonzero(breaks)
        for sample in (at[:: len(at) // SAMPLED_BREAKS + 1], at):
            spots = plan.spots_in[sample]
            spots = spots[spots != NO_SPOT]
            seconds = np.bincount(plan.request[spots], plan.seconds[spots], len(wanted))
            holders = np.flatnonzero(wanted & (seconds > 0))
            if len(holders) >= min(ENOUGH_HOLDERS, int(wanted.sum())) or len(sample) == len(at):
                break
        ranked = holders[np.argsort(-seconds[holders], kind="stable")[:ENOUGH_HOLDERS]]
        return tuple(self.ids[number] for number in ranked.tolist())
