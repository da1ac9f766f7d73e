"""Other sets of optional deals to try: the best plan's, with one more, one fewer, or one in place of another."""

import numpy as np

from engine.search.base.incumbent import Incumbent
from engine.search.relaxation.column_generation import Relaxed
from engine.support.arrays import Flags


class Swaps:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self._tried: set[bytes] = set()

    def is_new(self, taken: Flags) -> bool:
        """True only the first time that it is asked of a set."""
        is_new = taken.tobytes() not in self._tried
        self._tried.add(taken.tobytes())
        return is_new

    def next(self, relaxed: Relaxed) -> Flags | None:
        """The untried set with the lowest bound, unless that bound rules it out."""
        best = self.incumbent.best
        taken = self.incumbent.problem.taken(best.where)
        self.is_new(taken)
        # What changing each choice adds to the bound. The last entry changes nothing.
        change = np.append(np.clip(np.where(taken, relaxed.margins, -relaxed.margins), -1e300, 1e300), 0.0)
        most = self.incumbent.problem.parameters.swap_candidates
        added, dropped = (np.flatnonzero(side)[np.argsort(change[:-1][side])[:most]] for side in (~taken, taken))
        swaps = np.array([(one, other) for one in (*added, -1) for other in (*dropped, -1)])
        bounds = relaxed.bound_given(np.where(taken, 1, -1)) + change[swaps].sum(axis=1)
        for k in np.argsort(bounds, kind="stable")[: np.count_nonzero(bounds < best.cost)]:
            other = taken ^ np.isin(np.arange(len(taken)), swaps[k])
            if self.is_new(other):
                return other
        return None
