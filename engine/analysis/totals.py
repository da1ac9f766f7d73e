"""The appraisal's figures for every request of a plan at once, as arrays."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from engine.analysis.snapshot import Snapshot
from engine.model.case import UNIT_SECONDS, Request
from engine.model.cost_terms import Rate
from engine.model.variance import variance
from engine.support.arrays import Floats, Ints


class Totals:
    """Arrays are by request, unless they say otherwise. NaN stands for no goal."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot, self.case, self.requests = snapshot, snapshot.case, snapshot.case.requests
        self.plan = plan = snapshot.occupancy
        self._rates = [self.case.rates_for(request) for request in self.requests]

        # A demographic that no break has gets a row of its own, with no estimates.
        known = {name: row for row, name in enumerate(snapshot.demographics)}
        audience = np.concatenate([snapshot.audience, np.full((1, len(snapshot.breaks), 2), np.nan)])
        self.demographic: Ints = np.array([known.get(request.demographic, -1) for request in self.requests], dtype=int)
        self.mean: Floats = audience[..., 0].copy()  # by demographic and break
        self.sd: Floats = audience[..., 1].copy()

        self.units: Floats = plan.seconds / UNIT_SECONDS  # by spot, as are the next three
        self.paid_units: Floats = self.units * ~snapshot.spots["make_good"]
        self.viewers: Floats = self.units * self.mean[self.demographic[plan.request], plan.at]
        self.deviation: Floats = self.units * self.sd[self.demographic[plan.request], plan.at]

        self.expected, self.season_deviation = self.total(self.viewers), self.total(self.deviation)
        self.show_deviation = self.by_show(self.deviation)
        # The airings that each request is in, as sorted keys: a full table would be mostly empty, and large.
        self._airings, airing_of = np.unique(self._airing_key(plan.request, plan.at), return_inverse=True)
        self._airing_sums = np.bincount(airing_of, self.deviation).astype(np.float64)
        # By level and spot: the deviation of its request's spots in its group.
        self.group_deviation = {
            "season": self.season_deviation[plan.request],
            "show": self.show_deviation[plan.request, plan.breaks.show[plan.at]],
            "airing": self._airing_sums[airing_of],
            "break_": self.deviation,
        }
        self.variance: Floats = variance(self.case.risk, lambda k: self.total(self.deviation * self.group_deviation[k]))

    def column(self, figure: Callable[[Request], float | None]) -> Floats:
        return np.array([figure(request) for request in self.requests], dtype=np.float64)

    def rate(self, rate: Rate) -> Floats:
        return np.array([getattr(rates, rate.name) for rates in self._rates], dtype=np.float64)

    def total(self, by_spot: Floats) -> Floats:
        return np.bincount(self.plan.request, by_spot, len(self.requests)).astype(np.float64)

    def by_group(self, by_spot: Floats, group_of_break: Ints, groups: int) -> Floats:
        cells = self.plan.request * groups + group_of_break[self.plan.at]
        return np.bincount(cells, by_spot, len(self.requests) * groups).reshape(len(self.requests), groups) + 0.0

    def by_show(self, by_spot: Floats) -> Floats:
        return self.by_group(by_spot, self.plan.breaks.show, len(self.snapshot.shows))

    def airing_deviation(self, requests: Ints, breaks: Ints) -> Floats:
        """The sum of the deviations of each request's spots in the airing of its break."""
        keys = self._airing_key(requests, breaks)
        rows = np.minimum(np.searchsorted(self._airings, keys), len(self._airings) - 1)
        return np.asarray(self._airing_sums[rows] * (self._airings[rows] == keys))

    @cached_property
    def price(self) -> Floats:
        return self.total(self.paid_units * self.snapshot.breaks["price"][self.plan.at])

    def _airing_key(self, requests: Ints, breaks: Ints) -> Ints:
        return requests * len(self.plan.free) + self.plan.breaks.airing[breaks]
