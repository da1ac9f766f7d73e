"""Prices every pair of an order and a break, to prove a bound and to find the pairs worth adding.

With a price on every shared rule and goal, the problem falls apart: each order just takes its
cheapest breaks. That total is a lower bound whatever the prices are (weak duality), so it holds
however roughly the relaxation was solved, and for the pairs that the relaxation never saw.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.model.case import UNIT_SECONDS
from engine.search.base.clock import Clock
from engine.search.base.compiled import kernel
from engine.search.base.duals import Duals, has_bit, no_duals, unit_price
from engine.search.base.problem import NO_CAP, Tables
from engine.search.relaxation.formulation import Formulation, Keyed, Pairs
from engine.support.arrays import Floats, Ints

# Sums of millions of floating-point terms are a little off, and a proof must err downward.
ROUNDING_ALLOWANCE = 1e-12


class Priced(NamedTuple):
    bound: float
    per_unplaced_second: float
    duals: Duals
    promising: Pairs


def price(model: Formulation, row_duals: Floats, wanted: Ints, clock: Clock, rng: np.random.Generator) -> Priced:
    """Price all pairs. About `wanted` pairs per order come back, drawn by how much they promise."""
    problem, program = model.problem, model.program
    tables, orders = problem.tables, problem.orders
    padded = np.append(row_duals, 0.0)  # so that NO_ROW reads as a price of 0
    clique_duals = _by_owner(model.clique_rows, padded, len(problem.cliques), problem.dummy + 1)
    cap_duals = _by_owner(model.cap_rows, padded, len(tables.requests), problem.dummy + 1)
    duals = _in_case_units(model, padded, clique_duals)

    tail = slice(len(model.pair_columns), None)
    reduced = program.cost[tail] + program.matrix[:, tail].T @ row_duals
    totals = np.minimum(reduced * program.upper[tail], 0)[len(orders.size) :]
    units = orders.seconds / UNIT_SECONDS
    unplaced_price = row_duals[model.unplaced_row] * units
    # What an ad must be charged for its reduced cost to be 0.
    level = unplaced_price - reduced[: len(orders.size)]
    parts = [program.row_value(row_duals), float(totals.sum()), -float(level @ orders.size)]

    airing, week = tables.breaks["airing"].copy(), tables.breaks["week"].copy()
    breaks, charges = np.empty(problem.dummy, dtype=np.int32), np.empty(problem.dummy)
    member = problem.membership
    found_orders, found_breaks = [], []
    for order, (request, size) in enumerate(zip(orders.request.tolist(), orders.size.tolist(), strict=True)):
        clock.check()
        extra = np.zeros(problem.dummy + 1)
        for clique in member.indices[member.indptr[request] : member.indptr[request + 1]]:
            span = slice(clique_duals.indptr[clique], clique_duals.indptr[clique + 1])
            extra[clique_duals.indices[span]] += clique_duals.data[span]
        if tables.requests["cap"][request] < NO_CAP:
            extra += cap_duals[[request]].toarray()[0][airing]
        if problem.odd_orders[order] and (odd_duals := padded[model.odd_rows[request]]).any():
            extra -= odd_duals[week]
        count = _price_breaks(tables, duals, request, orders.seconds[order], extra, breaks, charges)
        may_leave_out = int(program.upper[model.unplaced_columns[order]])
        choices = np.append(charges[:count], np.full(may_leave_out, unplaced_price[order]))
        parts.append(float(np.partition(choices, size - 1)[:size].sum()))

        gaining = np.flatnonzero(charges[:count] < level[order])
        gain = level[order] - charges[gaining]
        if len(gaining) > wanted[order]:
            gaining = gaining[np.argpartition(rng.random(len(gain)) / gain**2, wanted[order])[: wanted[order]]]
        found_breaks.append(breaks[gaining])
        found_orders.append(np.full(len(gaining), order, dtype=np.int32))

    value = sum(parts) - ROUNDING_ALLOWANCE * sum(map(abs, parts))
    per_second = float(row_duals[model.unplaced_row]) / UNIT_SECONDS
    return Priced(value, per_second, duals, Pairs(np.concatenate(found_orders), np.concatenate(found_breaks)))


def unit_prices(tables: Tables, duals: Duals, request: int) -> Floats:
    """What a unit of the request is charged in each break, competitors aside: infinity where it may not air."""
    size = len(tables.breaks)
    breaks, charges, by_break = np.empty(size, dtype=np.int32), np.empty(size), np.full(size, np.inf)
    count = _price_breaks(tables, duals, request, np.int32(1), np.zeros(size), breaks, charges)
    by_break[breaks[:count]] = charges[:count] * UNIT_SECONDS
    return by_break


@kernel
def _price_breaks(
    tables: Tables, duals: Duals, request: int, seconds: np.int32, extra: Floats, breaks: Ints, charges: Floats
) -> int:
    """List the breaks open to one ad, with what each charges. Returns how many there are."""
    count, units = 0, seconds / UNIT_SECONDS
    for at in range(len(tables.breaks) - 1):
        if has_bit(tables.allowed, request, at) and tables.breaks[at].room >= seconds:
            breaks[count] = at
            charges[count] = units * unit_price(tables, duals, request, at) + extra[at]
            count += 1
    return count


def _by_owner(keyed: Keyed, duals: Floats, owners: int, places: int) -> sparse.csr_array:
    values = duals[keyed.rows]
    return sparse.csr_array((values[values > 0], np.divmod(keyed.keys[values > 0], places)), shape=(owners, places))


def _in_case_units(model: Formulation, values: Floats, clique_duals: sparse.csr_array) -> Duals:
    problem = model.problem
    duals = no_duals(problem.tables)
    duals.request["mean"] = values[model.audience_rows] * model.mean_scale
    duals.request["spend"] = values[model.budget_rows] * model.price_scale
    duals.week[:] = values[model.week_rows]
    duals.request["weight"] = values[model.weight_rows]
    duals.group["units"] = values[model.group_rows]
    shared = values[model.sd_rows][:, None] + np.sqrt(problem.tables.risk[1]) * values[model.show_risk_rows]
    shows = duals.group[:, : shared.shape[1]]
    shows["sd"][:] = shared * model.sd_scale[:, None] - (duals.request["mean"] * model.linear_z)[:, None]
    duals.room[:] = values[model.room_rows]

    # The annealer looks up one clique for each request: the dearest of those that it is in.
    dearest = np.argsort(-clique_duals.sum(axis=1), kind="stable")[: problem.parameters.priced_cliques]
    table = np.zeros((problem.dummy + 1, len(dearest) + 1), dtype=np.float32)
    table[:, 1:] = clique_duals[dearest].toarray().T
    for column in range(len(dearest), 0, -1):
        duals.request["clique"][problem.cliques[dearest[column - 1]]] = column
    return duals._replace(clique=table)
