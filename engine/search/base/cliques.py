"""Sets of mutual competitors, for the programs' rows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from engine.model.case import Request
from engine.support.arrays import Flags


def covering_cliques(requests: Sequence[Request], category: list[int], conflicts: Flags) -> list[list[int]]:
    """Maximal sets of mutual competitors that cover every conflict, largest first.

    One row per clique is far tighter in a relaxation than one row per pair.
    """
    uncovered = conflicts.copy()
    np.fill_diagonal(uncovered, [len(request.ad_lengths) > 1 for request in requests])
    cliques = []
    for members in _seeds(category, uncovered):
        shared = np.asarray(conflicts[members].all(axis=0))
        shared[members] = False
        while shared.any():
            preferred = shared & uncovered[members[0]]
            newcomer = int(np.argmax(preferred if preferred.any() else shared))
            members.append(newcomer)
            shared &= conflicts[newcomer]
            shared[newcomer] = False
        uncovered[np.ix_(members, members)] = False
        cliques.append(sorted(members))
    return sorted(cliques, key=len, reverse=True)


def _seeds(category: list[int], uncovered: Flags) -> Iterator[list[int]]:
    """The categories, then each conflict that the caller has not covered by the time that it comes up."""
    by_category = defaultdict(list)
    for request, each in enumerate(category):
        by_category[each].append(request)
    yield from (members for members in by_category.values() if len(members) > 1)
    for first, second in np.argwhere(np.triu(uncovered)).tolist():
        if uncovered[first, second]:
            yield sorted({first, second})
