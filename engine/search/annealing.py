"""Simulated annealing, with rounded goals, on several threads at once.

At the true cost a search soon sticks: once a request meets its audience exactly, every move costs
far more than the temperature. So the goals on totals start out rounded (see ledger.py) and stiffen
as the plan cools. Each goal's price follows its slope, which keeps a soft goal met on average.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from engine.search.board import new_board, set_board
from engine.search.budget import Budget
from engine.search.ledger import AUDIENCE, BUDGET, WEEKS, enter_plan, new_ledger, slopes
from engine.search.moves import TRIES_PER_VISIT, Heat, sweep
from engine.search.prices import Guide
from engine.search.problem import Flags, Floats, Ints, Problem

TRIES_PER_WORK = 10e6
VISITS_PER_CALL = 8192
ROUNDS = 200
LONGEST_ROUND = 0.5
# Setting a round up takes time for each ad, which must stay a small part of the round.
SHORTEST_ROUND_PER_AD = 1.5e-6
# How far each round moves a goal's price toward its slope.
PRICE_GAIN = 0.2

Curve = tuple[float, float, float, float]
CURVE_AT = (0.0, 0.6, 0.85, 1.0)


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """Each curve gives a value at the points CURVE_AT of a run, and is geometric between them."""

    temperature: Curve  # in typical steps
    stiffness: Curve  # what a typical move away from a met goal costs, in half temperatures
    week_stiffness: Curve
    unplaced: Curve  # the charge for a unit left out, in typical steps


FROM_SCRATCH = Schedule(
    temperature=(0.3, 0.03, 0.003, 0.0002),
    stiffness=(0.05, 1, 300, 1e8),
    week_stiffness=(1, 30, 1e3, 1e7),
    unplaced=(1e3, 1e3, 1e6, 1e8),
)


def refining(gap_per_ad: float) -> Schedule:
    """For a plan that is nearly right. `gap_per_ad` is what is left to gain, in typical steps.

    Heat costs each ad about the temperature, so the run starts below that.
    """
    hot = min(max(gap_per_ad / 2, 1e-4), 1e-3)
    return Schedule(
        temperature=(hot, hot / 2, hot / 6, hot / 50),
        stiffness=(3, 50, 1e5, 1e10),
        week_stiffness=(30, 1e3, 1e5, 1e9),
        unplaced=(1, 1e6, 1e7, 1e8),
    )


def quick_run(problem: Problem) -> float:
    """The shortest run that is of use: about a hundred tries for each ad."""
    return max(100 * len(problem.ads) / TRIES_PER_WORK, 0.02)


class Annealer:
    def __init__(self, problem: Problem, budget: Budget, pool: Executor, rng: np.random.Generator) -> None:
        self.problem, self.budget, self.pool, self.rng = problem, budget, pool, rng
        self._hands: list[_Hand] = []

    def run(
        self, where: Ints, duration: float, schedule: Schedule, guide: Guide, threads: Callable[[Ints], int]
    ) -> Ints:
        """Cool a plan once. Before each round `threads` sees the plan and says how many to use; 0 ends the run."""
        budget, where, start = self.budget, where.copy(), self.budget.now()
        goal_prices = np.column_stack([guide.prices.request["mean"], guide.prices.request["spend"]])
        round_length = max(
            min(duration / ROUNDS, LONGEST_ROUND), len(where) * SHORTEST_ROUND_PER_AD, min(duration / 20, 0.02)
        )
        while budget.before(start + duration) and (count := threads(where)):
            until = min(budget.now() + round_length, start + duration)
            if start + duration - until < round_length / 2:
                until = start + duration
            step = _Round(self.problem, schedule, (until - start) / duration, until, guide, goal_prices)
            self._play(step, where, count)
        return where

    def _play(self, step: "_Round", where: Ints, threads: int) -> None:
        """Costs are per request, so threads that move different requests share nothing but the breaks."""
        hand_of = self._deal(threads)
        threads = int(hand_of.max()) + 1
        self._hands += [_Hand(self.problem, self.budget) for _ in range(threads - len(self._hands))]
        claimed_by = self.rng.integers(threads, size=self.problem.shelf + 1)
        jobs = [(step, where, hand_of == k, claimed_by == k, rng) for k, rng in enumerate(self.rng.spawn(threads))]
        others = [self.pool.submit(self._hands[k].play, *jobs[k]) for k in range(1, threads)]
        self._hands[0].play(*jobs[0])
        for other in others:
            other.result()
        for k, hand in enumerate(self._hands[:threads]):
            own = hand_of == k
            np.copyto(where, hand.board.where, where=own[self.problem.ads["request"]])
            step.goal_prices[own] += PRICE_GAIN * (slopes(self.problem.tables, hand.ledger) - step.goal_prices)[own]

    def _deal(self, threads: int) -> Ints:
        """A thread for each request, at random, with each category kept together so that it can trade breaks."""
        category = self.problem.category
        sizes = np.bincount(category, self.problem.tables.terms["ad_count"])
        order = self.rng.permutation(len(sizes))
        middle = np.empty(len(sizes))
        middle[order] = np.cumsum(sizes[order]) - sizes[order] / 2
        return np.unique((middle * threads / sizes.sum()).astype(np.int64), return_inverse=True)[1][category]


class _Round:
    """The schedule at one point of a run, in the case's own money and viewers."""

    def __init__(
        self, problem: Problem, schedule: Schedule, progress: float, until: float, guide: Guide, goal_prices: Floats
    ) -> None:
        def at(curve: Curve) -> float:
            return float(np.exp(np.interp(progress, CURVE_AT, np.log(curve))))

        self.until, self.guide, self.goal_prices = until, guide, goal_prices
        step = problem.typical_step
        self.heat = Heat(step * at(schedule.temperature), step * at(schedule.unplaced), problem.move_cost)
        self.stiffness = self.heat.temperature / (problem.swings**2 + 1e-12)
        self.stiffness[:, [AUDIENCE, BUDGET]] *= at(schedule.stiffness)
        self.stiffness[:, WEEKS] *= at(schedule.week_stiffness)


class _Hand:
    """One thread's working memory."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.ledger, self.board = new_ledger(problem.tables), new_board(problem)

    def play(self, step: _Round, where: Ints, own: Flags, claimed: Flags, rng: np.random.Generator) -> None:
        tables, ledger = self.problem.tables, self.ledger
        ledger.goals["price"], ledger.week["price"] = step.goal_prices, step.guide.prices.week
        ledger.bends["stiffness"], ledger.bends["give"] = step.stiffness, 0.5 / step.stiffness
        enter_plan(tables, ledger, where)
        set_board(self.problem, self.board, where, own, claimed)

        # Going through the ads week by week keeps the breaks that they try in the cache.
        visits = np.flatnonzero(own[self.problem.ads["request"]]).astype(np.int32)
        shelved = visits[where[visits] == self.problem.shelf]
        if len(shelved):
            # An ad on the shelf comes first in the objective, and has few places left to go.
            visits = np.concatenate([visits, np.repeat(shelved, min(len(visits) // (4 * len(shelved)), 50))])
        visits = visits[np.argsort(tables.breaks["week"][where[visits]].astype(np.uint16), kind="stable")]
        count, turn = min(VISITS_PER_CALL, 50 * len(visits)), int(rng.integers(len(visits)))
        while True:
            seed = int(rng.integers(1, 1 << 62))
            sweep(tables, ledger, self.board, step.guide, step.heat, visits, turn, count, seed)
            self.budget.spend(count * TRIES_PER_VISIT / TRIES_PER_WORK + 2e-4)
            turn += count
            if not self.budget.before(step.until):
                return
