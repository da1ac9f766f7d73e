"""Shares a request's lengths out over its weeks anew, by dynamic programming.

To meet two more goals, a pair of 15s may have to part and a 30 take their place. Each single move on that way makes
the plan worse, so cold annealing never takes it. Here all of a request's weeks change at once. The relaxation's duals
stand in for its other goals, and the annealing that follows meets those again.
"""

from functools import cache
from itertools import product

import numpy as np

from engine.model.case import UNIT_SECONDS
from engine.model.cost_terms import WEEKS, penalty
from engine.search.base.clock import Clock
from engine.search.base.duals import Duals
from engine.search.base.parameters import Parameters
from engine.search.base.problem import COUNT_GOALS, NO_CAP, Problem
from engine.search.relaxation.pricing import unit_prices
from engine.support.arrays import Floats, Ints


def share_out_lengths(
    problem: Problem, where: Ints, duals: Duals, clock: Clock, until: float, rng: np.random.Generator
) -> Ints:
    tables, where = problem.tables, where.copy()
    has_counts = (tables.week_goal >= 0).any(axis=1) & (tables.requests["weighted"] == 0)
    for request in rng.permutation(np.flatnonzero(has_counts & (np.bincount(problem.orders.request) > 1))).tolist():
        if clock.before(until):
            _Request(problem, where, duals, request, rng).improve()
            clock.spend(0.002 + problem.dummy * 1e-7)
    return where


@cache
def _choices(lengths: int, parameters: Parameters) -> tuple[Ints, Ints]:
    """Each change that a week can make, and by state and change, the state before it. The last state is none."""
    changes = np.array(list(product(*(range(-most, most + 1) for most in parameters.most_in_a_week[:lengths]))))
    most = np.array(parameters.most_in_all_weeks[:lengths])
    states = np.array(list(np.ndindex(*(2 * most + 1))))
    before = states[:, None] - changes
    inside = ((before >= 0) & (before <= 2 * most)).all(axis=2)
    numbers = np.ravel_multi_index(tuple(before.T), tuple(2 * most + 1), mode="clip").T
    return changes, np.where(inside, numbers, len(states))


def _cheapest_changes(costs: Floats, changes: Ints, before: Ints) -> Ints:
    """From each week's cost of each change, the changes that add up to none."""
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
    def __init__(self, problem: Problem, where: Ints, duals: Duals, request: int, rng: np.random.Generator) -> None:
        tables, ordered = problem.tables, problem.tables.requests[request]
        self.problem, self.plan, self.request = problem, where, request
        self.own = slice(ordered["first_ad"], ordered["first_ad"] + ordered["ad_count"])
        self.where, self.seconds = where[self.own].copy(), problem.ads["seconds"][self.own]
        self.lengths = np.sort(rng.permutation(np.unique(self.seconds))[: len(problem.parameters.most_in_a_week)])
        self.choices = _choices(len(self.lengths), problem.parameters)
        self.week = tables.breaks["week"]
        self.unit_prices = unit_prices(tables, duals, request) - duals.week[request, self.week]
        mine = problem.pinned_ads["request"] == request
        self.pinned_at, self.pinned = tables.pinned_at[mine], problem.pinned_ads[mine]

    def improve(self) -> None:
        weeks, costs = self._week_costs()
        changes = _cheapest_changes(costs, *self.choices)
        if changes.any() and self._make(weeks, changes):
            self.plan[self.own] = self.where

    def _units_by(self, of: Ints, count: int) -> Floats:
        paid = self.pinned["seconds"] * (1 - self.pinned["make_good"])
        seconds = np.bincount(of[self.where], self.seconds, count) + np.bincount(of[self.pinned_at], paid, count)
        return seconds / UNIT_SECONDS

    def _week_costs(self) -> tuple[Ints, Floats]:
        """The weeks that are open to the request, and what each change would cost in each."""
        tables, changes = self.problem.tables, self.choices[0]
        goal, rates = tables.week_goal[self.request], tables.rates[self.request]
        per_unit = np.full(len(goal), np.inf)
        np.minimum.at(per_unit, self.week, self.unit_prices)
        weeks = np.flatnonzero(np.isfinite(per_unit))
        gained = changes @ self.lengths / UNIT_SECONDS
        excess = (self._units_by(self.week, len(goal)) - goal)[weeks, None] + gained
        costs = penalty(excess, rates[WEEKS.short.name], rates[WEEKS.over.name]) * (goal[weeks, None] >= 0)
        per_change = self.problem.parameters.week_change_cost * self.problem.typical_step
        costs += per_unit[weeks, None] * gained + per_change * np.abs(changes).sum(axis=1)
        held = [np.bincount(self.week[self.where[self.seconds == each]], minlength=len(goal)) for each in self.lengths]
        return weeks, np.where((np.transpose(held)[weeks, None] + changes >= 0).all(axis=2), costs, np.inf)

    def _make(self, weeks: Ints, changes: Ints) -> bool:
        """False if an ad finds no break in its new week."""
        problem, lifted = self.problem, {each: list[int]() for each in self.lengths}
        for row, column in np.repeat(np.argwhere(changes < 0), -changes[changes < 0], axis=0):
            seconds = self.lengths[column]
            ads = np.flatnonzero((self.seconds == seconds) & (self.week[self.where] == weeks[row]))
            ad = int(ads[self._costs(-seconds, self.where[ads]).argmin()])
            self.where[ad] = problem.dummy
            lifted[seconds].append(ad)
        others = self.plan.copy()
        others[self.own] = self.where
        free = problem.tables.breaks["room"] - np.bincount(others, problem.ads["seconds"], problem.dummy + 1)
        free[others[problem.conflicts(self.request)[problem.ads["request"]]]] = 0
        free[~np.isfinite(self.unit_prices)] = 0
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
        goal, rates, costs = (
            tables.group_goal[self.request],
            tables.rates[self.request],
            units * self.unit_prices[breaks],
        )
        for term, of in zip(COUNT_GOALS, tables.breaks["groups"].T, strict=True):
            excess = (self._units_by(of, len(goal)) - goal)[of[breaks]] + [[0], [units]]
            before, after = penalty(excess, rates[term.short.name], rates[term.over.name]) * (goal[of[breaks]] >= 0)
            costs = costs + after - before
        return np.asarray(costs)

    def _within_cap(self, breaks: Ints) -> Ints:
        cap, airing = self.problem.tables.requests["cap"][self.request], self.problem.tables.breaks["airing"]
        if cap == NO_CAP:
            return breaks
        taken = np.bincount(airing[np.concatenate([self.where, self.pinned_at])], minlength=airing[-1] + 1)
        return breaks[taken[airing[breaks]] < cap]
