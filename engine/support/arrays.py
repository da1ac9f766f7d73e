"""Names for array types, and ranks within groups."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
Records = NDArray[Any]


def rank_within(groups: Ints) -> Ints:
    """For each entry, how many of its group come before it."""
    order = np.argsort(groups, kind="stable")
    ranks = np.empty(len(groups), dtype=np.int64)
    ranks[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return ranks


def spans(first: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """For runs of consecutive numbers: the run that each number belongs to, and the number."""
    run = np.repeat(np.arange(len(sizes)), sizes)
    return run, (first - np.cumsum(sizes) + sizes)[run] + np.arange(len(run))
