"""The paper's offset option, for one request."""

import time
from collections.abc import Mapping
from dataclasses import dataclass

from engine.make_goods import greedy
from engine.make_goods.candidates import Candidates
from engine.model.case import Case, Place, Spot
from engine.quoting.unsold import Unsold
from engine.support.collector import collector_paused

SEARCH_SECONDS = 1.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Proposal:
    """If no make-goods restore the service level, these are the ones that come closest."""

    spots: tuple[Spot, ...]
    value: float  # what they would earn as scatter: price plus premium
    restores: bool
    bound: float | None  # no make-goods of less value restore the level. None: it is proven that none do.
    clashes: int = 0  # how many take the room of planned spots

    @property
    def gap(self) -> float:
        """The share of the value that better make-goods might save."""
        return max(1 - (self.bound or 0.0) / self.value, 0.0) if self.value else 0.0


@collector_paused()
def propose_make_goods(
    case: Case, request_id: str, *, planned: Mapping[Place, float] | None = None, time_limit: float = SEARCH_SECONDS
) -> Proposal:
    """What is sold is the case's pins. Make-goods have the lengths that the request ordered.

    `planned` gives the seconds of spots that are planned but not sold, or infinity where one is a competitor's. Among
    equals, make-goods leave them room. `time_limit` is for improving on a first answer, which is always given.
    """
    unsold = Unsold(case, request_id, make_goods=True)
    if unsold.request.target is None or not unsold.lengths:
        return Proposal(spots=(), value=0.0, restores=unsold.request.target is None, bound=0.0)
    candidates = Candidates(unsold, planned or {})
    if candidates.shortfall(candidates.nothing()) <= 0:
        return Proposal(spots=(), value=0.0, restores=True, bound=0.0)

    best = near = greedy.fill(candidates, candidates.nothing())
    if near is None:
        near = greedy.fullest(candidates)
        best = near if candidates.shortfall(near) <= 0 else None
    bound = greedy.lower_bound(candidates, near)
    is_proven = best is None and greedy.is_hopeless(candidates, near)
    if not is_proven:
        from engine.make_goods.exact import improve  # the solver is too heavy to load with every page

        best, is_proven = improve(candidates, best, near, bound, time.monotonic() + time_limit)

    units = near if best is None else best
    value = float(units @ candidates.rate)
    proven = None if best is None else value
    return Proposal(
        spots=candidates.spots(units),
        value=value,
        restores=best is not None,
        bound=proven if is_proven else bound.value,
        clashes=int(((units > 0) & (units > candidates.spare)).sum()),
    )
