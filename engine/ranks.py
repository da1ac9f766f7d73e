"""Counting off within groups, as a limit on the ads in one airing needs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def rank_within(groups: NDArray[np.integer[Any]]) -> NDArray[np.int64]:
    """For each entry, how many of its group come before it."""
    order = np.argsort(groups, kind="stable")
    ranks = np.empty(len(groups), dtype=np.int64)
    ranks[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return ranks
