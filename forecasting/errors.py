"""How wrong the fit will be, told from how wrong it would have been in each past year.

The scatter within a season says little: misses come a whole season, or a whole show, at a time.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from forecasting.airings import YEAR, Airings, groups
from forecasting.levels import AIRINGS_THAT_A_PRIOR_IS_WORTH, Levels, blend

YEARS_REPLAYED = 6
FADING = 0.8  # a year's weight against the next one's
SHORTEST_HISTORY_DAYS = 120
FEWEST_AIRINGS = 3
FURTHEST_OUT = 3.0  # in deviations: a larger miss counts as this large

USUAL_SEASON_DEVIATION = 0.06
SEASONS_THAT_A_PRIOR_IS_WORTH = 3
SHOWS_THAT_A_PRIOR_IS_WORTH = 8


class Miss(NamedTuple):
    """One show's errors in one past year, in logarithms."""

    year: int  # 0 is the history's last
    show: str
    demographic: str
    airings: int
    mean: float
    variance: float  # around that mean
    expected_variance: float  # of the mean, as the model saw it


def replay(history: Airings) -> list[Miss]:
    """Forecast each of the last years of one demographic from the years before it."""
    misses = []
    end, start = history.day.max(), history.day.min()
    for year in range(YEARS_REPLAYED):
        until = end - year * YEAR
        before = history.day <= until - YEAR
        if not before.any() or history.day[before].max() - start < SHORTEST_HISTORY_DAYS:
            break
        later = history[~before & (history.day <= until)]
        if not len(later):
            continue
        levels = Levels(history[before])
        for show, rows in groups(later.show):
            if levels.knows(show) and len(rows) >= FEWEST_AIRINGS:
                outlook = levels.outlook(show, later[rows])
                errors = np.log(later.viewers[rows]) - outlook.centre
                reach = 2 * FURTHEST_OUT * levels.scatter_of(show)
                errors = np.clip(errors, np.median(errors) - reach, np.median(errors) + reach)
                variance = float(errors.var(ddof=1))
                mean = float(np.log(np.exp(errors).mean()))
                misses.append(Miss(year, show, later.demographic[0], len(rows), mean, variance, outlook.level_variance))
    return misses


class Errors:
    """Variances of the logarithm of an audience, at each level of the model's `risk`."""

    def __init__(self, misses: Iterable[Miss]) -> None:
        by_year: dict[int, list[Miss]] = defaultdict(list)
        self._by_show: dict[tuple[str, str], list[Miss]] = defaultdict(list)
        for miss in misses:
            by_year[miss.year].append(miss)
            self._by_show[miss.show, miss.demographic].append(miss)
        self.years = len(by_year)
        self.show_factor = 1.0  # what the model's own variance of a show's level is multiplied by
        for _ in range(4):
            years = {FADING**year: _Year(own, self.show_factor) for year, own in by_year.items()}
            weights = [fading * year.freedom for fading, year in years.items()]
            self.show_factor = _blended(
                [year.show_factor for year in years.values()], weights, 1, SHOWS_THAT_A_PRIOR_IS_WORTH
            )
        # Where shows are harder to foresee than usual, so are seasons.
        usual = USUAL_SEASON_DEVIATION**2 * max(self.show_factor, 1)
        # A year with few shows cannot tell a bad season from a few bad shows, and so counts for less.
        weights = [fading * (usual / (usual + year.noise)) for fading, year in years.items()]
        squares = [max(year.common**2 - year.noise, 0) for year in years.values()]
        self.season = _blended(squares, weights, usual, SEASONS_THAT_A_PRIOR_IS_WORTH)
        # The deviation is itself an estimate from few seasons, as in Student's t.
        self.season *= 1 + 2 / (SEASONS_THAT_A_PRIOR_IS_WORTH + sum(weights))

    def airing(self, show: str, demographic: str, scatter: float) -> float:
        """`scatter` is the deviation of the show's past airings from the fit."""
        misses = self._by_show.get((show, demographic), [])
        weights = [FADING ** (2 * miss.year) * (miss.airings - 1) for miss in misses]
        return _blended(
            [miss.variance for miss in misses], weights, 1.5 * scatter**2, 2 * AIRINGS_THAT_A_PRIOR_IS_WORTH
        )


class _Year:
    """Splits one year's misses into the part that its shows had in common and the rest."""

    def __init__(self, misses: list[Miss], show_factor: float) -> None:
        means = np.array([miss.mean for miss in misses])
        sampling = np.array([miss.variance / miss.airings for miss in misses])
        expected = np.array([miss.expected_variance for miss in misses])
        variances = show_factor * expected + sampling
        # Plans are mostly made of shows that air often.
        weights = np.sqrt([miss.airings for miss in misses]) / variances
        weights /= weights.sum()
        shows = len({miss.show for miss in misses})
        copies = len(misses) / shows  # a show's demographics miss together
        self.common = float(weights @ means)
        self.noise = float(weights**2 @ variances * copies)
        self.freedom = shows - 1
        squares = np.minimum((means - self.common) ** 2 * shows / max(self.freedom, 1), FURTHEST_OUT**2 * variances)
        self.show_factor = max(float(weights @ ((squares - sampling) / expected)), 0.1)


def _blended(values: list[float], weights: list[float], prior: float, prior_weight: float) -> float:
    total = sum(weights)
    return blend(float(np.dot(values, weights)) / total if total else 0.0, total, prior, prior_weight)
