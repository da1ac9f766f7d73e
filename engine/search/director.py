"""Decides which stage runs when, and on how many threads.

One lane proves: it solves the relaxation, rounds it, and hands a small case to the exact solver.
The other improves the plan, and takes over the first one's thread when that has nothing left to
prove. With one thread, the two take turns.
"""

import logging
import math
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress

import numpy as np

from engine.appraisal import appraise
from engine.case import UNIT_SECONDS, Case
from engine.search.annealing import FROM_SCRATCH, Annealer, Schedule, quick_run, refining
from engine.search.budget import Budget, Ended
from engine.search.exact import LONGEST_IN_PROCESS, all_pairs, solve_exactly
from engine.search.formulation import Formulation
from engine.search.incumbent import EXACT_PAIRS, Bound, Incumbent
from engine.search.ledger import plan_cost
from engine.search.lengths import share_out_lengths
from engine.search.neighbourhoods import mend
from engine.search.placement import place_all_that_fits
from engine.search.prices import Guide, no_guide
from engine.search.problem import Ints
from engine.search.relaxation import Relaxation, Relaxed, stalled
from engine.search.rounding import round_point
from engine.search.warm import Compilers, is_warm

logger = logging.getLogger(__name__)

# Up to this many pairs, the exact solver is usually done before anything else would be.
TINY_PAIRS = 200
# Up to this many, it beats waiting for the compiler.
STOPGAP_PAIRS = 20_000
# With less time than this allows, it would not get past its first step.
EXACT_PAIRS_PER_SECOND = 1_000
SHORT_EXACT_TRY = 3.0
# Each run is this much longer than the last, so that good plans come early.
GROWTH = 2
SHORTEST_REFINING = 0.2
# The relaxation is good enough to round, and then good enough to leave, when it gains less than this share.
GAIN_BEFORE_ROUNDING, GAIN_AFTER_ROUNDING = 3e-3, 2e-5


