"""A mathematical program in the one form that both the relaxation and the exact solver read.

    minimise  cost · x + Σ over rows  f(A x + offset),   0 ≤ x ≤ upper

Each row's `f` is convex and has three straight pieces, so one row is a whole goal. A hard rule
has an infinite slope. The rows of a cone have no `f`: the first is at least the length of the rest.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from engine.search.base.problem import record
from engine.support.arrays import Floats, Ints, Records

# `f` is `at_low` at `low`, rises by `short` below it, by `between` up to `high`, and by `over` above that.
ROW = record(ints="cone", floats="low high at_low short between over offset")
NO_ROW = NO_COLUMN = NO_CONE = -1
FIXED = -2  # in place of a column: the entry is a constant, and goes into its row's offset


@dataclass(frozen=True, kw_only=True)
class Program:
    matrix: sparse.csc_array
    rows: Records
    cost: Floats
    upper: Floats
    constant: float

    def row_value(self, duals: Floats) -> float:
        """The rows' part of the Lagrangian: the least of `f(a) - dual * (a - offset)` over all `a`."""
        return self.constant + float((row_minima(self.rows, duals) + duals * self.rows["offset"]).sum())


def row_minima(rows: Records, duals: Floats) -> Floats:
    """The least of `f(a) - dual * a`. With a dual between the outer slopes, it lies at one of the two corners."""
    at_high = rows["at_low"] + rows["between"] * (rows["high"] - rows["low"])
    return np.asarray(np.minimum(rows["at_low"] - duals * rows["low"], at_high - duals * rows["high"]))


def row_costs(rows: Records, activity: Floats) -> Floats:
    """`f(activity)`, where no hard rule is broken."""
    short, over = (np.nan_to_num(rows[side], posinf=0.0) for side in ("short", "over"))
    inside = np.clip(activity, rows["low"], rows["high"])
    outside = short * np.maximum(inside - activity, 0) + over * np.maximum(activity - inside, 0)
    return np.asarray(rows["at_low"] + rows["between"] * (inside - rows["low"]) + outside)


class Job(NamedTuple):
    """A program for the exact solver. Its first columns are whole numbers, and `hint` is a solution in them."""

    program: Program
    hint: Floats
    seconds: float | None
    nodes: int | None


class Answer(NamedTuple):
    whole_columns: Floats
    bound: float
    nodes: int


class Builder:
    """Collects rows, columns and entries, each a whole array at a time."""

    def __init__(self, check: Callable[[], None]) -> None:
        self._check = check
        self.row_count = self.column_count = 0
        self._rows: list[Records] = []
        self._columns: list[tuple[Floats, Floats]] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._shifts: list[tuple[Ints, Floats]] = []
        self._switches: list[tuple[Ints, Ints]] = []

    def columns(self, upper: ArrayLike, cost: ArrayLike = 0.0) -> Ints:
        uppers = np.asarray(upper, dtype=np.float64)
        self._columns.append((uppers, np.broadcast_to(cost, uppers.shape)))
        self.column_count += len(uppers)
        return np.arange(self.column_count - len(uppers), self.column_count, dtype=np.int32)

    def rows(self, wanted: ArrayLike, **fields: ArrayLike) -> Ints:
        """Add a row wherever `wanted` is true. Returns their numbers in its shape, with NO_ROW elsewhere."""
        mask = np.asarray(wanted, dtype=np.bool_)
        rows = np.zeros(np.count_nonzero(mask), dtype=ROW)
        for name, value in ({"cone": NO_CONE, "high": fields.get("low", 0.0)} | fields).items():
            rows[name] = np.broadcast_to(value, mask.shape)[mask]
        numbers = np.full(mask.shape, NO_ROW, dtype=np.int32)
        numbers[mask] = np.arange(self.row_count, self.row_count + len(rows))
        self._rows.append(rows)
        self.row_count += len(rows)
        return numbers

    def at_most(self, wanted: ArrayLike, limit: ArrayLike) -> Ints:
        return self.rows(wanted, low=limit, over=np.inf)

    def equal(self, wanted: ArrayLike, value: ArrayLike) -> Ints:
        return self.rows(wanted, low=value, short=np.inf, over=np.inf)

    def enter(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        self._check()
        row, column, value = np.broadcast_arrays(rows, columns, values)
        kept = (row != NO_ROW) & (value != 0)
        if not kept.all():
            row, column, value = row[kept], column[kept], value[kept]
        self._entries.append((row.ravel().astype(np.int32), column.ravel().astype(np.int32), value.ravel()))

    def shift(self, rows: Ints, amounts: Floats) -> None:
        self._shifts.append((rows[rows != NO_ROW], amounts[rows != NO_ROW]))

    def switch_off(self, rows: ArrayLike, columns: ArrayLike) -> None:
        """With its column at 1 and all others at 0, each of these rows is at its corner `low` and costs nothing."""
        row, column = np.broadcast_arrays(rows, columns)
        kept = (row != NO_ROW) & (column != NO_COLUMN)
        self._switches.append((row[kept], column[kept]))

    def program(self, constant: float) -> Program:
        upper, cost = (np.concatenate(part, dtype=np.float64) for part in zip(*self._columns, strict=True))
        rows = np.concatenate(self._rows)
        for shifted, amounts in self._shifts:
            rows["offset"][shifted] += amounts
        for switched, switch in self._switches:
            self.enter(switched, switch, (rows["low"] - rows["offset"])[switched])
            cost -= np.bincount(switch, rows["at_low"][switched], len(cost))
        row, column, value = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        if (held := column == FIXED).any():
            rows["offset"] += np.bincount(row[held], value[held], len(rows))
            row, column, value = row[~held], column[~held], value[~held]
        matrix = sparse.csc_array((value, (row, column)), shape=(len(rows), self.column_count))
        return Program(matrix=matrix, rows=rows, cost=cost, upper=upper, constant=float(constant))
