"""The linear relaxation, solved over a working set of pairs that pricing keeps up to date.

A network has tens of millions of pairs, but the relaxation needs only a few for each ad.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.search.base.clock import Clock
from engine.search.base.duals import Guidance, candidate_lists
from engine.search.base.problem import Problem
from engine.search.relaxation.formulation import Formulation, Keyed, Pairs
from engine.search.relaxation.pricing import price
from engine.search.relaxation.primal_dual import PrimalDual
from engine.search.relaxation.program import NO_ROW
from engine.support.arrays import Flags, Floats, Ints

IN_USE = 1e-3


class Point(NamedTuple):
    """A near solution of a program."""

    model: Formulation
    x: Floats
    duals: Floats

    @property
    def shares(self) -> Floats:
        """How much of an ad each pair holds."""
        return self.x[self.model.pair_columns]

    @property
    def declined(self) -> Floats:
        """How much of each choice is declined."""
        return self.x[self.model.declined_columns]

    def reduced_costs(self) -> Floats:
        """How much each pair would add to the cost, at these prices."""
        program = self.model.program
        return np.asarray(program.cost + program.matrix.T @ self.duals)[self.model.pair_columns]

    def carried_to(self, model: Formulation) -> "Point":
        """The same point in a program over other pairs. New pairs and rows start at 0."""
        x, duals, old = np.zeros(len(model.program.cost)), np.zeros(len(model.program.rows)), self.model
        _, in_old, in_new = np.intersect1d(old.pair_keys, model.pair_keys, assume_unique=True, return_indices=True)
        x[in_new] = self.x[in_old]
        x[len(model.pair_columns) :] = self.x[len(old.pair_columns) :]
        duals[: model.steady_rows] = self.duals[: old.steady_rows]
        _carry(old.clique_rows, self.duals, model.clique_rows, duals)
        _carry(old.cap_rows, self.duals, model.cap_rows, duals)
        return Point(model, x, duals)


class Relaxed(NamedTuple):
    point: Point
    bound: float
    per_unplaced_second: float
    margins: Floats  # by choice: what taking it gains over declining it, at these duals
    guidance: Guidance

    @property
    def taken(self) -> Flags:
        return self.point.declined < 0.5

    def bound_given(self, decided: Ints) -> float:
        """For the plans that take the choices marked 1 and decline those marked -1."""
        against = decided * np.sign(self.margins) < 0
        return self.bound + float(np.abs(self.margins[against]).sum())


class Relaxation:
    def __init__(self, problem: Problem, clock: Clock, rng: np.random.Generator) -> None:
        self.problem, self.clock, self.rng = problem, clock, rng
        self._weight = problem.typical_step * problem.parameters.primal_weight[0]
        self._steps = float(problem.parameters.first_steps)
        self._keys: Ints = np.zeros(0, dtype=np.int64)
        self._point: Point | None = None

    def improve(self, where: Ints, unplaced_seconds: int | None, decided: Ints | None = None) -> Relaxed:
        """One round: take steps, price every pair, and renew the working set.

        `where` is a plan that leaves out no more than asked. Its pairs keep the program solvable.
        """
        problem = self.problem
        pairs = Pairs.from_keys(problem, union(self._keys, Pairs.of_plan(problem, where).keys(problem)))
        if decided is not None:
            pairs = pairs.without(problem, decided < 0)
        model = Formulation(problem, pairs, unplaced_seconds, self.clock, decided=decided)
        point = self._step(self._first_point(model) if self._point is None else self._point.carried_to(model))

        besides = max(problem.parameters.pairs_added_besides // len(problem.usual_sizes), 8)
        wanted = (problem.usual_sizes * problem.parameters.pairs_added_per_ad + besides).astype(np.int64)
        priced = price(model, point.duals, wanted, self.clock, self.rng)
        self.clock.spend(problem.pair_count / 1e8 + model.program.matrix.nnz / 5e6 + 0.005)
        self._point, self._keys = point, union(self._worth_keeping(point), priced.promising.keys(problem))
        order, at = (side[point.shares > IN_USE] for side in model.pairs)
        candidates = candidate_lists(problem.tables, problem.orders.request[order], at)
        return Relaxed(
            point, priced.bound, priced.per_unplaced_second, priced.margins, Guidance(priced.duals, candidates)
        )

    def _first_point(self, model: Formulation) -> Point:
        x = np.zeros(len(model.program.cost))
        x[model.pair_columns] = 1
        return Point(model, x, np.zeros(len(model.program.rows)))

    def _step(self, start: Point) -> Point:
        solver = PrimalDual(start.model.program, start.x, start.duals, self.clock)
        tuning = self.problem.parameters
        _, least, most = (weight * self.problem.typical_step for weight in tuning.primal_weight)
        for _ in range(2):
            solver.advance(int(self._steps / 2), self._weight)
            # The steps are balanced when the duals and the columns have equally far to go.
            primal, dual = solver.travelled()
            if primal > 1e-9 and dual > 1e-9:
                self._weight = min(max(math.sqrt(self._weight * dual / primal), least), most)
        self._steps = min(self._steps * tuning.step_growth, tuning.most_steps)
        return Point(start.model, solver.x, solver.duals)

    def _worth_keeping(self, point: Point) -> Ints:
        """The pairs in use, then those nearest to being used."""
        model, room = point.model, int(self.problem.parameters.pairs_kept_per_ad * self.problem.usual_ads) + 2000
        if len(model.pair_keys) <= room:
            return model.pair_keys
        reduced = point.reduced_costs()
        used = point.shares > 0
        room = min(max(room, int(used.sum())), len(reduced) - 1)
        return model.pair_keys[np.argpartition(np.where(used, -np.inf, reduced), room)[:room]]


def stalled(bounds: list[float], least_gain: float) -> bool:
    """Are the last rounds all this close to the best? A dip means that the prices are still on the move."""
    return len(bounds) >= 6 and max(bounds) - min(bounds[-3:]) < least_gain


def union(first: Ints, second: Ints) -> Ints:
    # np.union1d hashes, which is several times slower than sorting at these sizes.
    keys = np.sort(np.concatenate([first, second]))
    return keys[np.diff(keys, prepend=-1) != 0]


def _carry(old: Keyed, old_duals: Floats, new: Keyed, duals: Floats) -> None:
    _, in_old, in_new = np.intersect1d(old.keys, new.keys, assume_unique=True, return_indices=True)
    old_rows, new_rows = old.rows[in_old], new.rows[in_new]
    both = (old_rows != NO_ROW) & (new_rows != NO_ROW)
    duals[new_rows[both]] = old_duals[old_rows[both]]
