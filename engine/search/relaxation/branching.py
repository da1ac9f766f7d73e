"""Chooses which optional deals to take, by deciding those that the relaxation takes only in part."""

import copy
import math

import numpy as np

from engine.search.base.incumbent import Best
from engine.search.relaxation.column_generation import Relaxation, Relaxed


def dive(relaxation: Relaxation, relaxed: Relaxed, best: Best, until: float) -> Relaxed:
    """Decide a few choices at a time, and let the rest make up for them. The large and the clear go first."""
    problem, clock, relaxation = relaxation.problem, relaxation.clock, copy.copy(relaxation)
    tuning, prices = problem.parameters, problem.by_choice(problem.deals["most_revenue"])
    decided, took = np.zeros(problem.choice_count, dtype=np.int8), 0.0
    while True:
        lean = 0.5 - relaxed.point.declined
        open_choices = np.flatnonzero((np.abs(lean) < 0.5 - tuning.whole_within) & (decided == 0))
        if not len(open_choices) or not clock.before(until):
            return relaxed
        share = max(tuning.dive_settles, min(2 * took / (until - clock.now()), 1.0))
        first = open_choices[np.argsort(-(np.abs(lean) * prices)[open_choices])[: math.ceil(share * len(open_choices))]]
        decided, start = decided.copy(), clock.now()
        decided[first] = np.where(lean[first] > 0, 1, -1)
        relaxed = relaxation.improve(best.where, best.unplaced, decided)
        took = clock.now() - start
