"""Says why ads did not fit, by finding what shuts each break of the season to them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from engine.case import Case, Request, Spot
from engine.wording import counted, listed

Mask = NDArray[np.bool_]

MOST_RIVALS_NAMED = 5


class Obstacle(StrEnum):
    """What keeps an ad out of a break. A break counts under the first of these that holds."""

    OUTSIDE_DATES = "outside dates"
    AIRED = "aired"
    BARRED = "barred"
    NO_ESTIMATE = "no estimate"
    TOO_SHORT = "too short"
    OWN_AD = "own ad"
    AIRING_CAP = "airing cap"
    COMPETITOR = "competitor"
    FULL = "full"
    NONE = "none"  # there is room: the search ended before it used it


# How the sentence goes on after one break, and after several.
_WORDS = {
    Obstacle.AIRED: ("has already aired", "have already aired"),
    Obstacle.BARRED: ("is in a show that it rules out", "are in shows that it rules out"),
    Obstacle.NO_ESTIMATE: ("has no estimate for its demographic", "have no estimate for its demographic"),
    Obstacle.TOO_SHORT: ("is shorter than the ad", "are shorter than the ad"),
    Obstacle.OWN_AD: ("already holds one of its ads", "already hold one of its ads"),
    Obstacle.AIRING_CAP: ("would pass its limit per airing", "would pass its limit per airing"),
    Obstacle.COMPETITOR: ("holds a competitor", "hold a competitor"),
    Obstacle.FULL: ("has too little time left", "have too little time left"),
    Obstacle.NONE: ("still has room, which a longer run may use", "still have room, which a longer run may use"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Unplaced:
    """A request's ads of one length that the plan leaves out."""

    request: str
    seconds: int
    count: int
    obstacles: Mapping[Obstacle, int]  # how many breaks each one shuts
    rivals: tuple[str, ...]  # the competitors in the way, the most obstructive first

    def reason(self, names: Mapping[str, str] | None = None) -> str:
        """One sentence. It names only the competitors that `names` gives a label, so by default none."""
        in_dates = {kind: count for kind, count in self.obstacles.items() if kind != Obstacle.OUTSIDE_DATES}
        if not in_dates:
            return "No break falls in its weeks and dates."
        labels = list(dict.fromkeys(names[rival] for rival in self.rivals if names and rival in names))
        if len(labels) > MOST_RIVALS_NAMED:
            labels[MOST_RIVALS_NAMED:] = ["others"]
        parts = []
        for kind, count in sorted(in_dates.items(), key=lambda item: -item[1]):
            who = f" ({listed(labels)})" if kind == Obstacle.COMPETITOR and labels else ""
            parts.append(f"{count:,} {_WORDS[kind][count != 1]}{who}")
        return f"Of the {counted(sum(in_dates.values()), 'break')} in its dates, {listed(parts)}."


def explain_unplaced(case: Case, spots: Iterable[Spot]) -> list[Unplaced]:
    """One entry for each request and length that has ads left out, in the case's order."""
    spots = list(spots)
    left = {request.id: dict(request.ads) for request in case.requests}
    for spot in spots:
        left[spot.request][spot.seconds] = left[spot.request].get(spot.seconds, 0) - (not spot.make_good)
    missing = [
        (request, seconds, count) for request in case.requests for seconds, count in left[request.id].items() if count
    ]
    if not missing:
        return []
    schedule = _Schedule(case, spots)
    return [schedule.explain(request, seconds, count) for request, seconds, count in missing]


class _Schedule:
    """The plan as arrays over the breaks: an oversold network has tens of millions of pairs to look at."""

    def __init__(self, case: Case, spots: list[Spot]) -> None:
        places = [slot.place for slot in case.breaks]
        self.shows: dict[str, int] = {}
        airings: dict[tuple[str, int, int], int] = {}
        self.show = np.array([self.shows.setdefault(place.show, len(self.shows)) for place in places], dtype=int)
        self.airing = np.array([airings.setdefault(place.airing, len(airings)) for place in places], dtype=int)
        self.week = np.array([place.week for place in places], dtype=int)
        self.day = 7 * self.week + np.array([place.day for place in places], dtype=int)
        self.aired = np.array([slot.aired for slot in case.breaks], dtype=bool)
        self.seconds = np.array([slot.seconds for slot in case.breaks], dtype=int)
        self.estimated = {
            demographic: np.array([demographic in slot.audience for slot in case.breaks], dtype=bool)
            for demographic in {request.demographic for request in case.requests}
        }
        index = {place: at for at, place in enumerate(places)}
        held: dict[str, list[int]] = {request.id: [] for request in case.requests}
        self.free = self.seconds.copy()
        for spot in spots:
            held[spot.request].append(index[spot.place])
            self.free[index[spot.place]] -= spot.seconds
        self.held = {name: np.array(breaks, dtype=int) for name, breaks in held.items()}
        self.paired = case.listed_rivals()
        self.categories: defaultdict[str | None, set[str]] = defaultdict(set)
        for request in case.requests:
            if request.category:
                self.categories[request.category].add(request.id)

    def explain(self, request: Request, seconds: int, count: int) -> Unplaced:
        rivals = (self.paired[request.id] | self.categories[request.category]) - {request.id}
        undecided = np.ones(len(self.week), dtype=bool)
        obstacles: dict[Obstacle, int] = {}
        blocking: dict[str, int] = {}
        for kind, shut in self._obstacles(request, seconds, rivals):
            if found := int(np.count_nonzero(undecided & shut)):
                obstacles[kind] = found
            if kind == Obstacle.COMPETITOR:
                blocking = {rival: int(undecided[self.held[rival]].sum()) for rival in sorted(rivals)}
            undecided &= ~shut
        in_the_way = sorted(filter(blocking.get, blocking), key=lambda rival: -blocking[rival])
        return Unplaced(request=request.id, seconds=seconds, count=count, obstacles=obstacles, rivals=tuple(in_the_way))

    def _obstacles(self, request: Request, seconds: int, rivals: set[str]) -> Iterator[tuple[Obstacle, Mask]]:
        if request.weeks is None:
            outside = np.zeros(len(self.week), dtype=bool)
        else:
            outside = ~np.isin(self.week, list(request.weeks))
        if request.first_day:
            outside |= self.day < 7 * request.first_day[0] + request.first_day[1]
        if request.last_day:
            outside |= self.day > 7 * request.last_day[0] + request.last_day[1]
        yield Obstacle.OUTSIDE_DATES, outside
        yield Obstacle.AIRED, self.aired
        yield Obstacle.BARRED, np.isin(self.show, [self.shows.get(show, -1) for show in request.barred_shows])
        yield Obstacle.NO_ESTIMATE, ~self.estimated[request.demographic]
        yield Obstacle.TOO_SHORT, self.seconds < seconds
        yield Obstacle.OWN_AD, self._holding([request.id])
        if request.max_per_airing is not None:
            in_airing = np.bincount(self.airing[self.held[request.id]], minlength=len(self.airing))
            yield Obstacle.AIRING_CAP, in_airing[self.airing] >= request.max_per_airing
        yield Obstacle.COMPETITOR, self._holding(rivals)
        yield Obstacle.FULL, self.free < seconds
        yield Obstacle.NONE, self.free >= seconds

    def _holding(self, requests: Iterable[str]) -> Mask:
        mask = np.zeros(len(self.week), dtype=bool)
        for request in requests:
            mask[self.held[request]] = True
        return mask
