"""Says why ads did not fit, by finding what closes each break to them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from engine.analysis.reasons.obstacles import Avails, BreakCount, Names, Obstacle
from engine.analysis.snapshot import Snapshot
from engine.model.case import Case, Spot


@dataclass(frozen=True, slots=True, kw_only=True)
class Unplaced:
    """A request's ads of one length that the plan leaves out."""

    request: str
    seconds: int
    count: int
    breaks: BreakCount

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


def unplaced_in(snapshot: Snapshot, numbers: Iterable[int] | None = None) -> list[Unplaced]:
    """Of these requests, or by default of all."""
    paid = snapshot.spots[~snapshot.spots["make_good"]]
    placed, found = Counter(zip(paid["request"].tolist(), paid["seconds"].tolist(), strict=True)), []
    for number in range(len(snapshot.ids)) if numbers is None else numbers:
        ordered = snapshot.terms["requests"][number]["ads"].items()
        if left := +Counter({int(seconds): count - placed[number, int(seconds)] for seconds, count in ordered}):
            avails = Avails(snapshot, number, snapshot.request(number))
            found += [
                Unplaced(request=avails.request.id, seconds=seconds, count=count, breaks=avails.count(seconds))
                for seconds, count in left.items()
            ]
    return found
