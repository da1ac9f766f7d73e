"""Decides which stage runs when, and on how many threads.

One lane proves: it solves the relaxation, rounds it, and hands small cases to the exact solver.
The other anneals, and takes over the first one's thread when that has nothing left to prove.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import replace

import numpy as np

from engine.appraisal import appraise
from engine.case import UNIT_SECONDS, Case
from engine.search.annealing import FROM_SCRATCH, REFINING, Annealer, Schedule
from engine.search.budget import Budget
from engine.search.exact import LONGEST_IN_PROCESS, all_pairs, solve_exactly
from engine.search.formulation import Formulation
from engine.search.incumbent import EXACT_PAIRS, Bound, Incumbent
from engine.search.ledger import plan_cost
from engine.search.prices import no_guide
from engine.search.problem import Ints
from engine.search.relaxation import Relaxation, Relaxed
from engine.search.rounding import round_point
from engine.search.warm import Compilers, is_warm

# Up to this many pairs, the exact solver beats waiting for the compiler.
STOPGAP_PAIRS = 20_000
# Up to this many, it is usually done before anything else would be.
TINY_PAIRS = 200
QUICK_RUN_PER_AD = 1e-5
# Each further run is this much longer, so that good plans come early and the last run has most of the time.
GROWTH = 2
SHORTEST_REFINING = 0.2
LOG = lambda *a: None


class Director:
    def __init__(
        self, case: Case, incumbent: Incumbent, budget: Budget, pool: Executor, rng: np.random.Generator, threads: int
    ) -> None:
        self.case, self.incumbent, self.problem = case, incumbent, incumbent.problem
        self.budget, self.pool, self.threads = budget, pool, threads
        self.rng, self.prover_rng = rng.spawn(2)
        self.annealer = Annealer(self.problem, budget, pool, self.rng)
        self.quick_run = max(len(self.problem.ads) * QUICK_RUN_PER_AD, 0.02)
        self.relaxed: Relaxed | None = None
        self.rounded: Ints | None = None
        self.prover: Future[None] | None = None
        self._offered_at = self.rounding_time = 0.0

    def run(self) -> None:
        self._await_compiler()
        if self._going():
            self._anneal(self.incumbent.best.where, min(self.quick_run, self.budget.left() / 5), FROM_SCRATCH)
        if self.problem.pair_count <= TINY_PAIRS:
            self._solve_exactly(min(LONGEST_IN_PROCESS, self.budget.left()))
        if self._going() and self.incumbent.best.unplaced > self.incumbent.least_unplaced:
            self._place_all_that_fits()
        if self.threads == 1:
            self._relax_and_round()
        else:
            self.prover = self.pool.submit(self._prove)
            self._anneal_until_rounded()
        self._refine()
        self.budget.end()
        if self.prover:
            self.prover.result()

    def _going(self) -> bool:
        if self.incumbent.is_settled():
            self.budget.end()
        return self.budget.left() > 0

    def _share(self, part: float) -> float:
        """The moment at which this part of the remaining budget will be spent."""
        return self.budget.now() + part * self.budget.left()

    def _await_compiler(self) -> None:
        if is_warm():
            return
        compilers = Compilers()
        if self.problem.pair_count <= STOPGAP_PAIRS and not self.budget.counts_work:
            self._solve_exactly(self.budget.left() / 2, compilers.busy)
        while compilers.busy() and self._going():
            self.budget.wait(0.05)

    def _place_all_that_fits(self) -> None:
        """The first objective, by the same stages on the problem without its goals."""
        bare, incumbent, until = self.problem.without_goals(), self.incumbent, self._share(0.3)
        annealer, relaxation = Annealer(bare, self.budget, self.pool, self.rng), Relaxation(bare, self.budget, self.rng)
        guide, bounds = no_guide(bare.tables), []

        def open_question(where: Ints) -> bool:
            return bare.unplaced_seconds(where) > incumbent.least_unplaced

        def shuffle(start: Ints, duration: float) -> None:
            self._offer(annealer.run(start, duration, FROM_SCRATCH, guide, lambda w: self.threads * open_question(w)))

        shuffle(incumbent.best.where, min(self.quick_run, self.budget.left() / 10))
        relaxed = None
        while open_question(incumbent.best.where) and self.budget.before(until) and not _stalled(bounds, 0.01):
            relaxed = relaxation.improve(incumbent.best.where, None)
            incumbent.prove_unplaced(relaxed.bound * UNIT_SECONDS)
            bounds.append(relaxed.bound)
        if relaxed and open_question(incumbent.best.where) and self.budget.before(until):
            guide, start = relaxed.guide, round_point(relaxed.point, self.budget, until, self.rng)
            shuffle(start, min(10 * self.quick_run, max(until - self.budget.now(), self.quick_run)))
        LOG(self, "placed", incumbent.least_unplaced)

    def _prove(self) -> None:
        relaxation, bounds = self._relax_and_round()
        if self.problem.pair_count <= EXACT_PAIRS:
            self._solve_exactly(self.budget.left() * 0.9)
            return
        until = self._share(0.6)
        while self._going() and self.budget.before(until):
            if _stalled(bounds, 0.003 * (self.incumbent.best.cost - max(bounds, default=0))):
                return
            bounds.append(self._improve_bound(relaxation))

    def _relax_and_round(self) -> tuple[Relaxation, list[float]]:
        relaxation, until = Relaxation(self.problem, self.budget, self.prover_rng), self._share(0.35)
        bounds: list[float] = []
        while self._going() and self.budget.before(until):
            if _stalled(bounds, 2e-4 * max([self.problem.typical_step, *bounds])):
                break
            bounds.append(self._improve_bound(relaxation))
        if self.relaxed and self._going():
            start = self.budget.now()
            self.rounded = round_point(self.relaxed.point, self.budget, self._share(0.35), self.prover_rng)
            self.rounding_time = self.budget.now() - start
            LOG(self, "rounded", self.problem.unplaced_seconds(self.rounded))
        return relaxation, bounds

    def _improve_bound(self, relaxation: Relaxation) -> float:
        best = self.incumbent.best
        self.relaxed = relaxed = relaxation.improve(best.where, best.unplaced)
        self.incumbent.prove(Bound(relaxed.bound, best.unplaced, relaxed.per_unplaced_second))
        LOG(self, "lp", round(relaxed.bound), len(relaxed.point.x), round(relaxation._weight))
        return relaxed.bound

    def _solve_exactly(self, allowance: float, wanted: Callable[[], bool] = lambda: True) -> None:
        incumbent, pairs = self.incumbent, all_pairs(self.problem)

        def solve(model: Formulation, allowance: float) -> float:
            where, bound = solve_exactly(model, incumbent.best.where, self.budget, allowance, wanted)
            incumbent.offer(
                where, appraise(self.case, self.problem.spots(where)).cost.total - self.problem.settled_cost
            )
            LOG(self, "exact", bound)
            return bound

        if incumbent.best.unplaced > incumbent.least_unplaced and self._going():
            allowance /= 2
            units = solve(Formulation(self.problem.without_goals(), pairs, None), allowance)
            incumbent.prove_unplaced(units * UNIT_SECONDS)
        if self._going():
            unplaced = incumbent.best.unplaced
            incumbent.prove(Bound(solve(Formulation(self.problem, pairs, unplaced, exact=True), allowance), unplaced))

    def _anneal_until_rounded(self) -> None:
        duration = self.quick_run * GROWTH
        while self._going() and self._rounding_is_coming():
            self._anneal(self.incumbent.best.where, duration, FROM_SCRATCH, self._rounding_is_coming)
            duration *= GROWTH

    def _rounding_is_coming(self) -> bool:
        return self.rounded is None and self.prover is not None and not self.prover.done()

    def _refine(self) -> None:
        """Ever longer runs, from fresh roundings while those are cheap, and a last long one from the best plan."""
        where = self.incumbent.best.where if self.rounded is None else self.rounded
        duration, last_run = max(self.quick_run * GROWTH, SHORTEST_REFINING), self._share(0.45)
        while self._going() and self.budget.now() + duration < last_run:
            where = self._anneal(where, duration, REFINING)
            duration *= GROWTH
            if (
                self.relaxed
                and self.rounding_time < duration / 2
                and self.budget.now() + duration < last_run
                and self._going()
            ):
                where = round_point(self.relaxed.point, self.budget, last_run, self.rng)
        if self.threads == 1 and self.problem.pair_count <= EXACT_PAIRS:
            self._solve_exactly(self.budget.left() / 2)
        if where is not self.rounded:
            where = self.incumbent.best.where
        if self._going():
            self._anneal(where, self.budget.left(), REFINING)

    def _anneal(
        self, start: Ints, duration: float, schedule: Schedule, wanted: Callable[[], bool] = lambda: True
    ) -> Ints:
        guided = self.relaxed is not None and schedule is not FROM_SCRATCH
        guide = self.relaxed.guide if self.relaxed and guided else no_guide(self.problem.tables)

        def threads(where: Ints) -> int:
            if self.budget.now() - self._offered_at > max(duration / 40, self.quick_run):
                self._offer(where)
            proving = self.prover is not None and not self.prover.done()
            return self.threads - proving if self._going() and wanted() else 0

        where = self.annealer.run(start, duration, schedule, guide, threads)
        self._offer(where)
        LOG(
            self,
            "annealed",
            round(duration, 2),
            round(plan_cost(self.problem, where)),
            self.problem.unplaced_seconds(where),
        )
        return where

    def _offer(self, where: Ints) -> None:
        self._offered_at = self.budget.now()
        self.incumbent.offer(where, plan_cost(self.problem, where))


def _stalled(bounds: list[float], least_gain: float) -> bool:
    """Have the last two rounds gained less than this? The first few say nothing yet."""
    return len(bounds) >= 6 and max(bounds) - max(bounds[:-2]) < least_gain
