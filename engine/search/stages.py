"""Decides which stage runs when, and on how many threads.

One thread proves: it solves the relaxation, rounds it, and hands a small case to the exact solver.
The others improve the plan, and the first joins them when it has nothing left to prove. With one
thread, proving and improving take turns.
"""

import logging
import math
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress

import numpy as np

from engine.model.case import UNIT_SECONDS, Case
from engine.search.anneal.annealer import Annealer, quick_run, refining
from engine.search.anneal.running_totals import plan_cost
from engine.search.base.clock import Clock, Ended
from engine.search.base.duals import Guidance, no_guidance
from engine.search.base.encoding import appraised_cost
from engine.search.base.incumbent import Bound, Incumbent
from engine.search.base.parameters import Schedule
from engine.search.lengths import share_out_lengths
from engine.search.mip.exact import all_pairs, solve_exactly
from engine.search.mip.lns import large_neighbourhood_search
from engine.search.placement import place_all_that_fits
from engine.search.precompile import Compilers, is_compiled, load_annealer
from engine.search.relaxation.branching import branch_and_bound, dive
from engine.search.relaxation.column_generation import Relaxation, Relaxed, stalled
from engine.search.relaxation.formulation import Formulation
from engine.search.relaxation.rounding import round_point
from engine.search.swaps import Swaps
from engine.support.arrays import Flags, Ints

logger = logging.getLogger(__name__)


