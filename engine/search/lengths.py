"""Shares a request's lengths out over its weeks anew, by dynamic programming.

To meet two more goals, a pair of 15s may have to part and a 30 take their place. Each single move on that way makes
the plan worse, so cold annealing never takes it. Here all of a request's weeks change at once. The relaxation's prices
stand in for its other goals, and the annealing that follows meets those again.
"""

from functools import cache
from itertools import product

import numpy as np

from engine.case import UNIT_SECONDS
from engine.search.budget import Budget
from engine.search.prices import Prices
from engine.search.pricing import unit_charges
from engine.search.problem import NO_CAP, Floats, Ints, Problem

# For the three lengths that change at once, shortest first: the most ads that a week gains or loses...
MOST_IN_A_WEEK = (2, 1, 1)
# ...and that the weeks up to any one gain or lose together.
MOST_IN_HAND = (6, 4, 1)
# In typical steps: an ad that changes weeks upsets the request's other goals a little.
COST_OF_A_CHANGE = 0.01


def share_out_lengths(
    problem: Problem, where: Ints, prices: Prices, budget: Budget, until: float, rng: np.random.Generator
) -> Ints:
    tables, where = problem.tables, where.copy()
    has_counts = (tables.week_goal >= 0).any(axis=1) & (tables.terms["weighted"] == 0)
    for request in rng.permutation(np.flatnonzero(has_counts & (np.bincount(problem.orders.request) > 1))).tolist():
        if budget.before(until):
            _Request(problem, where, prices, request, rng).improve()
            budget.spend(0.002 + problem.shelf * 1e-7)
    return where


@cache
def _choices(lengths: int) -> tuple[Ints, Ints]:
    """Each change that a week can make, and by state and change, the state before it. The last state is none."""
    changes = np.array(list(product(*(range(-most, most + 1) for most in MOST_IN_A_WEEK[:lengths]))))
    most = np.array(MOST_IN_HAND[:lengths])
    states = np.array(list(np.ndindex(*(2 * most + 1))))
    before = states[:, None] - changes
    inside = ((before >= 0) & (before <= 2 * most)).all(axis=2)
    return changes, np.where(
        inside, np.ravel_multi_index(tuple(before.T), tuple(2 * most + 1), mode="clip").T, len(states)
    )


def _cheapest_changes(costs: Floats, lengths: int) -> Ints:
    """From each week's cost of each change, the changes that add up to none."""
    changes, before = _choices(lengths)
    state = len(before) // 2
    least, chosen = np.full(len(before) + 1, np.inf), []
    least[state] = 0
    for week_costs in costs:
        totals = least[before] + week_costs
        chosen.append(totals.argmin(axis=1))
        least[:-1] = totals[np.arange(len(before)), chosen[-1]]
    path = []
    for best in reversed(chosen):
        path.append(best[state])
        state = before[state, best[state]]
    return changes[path[::-1]]


