"""The one entry point: a history and future airings in, each airing's mean and deviation and the risk shares out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from forecasting import features, newcomers
from forecasting.airings import Airings, Floats, Ints, groups
from forecasting.breaks import BreakPattern
from forecasting.errors import Errors, replay
from forecasting.levels import Levels

RISK_LEVELS = ("season", "show", "airing", "break")
WIDEST = 0.6  # of the mean: past this, a normal distribution would promise fewer than no viewers


class Basis(NamedTuple):
    """What a show's forecast in one demographic rests on."""

    source: str  # "own", "like", "slot", "days" or "network"
    airings: int  # of its own that were used


@dataclass(frozen=True)
class Forecast:
    mean: Floats  # in viewers, in the order of the airings; NaN where the history lacks the demographic
    sd: Floats
    risk: dict[str, float]  # as in a case file
    basis: dict[tuple[str, str], Basis]  # by show and demographic
    years_replayed: int  # how many past years the deviations were measured on


@threadpool_limits.wrap(limits=1)  # the matrices are so small that more threads only wait for each other
def forecast(
    history: Airings,
    airings: Airings,
    *,
    like: Mapping[str, str] | None = None,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Forecast:
    """`like` names, for some shows, another whose history stands in for their own."""
    pasts = dict(groups(history.demographic))
    wanted = {name: rows for name, rows in groups(airings.demographic) if name in pasts}
    patterns = {name: BreakPattern(history[pasts[name]]) for name in wanted}
    misses = []
    for done, pattern in enumerate(patterns.values()):
        on_progress(done / (len(patterns) + 1))
        misses += replay(pattern.airings)
    estimator = _Estimator(airings, Errors(misses), like or {})
    for name, rows in wanted.items():
        levels = Levels(patterns[name].airings)
        for show, own in groups(airings.show[rows]):
            estimator.estimate(show, name, rows[own], levels, patterns[name])
    return estimator.result()


class _Estimator:
    def __init__(self, airings: Airings, errors: Errors, like: Mapping[str, str]) -> None:
        self.airings, self.errors, self.like = airings, errors, like
        self.centre = np.full(len(airings), np.nan)
        self.variances = np.zeros((len(airings), len(RISK_LEVELS)))
        self.basis: dict[tuple[str, str], Basis] = {}

    def estimate(self, show: str, demographic: str, rows: Ints, levels: Levels, pattern: BreakPattern) -> None:
        airings, errors = self.airings[rows], self.errors
        model = self.like[show] if show in self.like and levels.knows(self.like[show]) else show
        if levels.knows(model):
            centre, level_variance = levels.outlook(model, airings)
            source = "own" if model == show else "like"
            level_variance = level_variance * errors.show_factor + (model != show) * newcomers.FROM_A_LIKE_SHOW**2
        else:
            centre, level_variance, source = newcomers.borrow_from_slot(levels, airings)
        shifts = {number: pattern.shift(model, number) for number in set(airings.number.tolist())}
        self.centre[rows] = centre + [shifts[number] for number in airings.number.tolist()]
        # The errors were measured a year ahead. Further out, the network has had longer to wander.
        season = errors.season * max(1.0, 0.5 + float(features.years_after(levels.end, airings.day).mean()))
        airing = errors.airing(model, demographic, levels.scatter_of(model))
        self.variances[rows] = season, level_variance, airing, pattern.variance
        self.basis[show, demographic] = Basis(source, int((levels.history.show == show).sum()))

    def result(self) -> Forecast:
        mean = np.exp(self.centre)
        total = self.variances.sum(axis=1)
        sd = mean * np.minimum(np.sqrt(total), WIDEST)
        known = total > 0
        if not known.any():
            return Forecast(mean, sd, {"season": 1.0}, {}, 0)
        # A plan's shared risk adds up as deviations do, so the shares are averaged as deviations too.
        shares = np.average(np.sqrt(self.variances[known]), axis=0, weights=mean[known]) ** 2
        return Forecast(mean, sd, _rounded(shares / shares.sum()), self.basis, self.errors.years)


def _rounded(shares: Floats) -> dict[str, float]:
    """To three decimals that add up to 1."""
    thousandths = np.round(1000 * shares).astype(int)
    thousandths[thousandths.argmax()] += 1000 - thousandths.sum()
    return {level: int(each) / 1000 for level, each in zip(RISK_LEVELS, thousandths, strict=True) if each}
