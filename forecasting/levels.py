"""Fits one demographic's history: the network's effects and each show's, together, with outliers weighed down."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecasting import features
from forecasting.airings import YEAR, Airings, Floats, Ints, groups

ROUNDS = 3
USUAL_SCATTER = 0.12
AIRINGS_THAT_A_PRIOR_IS_WORTH = 8
OUTLIER = 2.5  # in deviations: an airing further out counts for less
SHARED_IN_A_MONTH = 0.1  # of the scatter's variance, so a daily show's airings are not 30 separate witnesses
FEWEST_AIRINGS_FOR_THE_NETWORK = 4
LARGEST_LIFT = 0.7  # a special counts toward the mean as at most twice the usual audience


class Outlook(NamedTuple):
    """For each of a show's future airings, in logarithms."""

    centre: Floats
    level_variance: float  # of the show's level, as the model alone sees it


@dataclass
class _Show:
    days: Ints
    own: Floats
    shared: Floats
    values: Floats
    crowding: Floats
    weights: Floats
    scatter: float = USUAL_SCATTER

    def system(self) -> tuple[Floats, Floats]:
        """The matrix of its own effects' normal equations, and those effects' weighted columns."""
        weighted = self.own.T * self.weights
        return weighted @ self.own + np.eye(self.own.shape[1]), weighted


class Levels:
    def __init__(self, history: Airings) -> None:
        """`history` is of one demographic, with one row per airing."""
        self.end, self.start = int(history.day.max()), int(history.day.min())
        premieres = np.zeros(len(history))
        for _, rows in groups(history.show):
            premieres[rows] = features.are_premieres(history.day[rows], self.start)
        # A show that has been off the air for longer keeps its last year.
        used = history.day > self.end - features.YEARS_USED * YEAR
        for _, rows in groups(history.show):
            if not used[rows].any():
                used[rows] = history.day[rows] > history.day[rows].max() - YEAR
        self.history, premieres = history[used], premieres[used]
        logarithms = np.log(self.history.viewers)
        self._middle = float(np.median(logarithms))
        self._values = logarithms - self._usual(self.history)
        self._shared = features.network_features(self.history, self.end, premieres)
        self._rows = dict(groups(self.history.show))
        self._shows = {
            name: self._show(rows) for name, rows in self._rows.items() if len(rows) >= FEWEST_AIRINGS_FOR_THE_NETWORK
        }
        self.scatter = USUAL_SCATTER
        self._network: Floats = np.zeros(self._shared.shape[1])
        for _ in range(ROUNDS):
            self._fit_network()
            self._reweigh()

    def knows(self, show: str) -> bool:
        return show in self._rows

    def scatter_of(self, show: str) -> float:
        return self._shows[show].scatter if show in self._shows else self.scatter

    def outlook(self, show: str, airings: Airings) -> Outlook:
        past = self._shows.get(show) or self._show(self._rows[show], self.scatter)
        matrix, weighted = past.system()
        unexplained = past.values - past.shared @ self._network
        effects = np.linalg.solve(matrix, weighted @ unexplained)
        own = features.show_features(airings, self.end)
        # Unless both the history and the airing tell the time, it is taken to be the usual one.
        past_times, times = (each[:, -features.TIMES_OF_DAY :] for each in (past.own, own))
        times[~times.any(axis=1) | ~past_times.any()] = past_times.mean(axis=0)
        premieres = features.are_premieres(np.concatenate([past.days, airings.day]), self.start)[len(past.days) :]
        # The fit follows the typical airing. The mean also has the show's specials and flops in it.
        lifts = np.exp(np.minimum(unexplained - past.own @ effects, LARGEST_LIFT))
        prior_lift = np.exp(self.scatter**2 / 2) * AIRINGS_THAT_A_PRIOR_IS_WORTH
        lift = np.log((lifts.sum() + prior_lift) / (len(lifts) + AIRINGS_THAT_A_PRIOR_IS_WORTH))
        average = own.mean(axis=0)
        years_ahead = max(float(features.years_after(self.end, airings.day).mean()), 0.25)
        variance = average @ np.linalg.solve(matrix, average) + features.SHOW_DRIFT**2 * years_ahead
        return Outlook(self.network(airings, premieres) + own @ effects + lift, variance + features.SHOW_YEAR**2)

    def network(self, airings: Airings, premieres: Floats | None = None) -> Floats:
        """What a middling show would have on those days."""
        premieres = np.zeros(len(airings)) if premieres is None else premieres
        return self._usual(airings) + features.network_features(airings, self.end, premieres) @ self._network

    def _usual(self, airings: Airings) -> Floats:
        return self._middle + features.USUAL_TREND * features.damped(features.years_after(self.end, airings.day))

    def _show(self, rows: Ints, scatter: float = USUAL_SCATTER) -> _Show:
        airings = self.history[rows]
        _, month, counts = np.unique(airings.day // 30, return_inverse=True, return_counts=True)
        crowding = 1 + SHARED_IN_A_MONTH * (counts[month] - 1)
        own = features.show_features(airings, self.end)
        return _Show(airings.day, own, self._shared[rows], self._values[rows], crowding, 1 / (crowding * scatter**2))

    def _fit_network(self) -> None:
        """Each show's own effects are eliminated first, which leaves one small system."""
        size = len(self._network)
        matrix, right = np.eye(size), np.zeros(size)
        for show in self._shows.values():
            own_matrix, weighted = show.system()
            both = np.column_stack([show.shared, show.values])
            crossed = weighted @ both
            reduced = (both.T * show.weights) @ both - crossed.T @ np.linalg.solve(own_matrix, crossed)
            matrix += reduced[:size, :size]
            right += reduced[:size, size]
        self._network = np.asarray(np.linalg.solve(matrix, right), dtype=np.float64)

    def _reweigh(self) -> None:
        residuals = {}
        for name, show in self._shows.items():
            matrix, weighted = show.system()
            unexplained = show.values - show.shared @ self._network
            hat = np.linalg.solve(matrix, weighted)
            leverage = np.einsum("ij,ji->i", show.own, hat)
            residuals[name] = (unexplained - show.own @ (hat @ unexplained)) / np.sqrt(1 - np.minimum(leverage, 0.9))
        self.scatter = _robust_deviation(np.concatenate([np.zeros(0), *residuals.values()]), USUAL_SCATTER)
        for name, show in self._shows.items():
            show.scatter = _robust_deviation(residuals[name], self.scatter)
            far_out = np.maximum(np.abs(residuals[name]) / (OUTLIER * show.scatter), 1)
            show.weights = 1 / (show.crowding * (show.scatter * far_out) ** 2)


def _robust_deviation(residuals: Floats, prior: float) -> float:
    own = 1.4826 * float(np.median(np.abs(residuals))) if len(residuals) else 0.0
    return max(blend(own**2, len(residuals), prior**2, AIRINGS_THAT_A_PRIOR_IS_WORTH) ** 0.5, 0.01)


def blend(value: float, weight: float, prior: float, prior_weight: float) -> float:
    return (value * weight + prior * prior_weight) / (weight + prior_weight)
