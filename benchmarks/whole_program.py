"""The paper's whole program as one sparse matrix, for a general solver to take on.

It is written as well as we know how. There is no ad index, so no symmetry. Competitors are maximal
cliques, not pairs. A goal that falls between two counts is priced by the chord between them.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from engine.case import PAPER_RISK, UNIT_SECONDS, Case, Rates, Request, Spot
from engine.files.version_2 import keys_used
from engine.model.cost_terms import CHARGES

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@dataclass(frozen=True, kw_only=True)
class Program:
    """Minimise `offset + cost·x` with `row_low <= matrix·x <= row_high` and `0 <= x <= upper`."""

    cost: Floats
    offset: float
    upper: Floats
    is_whole: NDArray[np.bool_]
    matrix: sparse.csr_array
    row_low: Floats
    row_high: Floats
    choices: Ints  # a row for each 0/1 choice: its column, request, break and seconds
    per_unplaced_second: float  # 0 when every ad must be placed
    rounding: float  # the most by which rounded audiences can misprice a plan

    def spots(self, case: Case, values: Floats) -> tuple[Spot, ...]:
        chosen = self.choices[values[self.choices[:, 0]] > 0.5].tolist()
        return tuple(Spot(case.requests[r].id, case.breaks[b].place, seconds) for _, r, b, seconds in chosen)

    def cost_bound(self, objective_bound: float, unplaced_seconds: int) -> float:
        """What a bound on the objective proves of plans that leave at most so many seconds out."""
        return max(0.0, objective_bound - self.per_unplaced_second * unplaced_seconds - self.rounding)


def fits_the_paper(case: Case) -> bool:
    """Whether the case keeps to the terms that the paper's program has."""
    is_plain = case.risk == PAPER_RISK and not keys_used(case)
    return is_plain and not any(
        request.budget is not None
        or request.week_basis != "ads"
        or request.pinned
        or request.max_per_airing is not None
        or any(getattr(case.rates_for(request), charge.rate.name) for charge in CHARGES)
        for request in case.requests
    )


def count_choices(case: Case) -> int:
    inventory = Inventory(case)
    return sum(len(inventory.usable(request, seconds)) for request in case.requests for seconds in request.ad_lengths)


def build_program(case: Case, *, whole_numbers: bool) -> Program:
    """With `whole_numbers`, audiences are scaled and rounded, for CP-SAT, which has nothing else."""
    inventory, builder = Inventory(case), Builder()
    # The paper places every ad. Where that plainly cannot be, a second left out outweighs any penalty.
    oversold = sum(request.ordered_seconds for request in case.requests) > inventory.seconds.sum()
    per_second = _weight_of_a_second(case, inventory) if oversold else 0.0
    blocks, rounding = [], 0.0
    for index, request in enumerate(case.requests):
        block = _add_choices(builder, inventory, request, per_second)
        _add_goals(builder, inventory, request, case.rates_for(request), block)
        rounding += _add_audience(builder, inventory, request, case.rates_for(request), block, whole_numbers)
        blocks.append(np.insert(block, 1, index, axis=1))
    choices = np.concatenate(blocks)
    builder.add_rows(choices[:, 2], choices[:, 0], choices[:, 3], low=0, high=inventory.seconds)
    for clique in maximal_cliques(case):
        members = np.concatenate([blocks[index] for index in clique])
        builder.add_at_most_one(members[:, 2], members[:, 0])
    return builder.program(choices, per_second, rounding)


class Inventory:
    def __init__(self, case: Case) -> None:
        self.show = np.array([slot.place.show for slot in case.breaks])
        self.week = np.array([slot.place.week for slot in case.breaks])
        self.day = np.array([7 * slot.place.week + slot.place.day for slot in case.breaks])
        self.seconds = np.array([0 if slot.aired else slot.seconds for slot in case.breaks])
        self.audience = {
            name: np.array([slot.audience.get(name, (np.nan, np.nan)) for slot in case.breaks])
            for name in {request.demographic for request in case.requests}
        }

    def usable(self, request: Request, seconds: int) -> Ints:
        usable = (self.seconds >= seconds) & ~np.isnan(self.audience[request.demographic][:, 0])
        for show in request.barred_shows:
            usable &= self.show != show
        if request.weeks is not None:
            usable &= np.isin(self.week, list(request.weeks))
        if request.first_day:
            usable &= self.day >= 7 * request.first_day[0] + request.first_day[1]
        if request.last_day:
            usable &= self.day <= 7 * request.last_day[0] + request.last_day[1]
        return np.flatnonzero(usable)


class Builder:
    def __init__(self) -> None:
        self.rows = self.columns = 0
        self.offset = 0.0
        self.cost: list[Floats] = []
        self.upper: list[Floats] = []
        self.is_whole: list[NDArray[np.bool_]] = []
        self.row_low: list[Floats] = []
        self.row_high: list[Floats] = []
        self.entries: list[tuple[Ints, Ints, Floats]] = []

    def program(self, choices: Ints, per_unplaced_second: float, rounding: float = 0.0) -> Program:
        rows, columns, values = (np.concatenate(part) for part in zip(*self.entries, strict=True))
        return Program(
            cost=np.concatenate(self.cost),
            offset=self.offset,
            upper=np.concatenate(self.upper),
            is_whole=np.concatenate(self.is_whole),
            matrix=sparse.csr_array((values, (rows, columns)), shape=(self.rows, self.columns)),
            row_low=np.concatenate(self.row_low),
            row_high=np.concatenate(self.row_high),
            choices=choices,
            per_unplaced_second=per_unplaced_second,
            rounding=rounding,
        )

    def add_columns(self, cost: ArrayLike, upper: ArrayLike, *, whole: bool) -> Ints:
        self.cost.append(np.asarray(cost, dtype=float))
        count = len(self.cost[-1])
        self.upper.append(np.full(count, upper, dtype=float))
        self.is_whole.append(np.full(count, whole))
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def add_rows(self, rows: ArrayLike, columns: Ints, values: ArrayLike, *, low: float, high: ArrayLike) -> None:
        """As many rows as `high` has entries. `rows` counts from the first of them."""
        self.row_high.append(np.atleast_1d(np.asarray(high, dtype=float)))
        self.row_low.append(np.full(len(self.row_high[-1]), low, dtype=float))
        size = len(columns)
        self.entries.append((self.rows + np.full(size, rows), columns, np.full(size, values, dtype=float)))
        self.rows += len(self.row_high[-1])

    def add_equation(self, columns: Ints, values: ArrayLike, total: float) -> None:
        self.add_rows(0, columns, values, low=total, high=total)

    def add_at_most_one(self, groups: Ints, columns: Ints) -> None:
        shared = np.bincount(groups)[groups] > 1
        names, rows = np.unique(groups[shared], return_inverse=True)
        self.add_rows(rows, columns[shared], 1, low=0, high=np.ones(len(names)))


