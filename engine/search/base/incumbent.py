"""The best plan and the best proof so far, shared by the stages as they run side by side."""

import logging
import math
import threading
from typing import NamedTuple

import numpy as np

from engine.search.base.problem import Problem
from engine.support.arrays import Ints

logger = logging.getLogger(__name__)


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
        self._bounds: set[Bound] = set()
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
                self._bounds.add(bound)

    def bound(self, best: Best) -> float:
        """The best proof that applies to a plan. No rate is negative, so 0 always does."""
        with self._lock:
            applying = [b for b in self._bounds if b.unplaced >= best.unplaced]
            proofs = {b: b.cost + b.per_second * (b.unplaced - best.unplaced) for b in applying}
            for refuted in [b for b, proof in proofs.items() if proof > best.cost * (1 + 1e-6) + 1e-3]:
                # A fault of the search or of a solver. The plan is still good, so the search goes on without it.
                logger.error("A plan of cost %r refutes the bound %r, which is dropped", best.cost, proofs.pop(refuted))
                self._bounds.remove(refuted)
        return max([0.0, *proofs.values()])

    def prove_unplaced(self, seconds: float) -> None:
        """Record that no plan leaves out less. Ads are whole, so it rounds up to a step of their lengths."""
        step = 1 if self.problem.owes_audience.any() else int(np.gcd.reduce(self.problem.orders.seconds))
        self.least_unplaced = max(self.least_unplaced, math.ceil(seconds / step - 1e-4) * step)

    def is_settled(self) -> bool:
        """Is the best plan proven to place all that can be placed, and to leave no saving worth a search?"""
        best, parameters = self.best, self.problem.parameters
        gap = parameters.small_case_gap if self.problem.pair_count <= parameters.exact_pairs else parameters.closed_gap
        most_profit = self.problem.most_profit
        whole = best.cost if most_profit is None else abs(most_profit - self.problem.fixed_cost - best.cost)
        return best.unplaced <= self.least_unplaced and self._charged - self.bound(best) <= gap * whole + 1e-3
