"""Says why ads did not fit, by finding what shuts each break of the season to them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.arrays.snapshot import Snapshot
from engine.case import Case, Spot
from engine.reasons.obstacles import Names, Obstacle, Occupancy, Openings, Tally


@dataclass(frozen=True, slots=True, kw_only=True)
class Unplaced:
    """A request's ads of one length that the plan leaves out."""

    request: str
    seconds: int
    count: int
    breaks: Tally

    def reason(self, names: Names | None = None) -> str:
        """It names only the requests that `names` gives a label, so by default none."""
        text = self.breaks.sentence("in its dates", names) or "No break falls in its weeks and dates."
        return f"{text} A longer run may use that room." if self.breaks.count(Obstacle.NONE) else text


def explain_unplaced(case: Case, spots: Iterable[Spot]) -> list[Unplaced]:
    """One entry for each request and length that has ads left out, in the case's order."""
    spots = list(spots)
    if sum(not spot.make_good for spot in spots) == sum(sum(request.ads.values()) for request in case.requests):
        return []
    return unplaced_in(Snapshot.of(case, spots))


def unplaced_in(snapshot: Snapshot) -> list[Unplaced]:
    plan = Occupancy(snapshot)
    paid = ~snapshot.spots["make_good"]
    placed = np.bincount(plan.request[paid], minlength=len(snapshot.ids))
    found = []
    for number, item in enumerate(snapshot.terms["requests"]):
        if placed[number] == sum(item["ads"].values()):
            continue
        request = snapshot.request(number)
        openings = Openings(plan, number, request)
        left = Counter(request.ads) - Counter(plan.seconds[openings.own[paid[openings.own]]].tolist())
        found += [
            Unplaced(request=request.id, seconds=seconds, count=count, breaks=openings.tally(seconds))
            for seconds, count in left.items()
        ]
    return found