def _weight_of_a_second(case: Case, inventory: Inventory) -> float:
    """Ten times the most that one unit can change a request's penalty, by the second."""
    largest = 0.0
    for request in case.requests:
        rates = case.rates_for(request)
        viewers = np.nanmax(inventory.audience[request.demographic], initial=0.0)
        goals = max(rates.week_short, rates.week_over) + max(rates.show_short, rates.show_over)
        largest = max(largest, goals + viewers * max(rates.audience_short, rates.audience_over))
    return 10 * largest / UNIT_SECONDS


def _add_choices(builder: Builder, inventory: Inventory, request: Request, per_second: float) -> Ints:
    """A 0/1 column for each length and usable break. Returns a row for each: column, break, seconds."""
    parts = []
    for seconds, count in request.ads.items():
        breaks = inventory.usable(request, seconds)
        columns = builder.add_columns(np.zeros(len(breaks)), 1, whole=True)
        left_out = builder.add_columns([per_second * seconds], count if per_second else 0, whole=False)
        builder.add_equation(np.append(columns, left_out), 1, count)
        parts.append(np.column_stack([columns, breaks, np.full(len(breaks), seconds)]))
    block = np.concatenate(parts)
    builder.add_at_most_one(block[:, 1], block[:, 0])
    return block


def _add_goals(builder: Builder, inventory: Inventory, request: Request, rates: Rates, block: Ints) -> None:
    """Counts move in steps. A goal's count is the step below it, plus the chord, plus excess, less shortfall."""
    columns, breaks, seconds = block.T
    step_seconds = math.gcd(*request.ads)
    step, most = step_seconds / UNIT_SECONDS, request.ordered_seconds // step_seconds
    for goals, groups, short, over in (
        (request.week_goals, inventory.week[breaks], rates.week_short, rates.week_over),
        (request.show_goals, inventory.show[breaks], rates.show_short, rates.show_over),
    ):
        for key, goal in goals.items():
            below = math.floor(goal / step)
            cost_below, cost_above = short * (goal - below * step), over * ((below + 1) * step - goal)
            builder.offset += cost_below
            slopes = [cost_above - cost_below, over * step, short * step]
            misses = builder.add_columns(slopes, [1, most, below], whole=False)
            inside = groups == key
            values = np.append(seconds[inside] // step_seconds, [-1, -1, 1])
            builder.add_equation(np.append(columns[inside], misses), values, below)


def _add_audience(
    builder: Builder, inventory: Inventory, request: Request, rates: Rates, block: Ints, whole_numbers: bool
) -> float:
    """Returns the most by which rounding can misprice this request."""
    if request.target is None:
        return 0.0
    columns, breaks, seconds = block.T
    mean, sd = inventory.audience[request.demographic][breaks].T
    safe = seconds / UNIT_SECONDS * (mean - request.z * sd)
    largest = max(np.abs(safe).max(initial=0.0), 1.0)
    # A simplex method likes coefficients near 1. Whole numbers need digits enough.
    scale = (1e6 if whole_numbers else 1.0) / largest
    values, target = safe * scale, request.target * scale
    if whole_numbers:
        values, target = np.round(values), round(target)
    ads = sum(request.ads.values())
    most = math.ceil(target + ads * largest * scale) + 1
    misses = builder.add_columns([rates.audience_over / scale, rates.audience_short / scale], most, whole=False)
    builder.add_equation(np.append(columns, misses), np.append(values, [-1, 1]), target)
    return (ads + 1) / 2 / scale * max(rates.audience_short, rates.audience_over) if whole_numbers else 0.0


def maximal_cliques(case: Case) -> Iterator[list[int]]:
    """Sets of two or more mutual competitors that nobody can join, by Bron and Kerbosch with a pivot."""
    paired = case.listed_rivals()
    rivals: list[set[int]] = [set() for _ in case.requests]
    for (at, first), (other, second) in combinations(enumerate(case.requests), 2):
        if second.id in paired[first.id] or (first.category and first.category == second.category):
            rivals[at].add(other)
            rivals[other].add(at)

    def grow(clique: list[int], candidates: set[int], done: set[int]) -> Iterator[list[int]]:
        if not candidates and not done and len(clique) > 1:
            yield clique
        if candidates:
            pivot = max(candidates | done, key=lambda member: len(rivals[member] & candidates))
            for member in sorted(candidates - rivals[pivot]):
                yield from grow([*clique, member], candidates & rivals[member], done & rivals[member])
                candidates, done = candidates - {member}, done | {member}

    return grow([], set(range(len(rivals))), set())
