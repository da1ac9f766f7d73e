"""How often a promise would have held in past seasons, had it been made from the seasons before.

Random plans are promised their safe audience, which is then compared with what their airings really had.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from forecasting.airings import Airings, Floats, Ints, groups
from forecasting.breaks import BreakPattern
from forecasting.forecast import forecast

SERVICE_LEVELS = (0.8, 0.9, 0.95)
MOST_SEASONS = 15
FEWEST_AIRINGS = 5  # of a show in the season before, for the paper's rule to have a mean and a deviation
PLANS, SPOTS_PER_PLAN, SHOWS_IN_A_NARROW_PLAN = 500, 50, 5


class Score(NamedTuple):
    """Averages over plans."""

    held: float
    cushion: float  # how far the promise was below the expected audience
    loss: float  # the quantile loss, as a share of the audience: it counts broken promises and needless cushion


@dataclass(frozen=True)
class SeasonTest:
    first_day: date
    shows: int
    airings: int
    miss: float  # the audience over the forecast, less 1
    scores: dict[str, dict[float, Score]]  # by method and service level


def backtest(
    history: Airings, *, first_month: int = 9, on_progress: Callable[[float], None] = lambda share: None
) -> list[SeasonTest]:
    """Each season that has one before it, oldest first. "paper" is last season's mean and deviation, added up."""
    if not len(history):
        return []
    history = Airings.joined([BreakPattern(history[rows]).airings for _, rows in groups(history.demographic)])
    years = range(date.fromordinal(history.day.min()).year, date.fromordinal(history.day.max()).year + 1)
    tests = []
    for done, year in enumerate(years[-MOST_SEASONS:]):
        on_progress(done / len(years[-MOST_SEASONS:]))
        before, first, after = (date(year + step, first_month, 1).toordinal() for step in (-1, 0, 1))
        last_season = history[(before <= history.day) & (history.day < first)]
        usual = {
            key: (last_season.viewers[rows].mean(), last_season.viewers[rows].std(ddof=1))
            for key, rows in groups(last_season.show, last_season.demographic)
            if len(rows) >= FEWEST_AIRINGS
        }
        season = history[(first <= history.day) & (history.day < after)]
        season = season[np.array([key in usual for key in zip(season.show, season.demographic, strict=True)], bool)]
        if len(season) >= FEWEST_AIRINGS:
            paper = np.array([usual[key] for key in zip(season.show, season.demographic, strict=True)])
            tests.append(_test_season(history[history.day < first], season, paper, date.fromordinal(first)))
    return tests


def overall(tests: Sequence[SeasonTest], method: str, level: float) -> Score:
    return Score(*np.mean([test.scores[method][level] for test in tests], axis=0).tolist())


def _test_season(past: Airings, season: Airings, paper: Floats, first_day: date) -> SeasonTest:
    ours = forecast(past, season)
    show_numbers = np.unique(season.show, return_inverse=True)[1]
    plans = list(_random_plans(season, np.random.default_rng(first_day.year)))
    actual = np.array([season.viewers[plan].sum() for plan in plans])
    methods = {"forecast": (ours.mean, ours.sd, ours.risk), "paper": (paper[:, 0], paper[:, 1], {"season": 1.0})}
    scores = {}
    for method, (mean, sd, risk) in methods.items():
        expected = np.array([mean[plan].sum() for plan in plans])
        spreads = np.array([_spread(sd[plan], show_numbers[plan], risk) for plan in plans])
        scores[method] = {level: _score(level, actual, expected, spreads) for level in SERVICE_LEVELS}
    miss = float(season.viewers.sum() / ours.mean.sum() - 1)
    return SeasonTest(first_day, int(show_numbers.max()) + 1, len(season), miss, scores)


def _random_plans(season: Airings, rng: np.random.Generator) -> Iterator[Ints]:
    """Half of them spread over all shows, and half over a few."""
    by_demographic = [[rows[own] for _, own in groups(season.show[rows])] for _, rows in groups(season.demographic)]
    for turn in range(PLANS):
        shows = by_demographic[rng.integers(len(by_demographic))]
        chosen = rng.permutation(len(shows))[: SHOWS_IN_A_NARROW_PLAN if turn % 2 else None]
        pool = np.concatenate([shows[index] for index in chosen])
        yield rng.choice(pool, min(SPOTS_PER_PLAN, len(pool)), replace=False)


def _spread(sd: Floats, shows: Ints, risk: dict[str, float]) -> float:
    """The model's spread, for a plan with one spot in each of its airings."""
    alone = risk.get("airing", 0) + risk.get("break", 0)
    by_show = np.bincount(shows, sd)
    return float(
        np.sqrt(risk.get("season", 0) * sd.sum() ** 2 + risk.get("show", 0) * by_show @ by_show + alone * sd @ sd)
    )


def _score(level: float, actual: Floats, expected: Floats, spreads: Floats) -> Score:
    promise = expected - NormalDist().inv_cdf(level) * spreads
    loss = np.maximum((1 - level) * (actual - promise), level * (promise - actual)) / actual
    return Score(float(np.mean(actual >= promise)), float(np.mean(1 - promise / expected)), float(loss.mean()))
