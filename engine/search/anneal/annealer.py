"""Simulated annealing, with smoothed goals, on several threads at once.

At the true cost a search soon sticks: once a request meets its audience exactly, every move costs
far more than the temperature. So the goals on totals start out smoothed (see running_totals.py) and sharpen
as the plan cools. Each goal's dual follows its slope, which keeps a soft goal met on average.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from engine.search.anneal.assignment import new_assignment, set_assignment
from engine.search.anneal.moves import TRIES_PER_VISIT, Settings, sweep
from engine.search.anneal.running_mix import enter_mixes, new_mixes
from engine.search.anneal.running_totals import AUDIENCE, BUDGET, WEEKS, charge_needs, enter_plan, new_totals, slopes
from engine.search.base.clock import Clock
from engine.search.base.duals import Guidance
from engine.search.base.parameters import CURVE_AT, Curve, Parameters, Schedule
from engine.search.base.problem import Problem
from engine.support.arrays import Flags, Floats, Ints, rank_within

TRIES_PER_WORK = 10e6
WORK_PER_MIX = 0.5  # of a try, for each mix that its request has
VISITS_PER_CALL = 8192


def refining(parameters: Parameters, gap_per_ad: float) -> Schedule:
    """For a plan that is nearly right. `gap_per_ad` is what is left to gain, in typical steps.

    Annealing costs each ad about the temperature, so the run starts below that.
    """
    hot = np.clip(gap_per_ad / 2, *parameters.refining_from)
    return replace(parameters.refining, temperature=tuple(hot * np.array(parameters.refining.temperature)))


def quick_run(problem: Problem) -> float:
    """The length of the shortest run that is of use."""
    return max(problem.parameters.quick_run_tries * problem.usual_ads / _tries_per_work(problem), 0.02)


def _tries_per_work(problem: Problem) -> float:
    return TRIES_PER_WORK / (1 + WORK_PER_MIX * len(problem.mix.mixes) / max(len(problem.deals), 1))


class Annealer:
    def __init__(self, problem: Problem, clock: Clock, pool: Executor, rng: np.random.Generator) -> None:
        self.problem, self.clock, self.pool, self.rng = problem, clock, pool, rng
        self._workers: list[_Worker] = []

    def run(
        self,
        where: Ints,
        duration: float,
        schedule: Schedule,
        guidance: Guidance,
        threads: Callable[[Ints], int],
        taken: Flags | None = None,
    ) -> Ints:
        """Cool a plan once. Before each round `threads` sees the plan and says how many to use; 0 ends the run.

        It serves the choices in `taken`, by default those with a spot. One may end short: see `Problem.legal`.
        """
        taken = self.problem.taken(where) if taken is None else taken
        where, served = self.problem.declining(~taken, where), ~self.problem.members(~taken)
        if not served.any():
            self.clock.spend(duration)
            return where
        clock, start = self.clock, self.clock.now()
        goal_duals = np.column_stack([guidance.duals.request["mean"], guidance.duals.request["spend"]])
        tuning = self.problem.parameters
        shortest = max(self.problem.usual_ads * tuning.shortest_round_per_ad, min(duration / 20, 0.02))
        round_length = max(min(duration / tuning.rounds, tuning.longest_round), shortest)
        overrun = 0.0
        while clock.before(start + duration) and (count := threads(where)):
            until = min(clock.now() + round_length, start + duration)
            if start + duration - until < round_length / 2 + overrun:
                until = start + duration
            step = _Round(self.problem, schedule, (until - start) / duration, until, guidance, goal_duals)
            self._run_round(step, where, served, count)
            if self.problem.seeks_profit:
                # A run must not pass over its last round, the only one in which every deal surely gets its audience.
                overrun = max(clock.now() - until, 0.0)
        return where

    def _run_round(self, step: "_Round", where: Ints, served: Flags, threads: int) -> None:
        """Costs are per request, so threads that move different requests share nothing but the breaks."""
        worker_of = self._partition(served, threads)
        threads = int(worker_of.max()) + 1
        self._workers += [_Worker(self.problem, self.clock) for _ in range(threads - len(self._workers))]
        claimed_by = self.rng.integers(threads, size=self.problem.dummy + 1)
        jobs = [(step, where, worker_of == k, claimed_by == k, rng) for k, rng in enumerate(self.rng.spawn(threads))]
        others = [self.pool.submit(self._workers[k].run_round, *jobs[k]) for k in range(1, threads)]
        self._workers[0].run_round(*jobs[0])
        for other in others:
            other.result()
        for k, worker in enumerate(self._workers[:threads]):
            own = worker_of == k
            np.copyto(where, worker.assignment.where, where=own[self.problem.ads["request"]])
            gap = slopes(self.problem.tables, worker.running) - step.goal_duals
            step.goal_duals[own] += self.problem.parameters.dual_gain * gap[own]

    def _partition(self, served: Flags, threads: int) -> Ints:
        """A thread for each request that is served, at random. A category stays together, to trade breaks."""
        category, worker_of = self.problem.category[served], np.full(len(served), -1)
        sizes = np.bincount(category, np.bincount(self.problem.orders.request, self.problem.usual_sizes)[served])
        order = self.rng.permutation(len(sizes))
        middle = np.empty(len(sizes))
        middle[order] = np.cumsum(sizes[order]) - sizes[order] / 2
        worker_of[served] = np.unique((middle[category] * threads / sizes.sum()).astype(np.int64), return_inverse=True)[
            1
        ]
        return worker_of


class _Round:
    """The schedule at one point of a run, in the case's own money and viewers."""

    def __init__(
        self,
        problem: Problem,
        schedule: Schedule,
        progress: float,
        until: float,
        guidance: Guidance,
        goal_duals: Floats,
    ) -> None:
        def at(curve: Curve) -> float:
            return float(np.exp(np.interp(progress, CURVE_AT, np.log(curve))))

        self.until, self.guidance, self.goal_duals = until, guidance, goal_duals
        step = problem.typical_step
        temperature, self.per_unplaced_unit = step * at(schedule.temperature), step * at(schedule.unplaced)
        self.settings = Settings(temperature, problem.move_cost, problem.parameters.move_mix)
        self.curvature = self.settings.temperature / (problem.move_sizes**2 + 1e-12)
        self.curvature[:, [AUDIENCE, BUDGET]] *= at(schedule.curvature)
        self.curvature[:, WEEKS] *= at(schedule.week_curvature)


