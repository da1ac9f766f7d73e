"""Who may not share a break, as a table for the moves and as cliques for the programs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from engine.case import Request


def clash_table(requests: Sequence[Request], conflicts: Sequence[tuple[str, str]]) -> NDArray[np.bool_]:
    """True where two requests compete. Each clashes with itself: it has one spot in a break at most."""
    clash = np.eye(len(requests), dtype=np.bool_)
    for members in _categories(requests):
        clash[np.ix_(members, members)] = True
    index = {request.id: k for k, request in enumerate(requests)}
    for first, second in conflicts:
        clash[index[first], index[second]] = clash[index[second], index[first]] = True
    return clash


def covering_cliques(requests: Sequence[Request], clash: NDArray[np.bool_]) -> list[list[int]]:
    """Maximal sets of mutual competitors that cover every clash, largest first.

    One row per clique is far tighter in a relaxation than one row per pair.
    """
    uncovered = clash.copy()
    np.fill_diagonal(uncovered, [len(request.ads) > 1 for request in requests])
    cliques = []
    for members in _seeds(requests, uncovered):
        shared = np.asarray(clash[members].all(axis=0))
        shared[members] = False
        while shared.any():
            preferred = shared & uncovered[members[0]]
            newcomer = int(np.argmax(preferred if preferred.any() else shared))
            members.append(newcomer)
            shared &= clash[newcomer]
            shared[newcomer] = False
        uncovered[np.ix_(members, members)] = False
        cliques.append(sorted(members))
    return sorted(cliques, key=len, reverse=True)


def _seeds(requests: Sequence[Request], uncovered: NDArray[np.bool_]) -> Iterator[list[int]]:
    """The categories, then each clash that the caller has not covered by the time that it comes up."""
    yield from (members for members in _categories(requests) if len(members) > 1)
    for first, second in np.argwhere(np.triu(uncovered)).tolist():
        if uncovered[first, second]:
            yield sorted({first, second})


def _categories(requests: Sequence[Request]) -> list[list[int]]:
    members = defaultdict(list)
    for k, request in enumerate(requests):
        if request.category:
            members[request.category].append(k)
    return list(members.values())
