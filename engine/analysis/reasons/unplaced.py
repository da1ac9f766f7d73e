"""Says why ads did not fit, by finding what closes each break to them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil

from engine.analysis.reasons.obstacles import Avails, BreakCount, Names, Obstacle
from engine.analysis.snapshot import Snapshot
from engine.model.case import Case, Spot
from engine.model.profit import missing_audience
from engine.support.wording import counted


@dataclass(frozen=True, slots=True, kw_only=True)
class Unplaced:
    """A request's ads of one length that the plan leaves out.

    A deal with `lengths` lacks audience instead: they are then the ads of its shortest length that would make it up.
    """

    request: str
    seconds: int
    count: int
    breaks: BreakCount
    missing_audience: float = 0.0

    def reason(self, names: Names | None = None) -> str:
        """It names only the requests that `names` gives a label, so by default none."""
        text = self.breaks.sentence("in its dates", names) or "No break falls in its weeks and dates."
        if self.missing_audience:
            text = f"It is {counted(ceil(self.missing_audience), 'safe viewer')} below its least share. {text}"
        return f"{text} A longer run may use that room." if self.breaks.count(Obstacle.NONE) else text


def explain_unplaced(case: Case, spots: Iterable[Spot]) -> list[Unplaced]:
    """One entry for each required request and length that has ads left out, in the case's order."""
    spots = list(spots)
    paid = Counter(spot.request for spot in spots if not spot.make_good)
    if all(r.optional or (not r.lengths and paid[r.id] == sum(r.ads.values())) for r in case.requests):
        return []
    return unplaced_in(Snapshot.of(case, spots))


def unplaced_in(snapshot: Snapshot, numbers: Iterable[int] | None = None) -> list[Unplaced]:
    """Of these requests, or by default of all."""
    paid = snapshot.spots[~snapshot.spots["make_good"]]
    placed, found = Counter(zip(paid["request"].tolist(), paid["seconds"].tolist(), strict=True)), []
    for number in range(len(snapshot.ids)) if numbers is None else numbers:
        terms = snapshot.terms["requests"][number]
        if terms.get("optional"):
            continue
        if "lengths" in terms:
            found += _missing_audience(snapshot, number)
        elif left := +Counter({int(s): count - placed[number, int(s)] for s, count in terms["ads"].items()}):
            avails = Avails(snapshot, number, snapshot.request(number))
            found += [
                Unplaced(request=avails.request.id, seconds=seconds, count=count, breaks=avails.count(seconds))
                for seconds, count in left.items()
            ]
    return found


def _missing_audience(snapshot: Snapshot, number: int) -> list[Unplaced]:
    part = snapshot.appraise(number)
    if not part.missing_seconds:
        return []
    request, seconds = part.request, min(part.request.lengths)
    count, breaks = ceil(part.missing_seconds / seconds), Avails(snapshot, number, request).count(seconds)
    missing = missing_audience(request, part.safe)
    return [Unplaced(request=request.id, seconds=seconds, count=count, breaks=breaks, missing_audience=missing)]
