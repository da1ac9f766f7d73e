"""The best plan and the best proof so far, shared by the stages as they run side by side."""

import math
import threading
from typing import NamedTuple

import numpy as np

from engine.search.problem import Ints, Problem

# Up to this many pairs a case is small: the exact solver has a chance, and only the very best plan will do.
EXACT_PAIRS = 3_000
SMALL_CASE_GAP = 1e-5
CLOSED_GAP = 1e-4


class Best(NamedTuple):
    unplaced: int  # seconds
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
        self._charged = self._with_moves(where, cost)
        self.least_unplaced = 0
        self._bounds: list[Bound] = []
        self._lock = threading.Lock()

    def offer(self, where: Ints, cost: float) -> bool:
        """Keep the plan if it is the best yet. Costs here leave out the wholly pinned requests."""
        unplaced, charged = self.problem.unplaced_seconds(where), self._with_moves(where, cost)
        with self._lock:
            better = (unplaced, charged) < (self.best.unplaced, self._charged)
            if better:
                self.best, self._charged = Best(unplaced, cost, where.copy()), charged
        return better

    def _with_moves(self, where: Ints, cost: float) -> float:
        """Moves count in the choice of a plan, but are no part of its cost."""
        return cost + self.problem.move_cost * self.problem.moved(where)

    def prove(self, bound: Bound) -> None:
        if math.isfinite(bound.cost):
            with self._lock:
                self._bounds.append(bound)

    def bound(self, best: Best) -> float:
        """The best proof that applies to a plan. No rate is negative, so 0 always does."""
        with self._lock:
            proofs = [
                b.cost + b.per_second * (b.unplaced - best.unplaced)
                for b in self._bounds
                if b.unplaced >= best.unplaced
            ]
        # A claim that the plan itself refutes came from a solver's numerical fault, and proves nothing.
        return max([0.0, *(proof for proof in proofs if proof <= best.cost * (1 + 1e-6) + 1e-3)])

    def prove_unplaced(self, seconds: float) -> None:
        """Record that no plan leaves out less. Ads are whole, so it rounds up to a step of their lengths."""
        step = int(np.gcd.reduce(self.problem.orders.seconds))
        self.least_unplaced = max(self.least_unplaced, math.ceil(seconds / step - 1e-4) * step)

    def is_settled(self) -> bool:
        """Is the best plan proven to place all that can be placed, and to leave no saving worth a search?"""
        best = self.best
        gap = SMALL_CASE_GAP if self.problem.pair_count <= EXACT_PAIRS else CLOSED_GAP
        return best.unplaced <= self.least_unplaced and self._charged - self.bound(best) <= gap * best.cost + 1e-3
