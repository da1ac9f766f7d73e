"""The best plan and the best proof so far, shared by the stages as they run side by side."""

import threading
from typing import NamedTuple

from engine.search.problem import Ints, Problem


class Best(NamedTuple):
    unplaced: int  # seconds; first, so that tuples compare as the objective ranks plans
    cost: float
    where: Ints


class Bound(NamedTuple):
    """No plan that leaves out `unplaced` seconds or fewer costs less than `cost`.

    Each second fewer adds at least `per_second`.
    """

    cost: float
    unplaced: int
    per_second: float = 0.0


class Incumbent:
    def __init__(self, problem: Problem, where: Ints, cost: float) -> None:
        self.problem = problem
        self.best = Best(problem.unplaced_seconds(where), cost, where.copy())
        self.least_unplaced = 0
        self._bounds: list[Bound] = []
        self._lock = threading.Lock()

    def offer(self, where: Ints, cost: float) -> bool:
        """Keep the plan if it is the best yet. Costs here leave out the wholly pinned requests."""
        unplaced = self.problem.unplaced_seconds(where)
        with self._lock:
            better = (unplaced, cost) < self.best[:2]
            if better:
                self.best = Best(unplaced, cost, where.copy())
        return better

    def prove(self, bound: Bound) -> None:
        with self._lock:
            self._bounds.append(bound)

    def bound(self, best: Best) -> float:
        """The best proof that applies to a plan. No rate is negative, so 0 always does."""
        with self._lock:
            proofs = [b.cost + b.per_second * (b.unplaced - best.unplaced) for b in self._bounds if b.unplaced >= best.unplaced]
        return max([0.0, *proofs])

    def within(self, gap: float) -> bool:
        """Is the best plan proven to place all that can be placed, and to be this close to the least cost?"""
        best = self.best
        slack = gap * (best.cost + self.problem.settled_cost) + 1e-4
        return best.unplaced <= self.least_unplaced and best.cost - self.bound(best) <= slack
