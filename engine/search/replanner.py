"""Directs a search that starts from an earlier plan, in which a move must save more than it is charged.

Rounding the relaxation would give a wholly new plan, so here the relaxation only proves, and annealing does the rest.
"""

from dataclasses import replace

from engine.search.annealing import FROM_SCRATCH, Schedule
from engine.search.director import GAIN_AFTER_ROUNDING, GROWTH, SHORTEST_REFINING, Director
from engine.search.homes import homeward_guide
from engine.search.placement import place_all_that_fits
from engine.search.prices import Guide

# Of the cost of a move. Runs take these in turn: a warm one can make moves that pay only together.
HOTTEST = (0.1, 0.3)
COLDEST = 1e-4


class Replanner(Director):
    def _search(self) -> None:
        incumbent, budget = self.incumbent, self.budget
        self._homeward = homeward_guide(self.problem)
        self._await_compiler(may_fill_in=False)
        duration = min(max(self.quick_run * GROWTH, SHORTEST_REFINING), budget.left() / 4)
        self._anneal(incumbent.best.where, duration, self._schedule(HOTTEST[0]))
        if self._going() and incumbent.best.unplaced > incumbent.least_unplaced:
            place_all_that_fits(incumbent, budget, self._share(0.3), self.pool, self.rng, self.threads)
        if self.threads == 1:
            self._relax(GAIN_AFTER_ROUNDING, self._share(0.4))
        else:
            self.prover = self.pool.submit(self._prove)
        last_run, runs = self._share(0.6), 0
        while self._going() and budget.now() + duration < last_run:
            runs += 1
            self._anneal(incumbent.best.where, duration, self._schedule(HOTTEST[runs % len(HOTTEST)]))
            duration *= GROWTH if runs % len(HOTTEST) == 0 else 1
        self._anneal(incumbent.best.where, budget.left(), self._schedule(HOTTEST[0]))

    def _proof(self) -> None:
        self._relax(GAIN_AFTER_ROUNDING, self._share(0.9))

    def _schedule(self, hottest: float) -> Schedule:
        hot = min(hottest * self.problem.move_cost / self.problem.typical_step, FROM_SCRATCH.temperature[0])
        cold = min(COLDEST, hot / 100)
        return replace(FROM_SCRATCH, temperature=(hot, hot / 4, (hot * cold) ** 0.5 / 2, cold))

    def _guide(self, schedule: Schedule) -> Guide:
        return self._homeward
