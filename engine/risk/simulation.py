"""Plays a plan's season many times over, to see how much it may owe for under-delivery in all.

A break's error is its deviation times a sum of standard normal draws: the season's, its show's, its airing's and its
own, weighted by the case's risk. Every request in the break gets the same sum, whatever its demographic.
"""

from dataclasses import dataclass
from math import sqrt
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from engine.analysis.totals import Totals
from engine.risk.exposure import BAD_CASE, Exposure
from engine.support.arrays import Floats

SEASONS = 10_000
# A network has too many airings and breaks to draw for each season. Their errors mostly cancel out in the total, so
# there the same draws serve several seasons, each of which still has its own for the season and the shows.
MOST_LOCAL_DRAWS = 4_000_000
LEAST_LOCAL_SEASONS = 100

Draws = NDArray[np.float32]


@dataclass(frozen=True, kw_only=True)
class Simulation:
    totals: Floats  # the cash owed in each season, from least to most
    bad_case: float  # one season in twenty owes more
    in_bad_seasons: Floats  # by request: what it is owed in those, on average
    chance: Floats  # by request: the share of seasons in which it gets its guarantee

    @property
    def chance_of_nothing(self) -> float:
        return float(np.mean(self.totals == 0))


def simulate(exposure: Exposure, seed: int = 0) -> Simulation:
    """The same plan and seed give the same figures."""
    now = exposure.totals
    errors = _errors(now, exposure.rate, np.random.default_rng(seed))
    gap = np.where(exposure.is_guaranteed, exposure.guarantee * (1 - 1e-12) - now.expected, -np.inf)
    # Each draw is used twice, once with its sign reversed, which halves the work and keeps the errors' mean at 0.
    short = np.empty((SEASONS, len(gap)), dtype=np.float32)
    np.subtract(gap.astype(np.float32), errors, out=short[: len(errors)])
    np.add(gap.astype(np.float32), errors, out=short[len(errors) :])
    np.maximum(short, 0, out=short)
    totals = (short @ exposure.rate.astype(np.float32)).astype(np.float64)
    order = np.argsort(totals, kind="stable")
    bad = order[-round(BAD_CASE * SEASONS) :]
    return Simulation(
        totals=totals[order],
        bad_case=float(totals[bad[0]]),
        in_bad_seasons=short[bad].mean(axis=0, dtype=np.float64) * exposure.rate,
        chance=1 - np.count_nonzero(short, axis=0) / SEASONS,
    )


def _errors(now: Totals, rate: Floats, rng: np.random.Generator) -> Draws:
    """In viewers, by season and request, for half of the seasons."""
    risk, seasons = now.case.risk, SEASONS // 2
    shared = np.column_stack([sqrt(risk.season) * now.season_deviation, sqrt(risk.show) * now.show_deviation])
    draws = rng.standard_normal((seasons, shared.shape[1]), dtype=np.float32)
    # One blend of the draws decides most of the total. It takes evenly spaced chances, so little is left to luck.
    if (blend := rate @ shared).any():
        blend /= np.linalg.norm(blend)
        evenly = [NormalDist().inv_cdf((k + 0.5) / SEASONS) for k in rng.permutation(seasons).tolist()]
        draws += np.outer(evenly - draws @ blend, blend)
    errors: Draws = draws @ shared.T.astype(np.float32)
    if (risk.airing or risk.break_) and len(now.deviation):
        local = _local_errors(now, rng, seasons)
        for first in range(0, seasons, len(local)):
            errors[first : first + len(local)] += local[: seasons - first]
    return errors


def _local_errors(now: Totals, rng: np.random.Generator, seasons: int) -> Draws:
    """Those of airings and breaks, by season and request, for at most so many seasons."""
    plan, airing, risk = now.plan, now.plan.breaks.airing, now.case.risk
    seasons = min(seasons, max(MOST_LOCAL_DRAWS // len(airing), LEAST_LOCAL_SEASONS))
    draws = rng.standard_normal((len(airing), seasons), dtype=np.float32)
    draws *= sqrt(risk.break_)
    draws += (sqrt(risk.airing) * rng.standard_normal((airing.max() + 1, seasons), dtype=np.float32))[airing]
    order = np.argsort(plan.request, kind="stable")
    ends = np.cumsum(np.bincount(plan.request, minlength=len(now.requests)))[:-1]
    deviation = now.deviation.astype(np.float32)
    return np.column_stack([deviation[spots] @ draws[plan.at[spots]] for spots in np.split(order, ends)])