class Search:
    def __init__(
        self, case: Case, incumbent: Incumbent, clock: Clock, pool: Executor, rng: np.random.Generator, threads: int
    ) -> None:
        self.case, self.incumbent, self.problem = case, incumbent, incumbent.problem
        self.clock, self.pool, self.threads, self.tuning = clock, pool, threads, self.problem.parameters
        self.rng, self.prover_rng = rng.spawn(2)
        self.annealer, self.quick_run = Annealer(self.problem, clock, pool, self.rng), quick_run(self.problem)
        self.relaxation = Relaxation(self.problem, clock, self.prover_rng)
        self.swaps = Swaps(incumbent)
        self.bounds: list[float] = []
        self.relaxed: Relaxed | None = None
        self.chosen: Relaxed | None = None  # the same, with each optional deal taken or declined
        self.rounded: Ints | None = None
        self.prover: Future[None] | None = None
        self.had_time = False  # for a run of any use, once all was loaded
        self._offered_at = self._rounding_took = 0.0

    def run(self) -> None:
        try:
            with suppress(Ended):
                self._search()
        finally:
            self.clock.end()
        if self.prover:
            self.prover.result()

    def _search(self) -> None:
        incumbent, clock = self.incumbent, self.clock
        # A run that must repeat itself may not depend on whether it had to wait.
        self._await_compiler(may_fill_in=not clock.counts_work)
        self._anneal(incumbent.best.where, min(self.quick_run, clock.left() / 5), self.tuning.from_scratch)
        if self.problem.pair_count <= self.tuning.tiny_pairs:
            self._solve_exactly(min(self.tuning.longest_in_process, clock.left()))
        self._place_all_that_fits()
        if self.threads == 1:
            self._relax_and_round()
        else:
            self.prover = self.pool.submit(self._prove)
            self._anneal_until_rounded()
        self._refine()

    def _going(self) -> bool:
        if self.incumbent.is_settled():
            self.clock.end()
        return self.clock.left() > 0

    def _share(self, part: float) -> float:
        """The moment at which this part of the remaining time or work will be spent."""
        return self.clock.now() + part * self.clock.left()

    def _place_all_that_fits(self) -> None:
        if self._going() and self.incumbent.best.unplaced > self.incumbent.least_unplaced:
            until = self._share(self.tuning.placing_share)
            place_all_that_fits(self.incumbent, self.clock, until, self.pool, self.rng, self.threads)

    def _first_run(self) -> float:
        return min(max(self.quick_run * self.tuning.run_growth, self.tuning.shortest_refining), self.clock.left() / 4)

    def _await_compiler(self, *, may_fill_in: bool) -> None:
        """Loading comes first too, or it would use up the first run, which would then end hot."""
        if not is_compiled():
            self._compile(may_fill_in=may_fill_in)
        if is_compiled() and self._going():
            load_annealer()
        self.had_time = self.clock.left() >= max(self.quick_run, self.tuning.shortest_search)

    def _compile(self, *, may_fill_in: bool) -> None:
        if may_fill_in and self.problem.pair_count <= self.tuning.tiny_pairs:
            self._solve_exactly(min(self.tuning.longest_in_process, self.clock.left()))
        compilers = Compilers()
        if may_fill_in and self.problem.pair_count <= self.tuning.stopgap_pairs:
            self._solve_exactly(self.clock.left() / 2, compilers.busy)
        while compilers.busy() and self._going():
            self.clock.wait(0.05)

    def _prove(self) -> None:
        try:
            self._proof()
        except Ended:
            pass
        except MemoryError:
            logger.warning("The proof ran out of memory. The search goes on with the bound that it has.")

    def _proof(self) -> None:
        self._relax_and_round()
        is_small = self.problem.pair_count <= self.tuning.exact_pairs
        self._prove_more(self.tuning.long_proof_share if is_small else self.tuning.proof_share)

    def _relax_and_choose(self) -> None:
        self._relax(self.tuning.gain_before_rounding, self._share(self.tuning.first_relaxation_share))
        if self.relaxed and self._going():
            self.chosen = dive(self.relaxation, self.relaxed, self.incumbent.best, self._share(self.tuning.dive_share))

    def _relax_and_round(self) -> None:
        self._relax_and_choose()
        if self.chosen and self._going():
            start, until = self.clock.now(), self._share(self.tuning.rounding_share)
            self.rounded = round_point(self.chosen.point, self.clock, until, self.prover_rng)
            self._rounding_took = self.clock.now() - start
            self.swaps.is_new(self.chosen.taken)

    def _prove_more(self, part: float) -> None:
        until = self._share(part)
        if self.problem.choice_count and self.problem.pair_count > self.tuning.tiny_pairs:
            self._relax(self.tuning.gain_after_rounding, self._share(part * (1 - self.tuning.branching_share)))
            if self.relaxed and self._going():
                self.chosen = branch_and_bound(self.relaxation, self.relaxed, self.incumbent, until) or self.chosen
        self._relax(self.tuning.gain_after_rounding, until)
        # The exact solver answers only when it ends, so it has a short try before the long one.
        for longest in (self.tuning.short_exact_try, math.inf):
            allowance = min(until - self.clock.now(), longest)
            if self.problem.pair_count <= min(self.tuning.exact_pairs, allowance * self.tuning.exact_pairs_per_second):
                self._solve_exactly(allowance)

    def _relax(self, least_gain: float, until: float) -> None:
        while self._going() and self.clock.before(until):
            if stalled(self.bounds, least_gain * max([self.problem.typical_step, *self.bounds])):
                return
            best = self.incumbent.best
            self.relaxed = self.relaxation.improve(best.where, best.unplaced)
            self.incumbent.prove(Bound(self.relaxed.bound, best.unplaced, self.relaxed.per_unplaced_second))
            self.bounds.append(self.relaxed.bound)
            if not self.problem.choice_count:
                self.chosen = self.relaxed

    def _solve_exactly(self, allowance: float, wanted: Callable[[], bool] = lambda: True) -> None:
        problem, incumbent, clock = self.problem, self.incumbent, self.clock

        def solve(model: Formulation, allowance: float) -> float:
            where, bound = solve_exactly(model, incumbent.best.where, clock, allowance, wanted)
            # Not by the compiled totals, since this may run while that is being compiled.
            where = problem.legal(where)
            incumbent.offer(where, appraised_cost(self.case, problem, where))
            return bound

        if self._going() and incumbent.best.unplaced > incumbent.least_unplaced:
            allowance /= 2
            units = solve(Formulation(problem.without_goals(), all_pairs(problem), None, clock, exact=True), allowance)
            incumbent.prove_unplaced(units * UNIT_SECONDS)
        if self._going():
            unplaced = incumbent.best.unplaced
            model = Formulation(problem, all_pairs(problem), unplaced, clock, exact=True)
            incumbent.prove(Bound(solve(model, allowance), unplaced))

    def _anneal_until_rounded(self) -> None:
        def still_waiting() -> bool:
            return self.rounded is None and self._proving()

        duration = self.quick_run * self.tuning.run_growth
        while self._going() and still_waiting():
            self._anneal(self.incumbent.best.where, duration, self.tuning.from_scratch, still_waiting)
            duration *= self.tuning.run_growth

    def _proving(self) -> bool:
        return self.prover is not None and not self.prover.done()

    def _refine(self) -> None:
        """Ever longer runs, from fresh roundings while those are cheap, and a last long one from the best plan."""
        clock, last_run = self.clock, self._share(self.tuning.last_run_after)
        where = self.incumbent.best.where if self.rounded is None else self.rounded
        # Rounding can leave a small deal without a spot, so the annealer is told which deals it stood for.
        taken = self.chosen.taken if self.chosen and self.rounded is not None else None
        duration, runs = self._first_run(), 0
        while self._going() and clock.now() + duration < last_run:
            can_round = self.rounded is not None and self._rounding_took < duration / 2
            if can_round and self.chosen and runs and runs % 2 == 0:
                where, taken = round_point(self.chosen.point, clock, last_run, self.rng), self.chosen.taken
            elif runs:
                where, taken = self._search_neighbourhoods(where, duration / 2), None
            where = self._repaired(self._anneal(where, duration, self._refining(), taken=taken), duration)
            duration, runs = duration * self.tuning.run_growth, runs + 1
        if not runs and self.problem.seeks_profit:
            # The best plan has no optional deals until a rounded one has been refined.
            where = self._anneal(where, clock.left() * self.tuning.last_run_after, self._refining(), taken=taken)
            self._repaired(where, clock.left() / 2)
        if self.threads == 1:
            self._prove_more(self.tuning.proof_share)
        where = self._search_neighbourhoods(self.incumbent.best.where, clock.left() / 6)
        self._anneal(where, clock.left(), self._refining())

    def _repaired(self, where: Ints, duration: float) -> Ints:
        """Where required deals fill the breaks, a refined plan may place less than the best, and yet earn far more."""
        problem, best = self.problem, self.incumbent.best
        if not problem.seeks_profit or problem.unplaced_seconds(where) <= best.unplaced:
            return where
        bound = self.incumbent.bound(best)
        is_far_better = plan_cost(problem, problem.legal(where)) - bound < (best.cost - bound) / 2
        return self._anneal(where, duration, self.tuning.repairing) if is_far_better else where

    def _refining(self) -> Schedule:
        best, problem = self.incumbent.best, self.problem
        return refining(
            self.tuning, (best.cost - self.incumbent.bound(best)) / problem.usual_ads / problem.typical_step
        )

    def _search_neighbourhoods(self, where: Ints, allowance: float) -> Ints:
        if not self.relaxed or not self._going():
            return where
        until = self.clock.now() + allowance
        if self.problem.seeks_profit:
            self._swap_deals(until, self._refining())
            return self.incumbent.best.where
        where = share_out_lengths(self.problem, where, self.relaxed.guidance.duals, self.clock, until, self.rng)
        # Setting the neighbourhoods up takes about as long as a quick run.
        if until - self.clock.now() < max(2 * self.quick_run, self.tuning.shortest_refining):
            return where
        return large_neighbourhood_search(self.relaxed.point, where, self.clock, until, self.rng)

    def _swap_deals(self, until: float, schedule: Schedule) -> None:
        """Give other sets of deals a short run each: first the relaxation's latest, then those near the best plan's."""
        duration = self.tuning.swap_runs * self.quick_run
        while self.problem.choice_count and self.relaxed and self._going() and self.clock.before(until - duration):
            start = self.incumbent.best.where
            if self.chosen and self.swaps.is_new(self.chosen.taken):
                start = start if self.problem.move_cost else round_point(self.chosen.point, self.clock, until, self.rng)
                self._anneal(start, duration, schedule, taken=self.chosen.taken)
            elif (other := self.swaps.next(self.relaxed)) is not None:
                self._anneal(start, duration, schedule, taken=other)
            else:
                return

    def _anneal(
        self,
        start: Ints,
        duration: float,
        schedule: Schedule,
        wanted: Callable[[], bool] = lambda: True,
        taken: Flags | None = None,
    ) -> Ints:
        if not self._going():
            return start

        def threads(where: Ints) -> int:
            if self.clock.now() - self._offered_at > max(duration / 40, self.quick_run):
                self._offer(where)
            return self.threads - self._proving() if self._going() and wanted() else 0

        where = self.annealer.run(
            start, min(duration, self.clock.left()), schedule, self._guidance(schedule), threads, taken
        )
        self._offer(where)
        return where

    def _guidance(self, schedule: Schedule) -> Guidance:
        is_refining = schedule is not self.tuning.from_scratch
        return self.chosen.guidance if self.chosen and is_refining else no_guidance(self.problem.tables)

    def _offer(self, where: Ints) -> None:
        self._offered_at = self.clock.now()
        where = self.problem.legal(where)
        self.incumbent.offer(where, plan_cost(self.problem, where))
