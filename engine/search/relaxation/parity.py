"""Parity cuts: a tighter relaxation for requests with few short ads.

With 15s among its 30s, a request's weeks move in half units, and chords let every week end on a half. But each week
that does needs a 15 of its own. Where those are few, a week's count is written as a mix of the two whole numbers around
its goal and the half between them, and the half may count no more than the week has such ads.

In general a step is the lengths' greatest common divisor, and an *odd* ad is an odd number of steps long.
"""

import numpy as np

from engine.model.case import UNIT_SECONDS
from engine.model.cost_terms import WEEKS, penalty
from engine.search.base.problem import Problem
from engine.search.relaxation.program import Builder
from engine.support.arrays import Floats, Ints


class ParityCuts:
    def __init__(self, problem: Problem, build: Builder, pinned: Floats, *, in_use: bool) -> None:
        """`pinned` is units by request and week. Unless `in_use`, the rows and columns are there but do nothing."""
        tables, goal = problem.tables, problem.tables.week_goal
        step = np.broadcast_to(problem.length_steps[:, None] / UNIT_SECONDS, goal.shape)
        odd_ads = np.bincount(problem.orders.request, problem.orders.size * problem.odd_orders)
        are_few = odd_ads < np.minimum(tables.requests["ad_count"], (goal > 0).sum(axis=1))
        self.cells = (are_few & (tables.requests["weighted"] == 0))[:, None] & (goal > pinned)
        self.problem, self.build, self.in_use, self.step = problem, build, in_use, step[self.cells]

        self.low = pinned + np.floor((goal - pinned) / (2 * step)) * 2 * step
        short, over = tables.goal_rates(WEEKS)[..., None]
        excesses = (self.low + steps * step - goal for steps in range(3))
        self.at_low, at_half, at_high = (penalty(excess, short, over) for excess in excesses)
        upper = np.full(len(self.step), float(in_use))
        self.half, self.high = (build.columns(upper, (cost - self.at_low)[self.cells]) for cost in (at_half, at_high))

    def anchor(self, chords: dict[str, Floats]) -> dict[str, Floats]:
        """The week rows' fields, with these weeks' corner at the whole number below the goal."""
        corner = {"low": self.low, "high": self.low, "at_low": self.at_low}
        return chords | {name: np.where(self.cells & self.in_use, corner[name], chords[name]) for name in corner}

    def add_rows(self, week_rows: Ints, order: Ints, at: Ints, pair_columns: Ints) -> Ints:
        """Returns the rows that odd ads count in, by request and week."""
        build, problem, cells = self.build, self.problem, self.cells
        build.enter(week_rows[cells], self.half, -self.step)
        build.enter(week_rows[cells], self.high, -2 * self.step)
        build.enter(build.at_most(cells, 1.0)[cells], np.stack([self.half, self.high]), 1.0)
        odd_rows = build.at_most(cells, 0.0)
        build.enter(odd_rows[cells], self.half, 1.0)
        of_pair = odd_rows[problem.orders.request[order], problem.tables.breaks["week"][at]]
        build.enter(of_pair, pair_columns, -1.0 * problem.odd_orders[order])
        return odd_rows
