"""Solves a program approximately by the primal-dual hybrid gradient method, with Halpern's anchoring.

It is the method of OR-Tools' PDLP. This one also projects on cones, and can be handed new columns
between any two steps, which pricing needs.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.search.base.clock import Clock
from engine.search.base.compiled import kernel
from engine.search.base.problem import record
from engine.search.relaxation.program import NO_CONE, Program
from engine.support.arrays import Floats, Ints, Records

ENTRIES_PER_WORK = 3e8
WORK_PER_CALL = 0.05

# `value` is the iterate, which may stray outside its limits; `settled` is its last projection.
COLUMN = np.dtype([(name, "f4") for name in ("value", "anchor", "settled", "cost", "upper", "step")])
DUAL = record(floats="anchor settled step")


class _Matrix(NamedTuple):
    start: Ints
    row: Ints
    entry: Floats


class PrimalDual:
    def __init__(self, program: Program, x: Floats, duals: Floats, clock: Clock) -> None:
        # With like columns side by side, the processor foresees the branches of the inner loop.
        self._order = np.argsort(np.diff(program.matrix.indptr).astype(np.uint16) * 2 + (x > 0), kind="stable")
        matrix, self._rows, self._clock = program.matrix[:, self._order], program.rows, clock
        self._matrix = _Matrix(
            matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.astype(np.float32)
        )
        self._columns = np.zeros(len(x), dtype=COLUMN)
        self._columns["upper"], self._columns["settled"] = program.upper[self._order], x[self._order]
        self.set_cost(program.cost)
        self._duals = np.zeros(len(duals), dtype=DUAL)
        self._duals["settled"] = duals

        # Pock and Chambolle's steps, which converge without a search. A cone's rows must share one.
        size = abs(matrix)
        self._column_size, self._row_size = np.maximum(size.sum(axis=0), 1e-3), np.maximum(size.sum(axis=1), 1e-3)
        in_cone = np.flatnonzero(self._rows["cone"] != NO_CONE)
        firsts = np.flatnonzero(np.diff(self._rows["cone"][in_cone], prepend=NO_CONE))
        self._cones = np.append(in_cone[firsts], in_cone[-1:] + 1)
        if len(firsts):
            largest = np.maximum.reduceat(self._row_size[in_cone], firsts)
            self._row_size[in_cone] = np.repeat(largest, np.diff(self._cones))
        self._y, self._activity = np.zeros(len(duals)), np.zeros(len(duals))

    @property
    def x(self) -> Floats:
        x = np.empty(len(self._order))
        x[self._order] = self._columns["settled"]
        return x

    @property
    def duals(self) -> Floats:
        return self._duals["settled"].copy()

    def set_cost(self, cost: Floats) -> None:
        self._columns["cost"] = cost[self._order]

    def advance(self, steps: int, weight: float) -> None:
        """Anchor at the last point and take steps. `weight` is about how much money a unit of `x` is worth."""
        columns, duals, work = self._columns, self._duals, (len(self._matrix.row) + 1000) / ENTRIES_PER_WORK
        columns["value"] = columns["anchor"] = columns["settled"]
        self._y[:] = duals["anchor"] = duals["settled"]
        columns["step"], duals["step"] = 1 / (weight * self._column_size), weight / self._row_size
        stride = math.ceil(WORK_PER_CALL / work)
        for first in range(0, steps, stride):
            if self._clock.left() > 0:
                end = min(first + stride, steps)
                _step(self._matrix, columns, self._rows, duals, self._cones, self._y, self._activity, first, end)
                self._clock.spend((end - first) * work)

    def travelled(self) -> tuple[float, float]:
        """How far the columns and the duals have moved since they were anchored."""
        primal = (self._columns["settled"] - self._columns["anchor"]) ** 2 * self._column_size
        dual = (self._duals["settled"] - self._duals["anchor"]) ** 2 * self._row_size
        return math.sqrt(primal.sum()), math.sqrt(dual.sum())


@kernel
def _step(
    matrix: _Matrix,
    columns: Records,
    rows: Records,
    duals: Records,
    cones: Ints,
    y: Floats,
    activity: Floats,
    first_step: int,
    end_step: int,
) -> None:
    for step in range(first_step, end_step):
        pull = 1 / (step + 2)
        for j in range(len(columns)):
            column, first, end = columns[j], matrix.start[j], matrix.start[j + 1]
            slope = np.float64(column.cost)
            for k in range(first, end):
                slope += matrix.entry[k] * y[matrix.row[k]]
            settled = min(max(column.value - column.step * slope, 0.0), column.upper)
            reflected = 2 * settled - column.value
            column.settled = settled
            column.value = reflected + pull * (column.anchor - reflected)
            if reflected != 0:
                for k in range(first, end):
                    activity[matrix.row[k]] += matrix.entry[k] * reflected

        for i in range(len(rows)):
            row, dual = rows[i], duals[i]
            moved = y[i] + dual.step * (activity[i] + row.offset - row.low)
            activity[i] = 0.0
            if row.cone == NO_CONE:
                moved = min(moved, max(moved - dual.step * (row.high - row.low), row.between))
                moved = min(max(moved, -row.short), row.over)
            dual.settled = moved

        for cone in range(len(cones) - 1):
            head, squares = duals[cones[cone]], 0.0
            for i in range(cones[cone] + 1, cones[cone + 1]):
                squares += duals[i].settled ** 2
            length = math.sqrt(squares)
            if length > -head.settled:
                radius = max((length - head.settled) / 2, 0.0)
                head.settled = -radius
                for i in range(cones[cone] + 1, cones[cone + 1]):
                    duals[i].settled *= radius / max(length, 1e-300)

        for i in range(len(rows)):
            reflected = 2 * duals[i].settled - y[i]
            y[i] = reflected + pull * (duals[i].anchor - reflected)