class Director:
    def __init__(
        self, case: Case, incumbent: Incumbent, budget: Budget, pool: Executor, rng: np.random.Generator, threads: int
    ) -> None:
        self.case, self.incumbent, self.problem = case, incumbent, incumbent.problem
        self.budget, self.pool, self.threads = budget, pool, threads
        self.rng, self.prover_rng = rng.spawn(2)
        self.annealer, self.quick_run = Annealer(self.problem, budget, pool, self.rng), quick_run(self.problem)
        self.relaxation = Relaxation(self.problem, budget, self.prover_rng)
        self.bounds: list[float] = []
        self.relaxed: Relaxed | None = None
        self.rounded: Ints | None = None
        self.prover: Future[None] | None = None
        self._offered_at = self._rounding_took = 0.0

    def run(self) -> None:
        try:
            with suppress(Ended):
                self._search()
        finally:
            self.budget.end()
        if self.prover:
            self.prover.result()

    def _search(self) -> None:
        incumbent, budget = self.incumbent, self.budget
        # A run that must repeat itself may not depend on whether it had to wait.
        self._await_compiler(may_fill_in=not budget.counts_work)
        self._anneal(incumbent.best.where, min(self.quick_run, budget.left() / 5), FROM_SCRATCH)
        if self.problem.pair_count <= TINY_PAIRS:
            self._solve_exactly(min(LONGEST_IN_PROCESS, budget.left()))
        if self._going() and incumbent.best.unplaced > incumbent.least_unplaced:
            place_all_that_fits(incumbent, budget, self._share(0.3), self.pool, self.rng, self.threads)
        if self.threads == 1:
            self._relax_and_round()
        else:
            self.prover = self.pool.submit(self._prove)
            self._anneal_until_rounded()
        self._refine()

    def _going(self) -> bool:
        if self.incumbent.is_settled():
            self.budget.end()
        return self.budget.left() > 0

    def _share(self, part: float) -> float:
        """The moment at which this part of the remaining budget will be spent."""
        return self.budget.now() + part * self.budget.left()

    def _await_compiler(self, *, may_fill_in: bool) -> None:
        if is_warm():
            return
        if may_fill_in and self.problem.pair_count <= TINY_PAIRS:
            self._solve_exactly(min(LONGEST_IN_PROCESS, self.budget.left()))
        compilers = Compilers()
        if may_fill_in and self.problem.pair_count <= STOPGAP_PAIRS:
            self._solve_exactly(self.budget.left() / 2, compilers.busy)
        while compilers.busy() and self._going():
            self.budget.wait(0.05)

    def _prove(self) -> None:
        try:
            self._proof()
        except Ended:
            pass
        except MemoryError:
            logger.warning("The proof ran out of memory. The search goes on with the bound that it has.")

    def _proof(self) -> None:
        self._relax_and_round()
        self._prove_more(0.9 if self.problem.pair_count <= EXACT_PAIRS else 0.4)

    def _relax_and_round(self) -> None:
        self._relax(GAIN_BEFORE_ROUNDING, self._share(0.35))
        if self.relaxed and self._going():
            start = self.budget.now()
            self.rounded = round_point(self.relaxed.point, self.budget, self._share(0.35), self.prover_rng)
            self._rounding_took = self.budget.now() - start

    def _prove_more(self, part: float) -> None:
        until = self._share(part)
        self._relax(GAIN_AFTER_ROUNDING, until)
        # The exact solver answers only when it ends, so it has a short try before the long one.
        for longest in (SHORT_EXACT_TRY, math.inf):
            allowance = min(until - self.budget.now(), longest)
            if self.problem.pair_count <= min(EXACT_PAIRS, allowance * EXACT_PAIRS_PER_SECOND):
                self._solve_exactly(allowance)

    def _relax(self, least_gain: float, until: float) -> None:
        while self._going() and self.budget.before(until):
            if stalled(self.bounds, least_gain * max([self.problem.typical_step, *self.bounds])):
                return
            best = self.incumbent.best
            self.relaxed = self.relaxation.improve(best.where, best.unplaced)
            self.incumbent.prove(Bound(self.relaxed.bound, best.unplaced, self.relaxed.per_unplaced_second))
            self.bounds.append(self.relaxed.bound)

    def _solve_exactly(self, allowance: float, wanted: Callable[[], bool] = lambda: True) -> None:
        problem, incumbent, budget = self.problem, self.incumbent, self.budget

        def solve(model: Formulation, allowance: float) -> float:
            where, bound = solve_exactly(model, incumbent.best.where, budget, allowance, wanted)
            # Not by the compiled ledger, since this may run while that is being compiled.
            incumbent.offer(where, appraise(self.case, problem.spots(where)).cost.total - problem.settled_cost)
            return bound

        if self._going() and incumbent.best.unplaced > incumbent.least_unplaced:
            allowance /= 2
            units = solve(Formulation(problem.without_goals(), all_pairs(problem), None, budget), allowance)
            incumbent.prove_unplaced(units * UNIT_SECONDS)
        if self._going():
            unplaced = incumbent.best.unplaced
            model = Formulation(problem, all_pairs(problem), unplaced, budget, exact=True)
            incumbent.prove(Bound(solve(model, allowance), unplaced))

    def _anneal_until_rounded(self) -> None:
        def still_waiting() -> bool:
            return self.rounded is None and self._proving()

        duration = self.quick_run * GROWTH
        while self._going() and still_waiting():
            self._anneal(self.incumbent.best.where, duration, FROM_SCRATCH, still_waiting)
            duration *= GROWTH

    def _proving(self) -> bool:
        return self.prover is not None and not self.prover.done()

    def _refine(self) -> None:
        """Ever longer runs, from fresh roundings while those are cheap, and a last long one from the best plan."""
        budget, last_run = self.budget, self._share(0.5)
        where = self.incumbent.best.where if self.rounded is None else self.rounded
        duration, runs = min(max(self.quick_run * GROWTH, SHORTEST_REFINING), budget.left() / 4), 0
        while self._going() and budget.now() + duration < last_run:
            if (
                self.rounded is not None
                and self.relaxed
                and runs
                and runs % 2 == 0
                and self._rounding_took < duration / 2
            ):
                where = round_point(self.relaxed.point, budget, last_run, self.rng)
            elif runs:
                where = self._mend(where, duration / 2)
            where = self._anneal(where, duration, self._refining())
            duration, runs = duration * GROWTH, runs + 1
        if self.threads == 1:
            self._prove_more(0.4)
        self._anneal(self._mend(self.incumbent.best.where, budget.left() / 6), budget.left(), self._refining())

    def _refining(self) -> Schedule:
        best, problem = self.incumbent.best, self.problem
        return refining((best.cost - self.incumbent.bound(best)) / len(problem.ads) / problem.typical_step)

    def _mend(self, where: Ints, allowance: float) -> Ints:
        if not self.relaxed or not self._going():
            return where
        until = self.budget.now() + allowance
        where = share_out_lengths(self.problem, where, self.relaxed.guide.prices, self.budget, until, self.rng)
        # Setting the neighbourhoods up takes about as long as a quick run.
        if until - self.budget.now() < max(2 * self.quick_run, SHORTEST_REFINING):
            return where
        return mend(self.relaxed.point, where, self.budget, until, self.rng)

    def _anneal(
        self, start: Ints, duration: float, schedule: Schedule, wanted: Callable[[], bool] = lambda: True
    ) -> Ints:
        if not self._going():
            return start

        def threads(where: Ints) -> int:
            if self.budget.now() - self._offered_at > max(duration / 40, self.quick_run):
                self._offer(where)
            return self.threads - self._proving() if self._going() and wanted() else 0

        where = self.annealer.run(start, min(duration, self.budget.left()), schedule, self._guide(schedule), threads)
        self._offer(where)
        return where

    def _guide(self, schedule: Schedule) -> Guide:
        return self.relaxed.guide if self.relaxed and schedule is not FROM_SCRATCH else no_guide(self.problem.tables)

    def _offer(self, where: Ints) -> None:
        self._offered_at = self.budget.now()
        self.incumbent.offer(where, plan_cost(self.problem, where))
