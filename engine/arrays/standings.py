"""Where every request of a plan stands, as arrays. The figures are those of engine.appraisal, for all at once."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.appraisal import Key, week_weights
from engine.arrays.snapshot import Snapshot
from engine.case import UNIT_SECONDS, Request
from engine.reasons.obstacles import Ints, Occupancy

Floats = NDArray[np.float64]


class Standings:
    """Arrays are by request, unless they say otherwise. NaN stands for no goal."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.plan = plan = Occupancy(snapshot)
        self.case = case = snapshot.case
        self.requests = case.requests
        self.rates = [case.rates_for(request) for request in case.requests]

        # A demographic that no break has gets a row of its own, with no estimates.
        known = {name: row for row, name in enumerate(snapshot.demographics)}
        audience = np.concatenate([snapshot.audience, np.full((1, len(snapshot.breaks), 2), np.nan)])
        self.demographic: Ints = np.array([known.get(request.demographic, -1) for request in case.requests], dtype=int)
        self.mean: Floats = audience[..., 0].copy()  # by demographic and break
        self.sd: Floats = audience[..., 1].copy()

        self.units: Floats = plan.seconds / UNIT_SECONDS  # by spot
        self.paid_units: Floats = self.units * ~snapshot.spots["make_good"]
        self.viewers: Floats = self.units * self.mean[self.demographic[plan.request], plan.at]
        self.deviation: Floats = self.units * self.sd[self.demographic[plan.request], plan.at]

        self.target = self.column(lambda request: request.target)
        self.expected = self.total(self.viewers)
        self.season_deviation = self.total(self.deviation)
        self.show_deviation = self.by_show(self.deviation)
        # The airings that each request is in, as sorted keys: a full table would be mostly empty, and large.
        self._airings, self._airing_of = np.unique(self._airing_key(plan.request, plan.at), return_inverse=True)
        self._airing_sums = np.bincount(self._airing_of, self.deviation).astype(np.float64)
        self.airing_deviation = self._airing_sums[self._airing_of]  # by spot: its request's, in its airing
        self.variance: Floats = (
            case.risk.season * self.season_deviation**2
            + case.risk.show * (self.show_deviation**2).sum(axis=1)
            + case.risk.airing * self.total(self.deviation * self.airing_deviation)
            + case.risk.break_ * self.total(self.deviation**2)
        )

    def column(self, term: Callable[[Request], float | None]) -> Floats:
        return np.array([term(request) for request in self.requests], dtype=np.float64)

    def rate(self, kind: str) -> Floats:
        return np.array([getattr(rates, kind) for rates in self.rates], dtype=np.float64)

    def total(self, by_spot: Floats) -> Floats:
        return np.bincount(self.plan.request, by_spot, len(self.requests)).astype(np.float64)

    def by_show(self, by_spot: Floats) -> Floats:
        return self._table(by_spot, self.plan.show, len(self.snapshot.shows))

    def in_airing(self, requests: Ints, breaks: Ints) -> tuple[Ints, Floats]:
        """How many spots each request has in the airing of its break, and the sum of their deviations."""
        keys = self._airing_key(requests, breaks)
        rows = np.minimum(np.searchsorted(self._airings, keys), len(self._airings) - 1)
        there = self._airings[rows] == keys
        return self._airing_spots[rows] * there, self._airing_sums[rows] * there

    def week_weight(self, requests: Ints, breaks: Ints) -> Floats:
        """What a unit in the break adds to the request's week."""
        per_unit, per_viewer, per_money = self._weights[:, requests]
        viewers = self.mean[self.demographic[requests], breaks]
        return np.asarray(per_unit + per_viewer * viewers + per_money * self.snapshot.breaks["price"][breaks])

    @cached_property
    def price(self) -> Floats:
        return self.total(self.paid_units * self.snapshot.breaks["price"][self.plan.at])

    @cached_property
    def weeks(self) -> Floats:
        """By request and week number: the units planned, weighted by the request's week basis."""
        weighted = self.paid_units * self.week_weight(self.plan.request, self.plan.at)
        return self._table(weighted, self.plan.week, self.week_goals.shape[1])

    @cached_property
    def week_goals(self) -> Floats:
        """By request and week number, as they were ordered."""
        with_goals = (max(request.week_goals, default=0) for request in self.requests)
        last = max(self.plan.week.max(initial=0), max(with_goals, default=0))
        return self._goals([request.week_goals for request in self.requests], range(last + 1))

    @cached_property
    def shows(self) -> Floats:
        return self.by_show(self.paid_units)

    @cached_property
    def show_goals(self) -> Floats:
        return self._goals([request.show_goals for request in self.requests], self.snapshot.shows)

    @cached_property
    def _weights(self) -> Floats:
        return np.array([week_weights(request) for request in self.requests]).reshape(-1, 3).T.copy()

    @cached_property
    def _airing_spots(self) -> Ints:
        return np.bincount(self._airing_of)

    def _airing_key(self, requests: Ints, breaks: Ints) -> Ints:
        return requests * len(self.plan.airing) + self.plan.airing[breaks]

    def _table(self, by_spot: Floats, column_of_break: Ints, columns: int) -> Floats:
        cells = self.plan.request * columns + column_of_break[self.plan.at]
        sums = np.bincount(cells, by_spot, len(self.requests) * columns)
        return sums.astype(np.float64).reshape(len(self.requests), columns)

    @staticmethod
    def _goals(wanted: list[Mapping[Key, float]], keys: Iterable[Key]) -> Floats:
        keys = list(keys)
        return np.array([[goals.get(key, np.nan) for key in keys] for goals in wanted], dtype=np.float64)
