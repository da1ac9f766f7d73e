"""Chooses which optional deals to take, by deciding those that the relaxation takes only in part."""

import copy
import math
from typing import NamedTuple

import numpy as np

from engine.search.base.incumbent import Best, Bound, Incumbent
from engine.search.relaxation.column_generation import Relaxation, Relaxed
from engine.support.arrays import Ints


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


class _Node(NamedTuple):
    bound: float  # for the plans that agree with `decided`
    decided: Ints
    relaxation: Relaxation
    relaxed: Relaxed


def branch_and_bound(relaxation: Relaxation, relaxed: Relaxed, incumbent: Incumbent, until: float) -> Relaxed | None:
    """Split the plans by one choice at a time. Every plan lies in some leaf, so the least of their bounds is a bound.

    Returns the leaf with that bound if it takes each deal whole or not at all.
    """
    problem, clock, best = relaxation.problem, relaxation.clock, incumbent.best
    tuning, prices = problem.parameters, problem.by_choice(problem.deals["most_revenue"])
    root = max(relaxed.bound, incumbent.bound(best))
    leaves = [_Node(root, np.zeros(problem.choice_count, dtype=np.int8), relaxation, relaxed)]
    while clock.before(until) and len(leaves) * problem.usual_ads < tuning.most_ads_in_leaves:
        node = leaves.pop(0)
        doubt = (0.5 - np.abs(0.5 - node.relaxed.point.declined)) * (node.decided == 0)
        if node.bound >= incumbent.best.cost or doubt.max() <= tuning.whole_within:
            return node.relaxed if node.bound < incumbent.best.cost else None
        choice = np.argmax((doubt > tuning.whole_within) * doubt * (prices + problem.typical_step))
        for side in (1, -1):
            decided, own, solved = node.decided.copy(), copy.copy(node.relaxation), node.relaxed
            decided[choice] = side
            bound = max(node.bound, solved.bound_given(decided))
            for _ in range(tuning.rounds_per_node):
                if bound < incumbent.best.cost and clock.before(until):
                    solved = own.improve(best.where, best.unplaced, decided)
                    bound = max(bound, solved.bound_given(decided))
            leaves.append(_Node(bound, decided, own, solved))
        leaves.sort(key=lambda leaf: leaf.bound)
        incumbent.prove(Bound(leaves[0].bound, best.unplaced))
    return None