class _Worker:
    """One thread's working memory."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        self.running, self.mixes, self.assignment = new_totals(problem), new_mixes(problem), new_assignment(problem)

    def run_round(self, step: _Round, where: Ints, own: Flags, claimed: Flags, rng: np.random.Generator) -> None:
        tables, running = self.problem.tables, self.running
        running.goals["dual"], running.week["dual"] = step.goal_duals, step.guidance.duals.week
        running.smoothing["curvature"], running.smoothing["half_inverse"] = step.curvature, 0.5 / step.curvature
        charge_needs(self.problem, running, step.per_unplaced_unit)
        enter_plan(tables, running, where)
        enter_mixes(self.problem, self.mixes, where)
        set_assignment(self.problem, self.assignment, where, own, claimed)
        visits = self._visits(where, own)
        tries_per_work = _tries_per_work(self.problem)
        most = int(VISITS_PER_CALL * tries_per_work / TRIES_PER_WORK)
        count, turn = min(most, 50 * len(visits)), int(rng.integers(len(visits)))
        while True:
            seed = int(rng.integers(1, 1 << 62))
            sweep(tables, running, self.mixes, self.assignment, step.guidance, step.settings, visits, turn, count, seed)
            self.clock.spend(count * TRIES_PER_VISIT / tries_per_work + 2e-4)
            turn += count
            if not self.clock.before(step.until):
                return

    def _visits(self, where: Ints, own: Flags) -> Ints:
        problem, request = self.problem, self.problem.ads["request"]
        wanted, is_out = own[request], where == problem.dummy
        is_spare = is_out & (problem.deals["needs_ads"] == 0)[request]
        if is_spare.any():
            orders, spares = problem.orders, np.flatnonzero(is_spare)
            in_use = np.bincount(orders.of_ad, ~is_out)
            enough = 1 + problem.parameters.spares_visited * in_use + np.maximum(problem.usual_sizes / 2 - in_use, 0)
            wanted[spares] &= rank_within(orders.of_ad[spares]) < enough[orders.of_ad[spares]]
        visits, left_out = np.flatnonzero(wanted), np.flatnonzero(wanted & is_out & ~is_spare)
        if len(left_out):
            # An unplaced ad comes first in the objective, and has few places left to go.
            visits = np.concatenate([visits, np.repeat(left_out, min(len(visits) // (4 * len(left_out)), 50))])
        # Going through the ads week by week keeps the breaks that they try in the cache.
        weeks = problem.tables.breaks["week"][where[visits]].astype(np.uint16)
        return visits[np.argsort(weeks, kind="stable")].astype(np.int32)