class _Request:
    def __init__(self, problem: Problem, where: Ints, prices: Prices, request: int, rng: np.random.Generator) -> None:
        tables, terms = problem.tables, problem.tables.terms[request]
        self.problem, self.plan, self.request = problem, where, request
        self.own = slice(terms["first_ad"], terms["first_ad"] + terms["ad_count"])
        self.where, self.seconds = where[self.own].copy(), problem.ads["seconds"][self.own]
        self.lengths = np.sort(rng.permutation(np.unique(self.seconds))[: len(MOST_IN_A_WEEK)])
        self.week = tables.breaks["week"]
        self.charges = unit_charges(tables, prices, request) - prices.week[request, self.week]
        mine = problem.pinned_ads["request"] == request
        self.pinned_at, self.pinned = tables.pinned_at[mine], problem.pinned_ads[mine]

    def improve(self) -> None:
        weeks, costs = self._week_costs()
        changes = _cheapest_changes(costs, len(self.lengths))
        if changes.any() and self._make(weeks, changes):
            self.plan[self.own] = self.where

    def _units_by(self, group: str, count: int) -> Floats:
        of = self.problem.tables.breaks[group]
        paid = self.pinned["seconds"] * (1 - self.pinned["make_good"])
        return (
            np.bincount(of[self.where], self.seconds, count) + np.bincount(of[self.pinned_at], paid, count)
        ) / UNIT_SECONDS

    def _week_costs(self) -> tuple[Ints, Floats]:
        """The weeks that are open to the request, and what each change would cost in each."""
        tables, changes = self.problem.tables, _choices(len(self.lengths))[0]
        goal, rates = tables.week_goal[self.request], tables.rates[self.request]
        per_unit = np.full(len(goal), np.inf)
        np.minimum.at(per_unit, self.week, self.charges)
        weeks = np.flatnonzero(np.isfinite(per_unit))
        gained = changes @ self.lengths / UNIT_SECONDS
        excess = (self._units_by("week", len(goal)) - goal)[weeks, None] + gained
        costs = np.maximum(-rates["week_short"] * excess, rates["week_over"] * excess) * (goal[weeks, None] >= 0)
        costs += per_unit[weeks, None] * gained + COST_OF_A_CHANGE * self.problem.typical_step * np.abs(changes).sum(
            axis=1
        )
        held = [np.bincount(self.week[self.where[self.seconds == each]], minlength=len(goal)) for each in self.lengths]
        return weeks, np.where((np.transpose(held)[weeks, None] + changes >= 0).all(axis=2), costs, np.inf)

    def _make(self, weeks: Ints, changes: Ints) -> bool:
        """False if an ad finds no break in its new week."""
        problem, lifted = self.problem, {each: list[int]() for each in self.lengths}
        for row, column in np.repeat(np.argwhere(changes < 0), -changes[changes < 0], axis=0):
            seconds = self.lengths[column]
            ads = np.flatnonzero((self.seconds == seconds) & (self.week[self.where] == weeks[row]))
            ad = int(ads[self._costs(-seconds, self.where[ads]).argmin()])
            self.where[ad] = problem.shelf
            lifted[seconds].append(ad)
        others = self.plan.copy()
        others[self.own] = self.where
        free = problem.tables.breaks["room"] - np.bincount(others, problem.ads["seconds"], problem.shelf + 1)
        free[others[problem.rivals(self.request)[problem.ads["request"]]]] = 0
        free[~np.isfinite(self.charges)] = 0
        arrivals = np.repeat(np.argwhere(changes > 0), changes[changes > 0], axis=0)
        for row, column in arrivals[np.argsort(-arrivals[:, 1], kind="stable")]:
            seconds = self.lengths[column]
            in_week = np.arange(*problem.tables.week_start[weeks[row] : weeks[row] + 2])
            breaks = self._within_cap(in_week[free[in_week] >= seconds])
            if not len(breaks):
                return False
            at = breaks[self._costs(seconds, breaks).argmin()]
            self.where[lifted[seconds].pop()], free[at] = at, 0
        return True

    def _costs(self, seconds: int, breaks: Ints) -> Floats:
        """Of adding that many seconds in each of these breaks, or of taking them out."""
        tables, units = self.problem.tables, seconds / UNIT_SECONDS
        goal, rates, show = tables.show_goal[self.request], tables.rates[self.request], tables.breaks["show"][breaks]
        excess = (self._units_by("show", len(goal)) - goal)[show] + [[0], [units]]
        before, after = np.maximum(-rates["show_short"] * excess, rates["show_over"] * excess) * (goal[show] >= 0)
        return np.asarray(units * self.charges[breaks] + after - before)

    def _within_cap(self, breaks: Ints) -> Ints:
        cap, airing = self.problem.tables.terms["cap"][self.request], self.problem.tables.breaks["airing"]
        if cap == NO_CAP:
            return breaks
        taken = np.bincount(airing[np.concatenate([self.where, self.pinned_at])], minlength=airing[-1] + 1)
        return breaks[taken[airing[breaks]] < cap]
