"""The cash that a plan is expected to owe for under-delivery. These figures are exact: none is simulated."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from engine.analysis.snapshot import Snapshot
from engine.analysis.totals import Totals
from engine.model.cost_terms import AUDIENCE
from engine.support.arrays import Floats

BAD_CASE = 0.05  # one season in twenty

_erfc = np.vectorize(math.erfc, otypes=[np.float64])


class ShowRisk(NamedTuple):
    """What hangs on one show. Its poor run is the audience that it falls below one time in twenty."""

    show: str
    requests: int  # those with a guarantee and an unmeasured spot in it
    drop: float  # how far a poor run is under the estimates, as a share of them
    added: float  # to the cash expected, if its estimates were lowered to that


def chance_short(expected: Floats, spread: Floats, guarantee: Floats) -> Floats:
    gap = guarantee - expected
    chance = _erfc(-gap / (np.where(spread > 0, spread, 1.0) * math.sqrt(2))) / 2
    return np.where(spread > 0, chance, gap > 1e-12 * guarantee)


def expected_shortfall(expected: Floats, spread: Floats, guarantee: Floats) -> Floats:
    """The viewers by which a normal audience misses its guarantee on average, counting a surplus as none."""
    gap = guarantee - expected
    density = np.exp(-0.5 * (gap / np.where(spread > 0, spread, 1.0)) ** 2) / math.sqrt(math.tau)
    return np.maximum(gap * chance_short(expected, spread, guarantee) + spread * density, 0.0)


class Exposure:
    """Arrays are by request. `guarantees` replace targets, by request id. One with neither is owed nothing."""

    def __init__(self, snapshot: Snapshot, guarantees: Mapping[str, float] | None = None) -> None:
        self.totals = now = Totals(snapshot)
        promised = now.column(lambda request: (guarantees or {}).get(request.id, request.target))
        self.is_guaranteed = ~np.isnan(promised)
        self.guarantee: Floats = np.nan_to_num(promised)
        self.rate: Floats = now.rate(AUDIENCE.short) * self.is_guaranteed
        self.spread: Floats = np.sqrt(now.variance)
        self.chance: Floats = 1 - chance_short(now.expected, self.spread, self.guarantee) * self.is_guaranteed
        self.owed: Floats = self.rate * expected_shortfall(now.expected, self.spread, self.guarantee)

    def shows(self) -> list[ShowRisk]:
        """The shows that a guarantee rests on, those that it matters most for first."""
        now, deviations = self.totals, -NormalDist().inv_cdf(BAD_CASE)
        uncertain = now.show_deviation * self.is_guaranteed[:, None]
        viewers = now.by_show(now.viewers * (now.deviation > 0))[self.is_guaranteed].sum(axis=0)
        lowered = now.expected[:, None] - deviations * uncertain
        owed = self.rate @ expected_shortfall(lowered, self.spread[:, None], self.guarantee[:, None])
        requests, drops = np.count_nonzero(uncertain, axis=0), deviations * uncertain.sum(axis=0)
        added = np.maximum(owed - self.owed.sum(), 0.0)
        rows = zip(now.snapshot.shows, requests.tolist(), drops.tolist(), added.tolist(), viewers.tolist(), strict=True)
        found = [ShowRisk(show, count, drop / total, more) for show, count, drop, more, total in rows if total]
        return sorted(found, key=lambda risk: -risk.added)
