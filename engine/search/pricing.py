"""Prices every pair of an order and a break, to prove a bound and to find the pairs worth adding.

With a price on every shared rule and goal, the problem falls apart: each order just takes its
cheapest breaks. That total is a lower bound whatever the prices are (weak duality), so it holds
however roughly the relaxation was solved, and for the pairs that the relaxation never saw.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.case import UNIT_SECONDS
from engine.search.budget import Budget
from engine.search.compiled import kernel
from engine.search.formulation import Formulation, Keyed, Pairs
from engine.search.prices import Prices, may_air, no_prices, unit_price
from engine.search.problem import NO_CAP, Floats, Ints, Tables

STEERED_CLIQUES = 31
# Sums of millions of floating-point terms are a little off, and a proof must err downward.
ROUNDING_ALLOWANCE = 1e-12


class Priced(NamedTuple):
    bound: float
    per_unplaced_second: float
    prices: Prices
    promising: Pairs


def price(model: Formulation, duals: Floats, wanted: Ints, budget: Budget, rng: np.random.Generator) -> Priced:
    """Price all pairs. About `wanted` pairs per order come back, drawn by how much they promise."""
    problem, program = model.problem, model.program
    tables, orders = problem.tables, problem.orders
    padded = np.append(duals, 0.0)  # so that NO_ROW reads as a price of 0
    rival_prices = _by_owner(model.clique_rows, padded, len(problem.cliques), problem.shelf + 1)
    cap_prices = _by_owner(model.cap_rows, padded, len(tables.terms), problem.shelf + 1)
    prices = _prices(model, padded, rival_prices)

    tail = slice(len(model.pair_columns), None)
    reduced = program.cost[tail] + program.matrix[:, tail].T @ duals
    totals = np.minimum(reduced * program.upper[tail], 0)[len(orders.size) :]
    units = orders.seconds / UNIT_SECONDS
    shelf_price = duals[model.unplaced_row] * units
    # What an ad must be charged for its reduced cost to be 0.
    level = shelf_price - reduced[: len(orders.size)]
    parts = [program.row_value(duals), float(totals.sum()), -float(level @ orders.size)]

    airing, week = tables.breaks["airing"].copy(), tables.breaks["week"].copy()
    breaks, charges = np.empty(problem.shelf, dtype=np.int32), np.empty(problem.shelf)
    member = problem.membership
    found_orders, found_breaks = [], []
    for order, (request, size) in enumerate(zip(orders.request.tolist(), orders.size.tolist(), strict=True)):
        budget.check()
        extra = np.zeros(problem.shelf + 1)
        for clique in member.indices[member.indptr[request] : member.indptr[request + 1]]:
            span = slice(rival_prices.indptr[clique], rival_prices.indptr[clique + 1])
            extra[rival_prices.indices[span]] += rival_prices.data[span]
        if tables.terms["cap"][request] < NO_CAP:
            extra += cap_prices[[request]].toarray()[0][airing]
        if problem.odd_orders[order] and (odd_prices := padded[model.odd_rows[request]]).any():
            extra -= odd_prices[week]
        count = _charge(tables, prices, request, orders.seconds[order], extra, breaks, charges)
        may_shelve = int(program.upper[model.shelf_columns[order]])
        choices = np.append(charges[:count], np.full(may_shelve, shelf_price[order]))
        parts.append(float(np.partition(choices, size - 1)[:size].sum()))

        gaining = np.flatnonzero(charges[:count] < level[order])
        gain = level[order] - charges[gaining]
        if len(gaining) > wanted[order]:
            gaining = gaining[np.argpartition(rng.random(len(gain)) / gain**2, wanted[order])[: wanted[order]]]
        found_breaks.append(breaks[gaining])
        found_orders.append(np.full(len(gaining), order, dtype=np.int32))

    value = sum(parts) - ROUNDING_ALLOWANCE * sum(map(abs, parts))
    per_second = float(duals[model.unplaced_row]) / UNIT_SECONDS
    return Priced(value, per_second, prices, Pairs(np.concatenate(found_orders), np.concatenate(found_breaks)))


def unit_charges(tables: Tables, prices: Prices, request: int) -> Floats:
    """What a unit of the request is charged in each break, competitors aside: infinity where it may not air."""
    size = len(tables.breaks)
    breaks, charges, by_break = np.empty(size, dtype=np.int32), np.empty(size), np.full(size, np.inf)
    count = _charge(tables, prices, request, np.int32(1), np.zeros(size), breaks, charges)
    by_break[breaks[:count]] = charges[:count] * UNIT_SECONDS
    return by_break


@kernel
def _charge(
    tables: Tables, prices: Prices, request: int, seconds: np.int32, extra: Floats, breaks: Ints, charges: Floats
) -> int:
    """List the breaks open to one ad, with what each charges. Returns how many there are."""
    count, premium, units = 0, tables.rates[request].premium, seconds / UNIT_SECONDS
    for at in range(len(tables.breaks) - 1):
        slot = tables.breaks[at]
        if may_air(tables.allowed, request, at) and slot.room >= seconds:
            breaks[count] = at
            charges[count] = units * (unit_price(tables, prices, request, at) + premium * slot.premium) + extra[at]
            count += 1
    return count


def _by_owner(keyed: Keyed, duals: Floats, owners: int, places: int) -> sparse.csr_array:
    values = duals[keyed.rows]
    return sparse.csr_array((values[values > 0], np.divmod(keyed.keys[values > 0], places)), shape=(owners, places))


def _prices(model: Formulation, duals: Floats, rival_prices: sparse.csr_array) -> Prices:
    """The duals, back in the case's own units."""
    problem = model.problem
    prices = no_prices(problem.tables)
    prices.request["mean"] = duals[model.audience_rows] * model.mean_scale
    prices.request["spend"] = duals[model.budget_rows] * model.price_scale
    prices.week[:] = duals[model.week_rows]
    prices.request["weight"] = duals[model.weight_rows]
    prices.show["units"] = duals[model.show_rows]
    shared = duals[model.sd_rows][:, None] + np.sqrt(problem.tables.risk[1]) * duals[model.show_risk_rows]
    prices.show["sd"] = shared * model.sd_scale[:, None] - (prices.request["mean"] * model.linear_z)[:, None]
    prices.room[:] = duals[model.room_rows]

    # The annealer looks up one clique for each request: the dearest of those that it is in.
    dearest = np.argsort(-rival_prices.sum(axis=1), kind="stable")[:STEERED_CLIQUES]
    rival = np.zeros((problem.shelf + 1, len(dearest) + 1), dtype=np.float32)
    rival[:, 1:] = rival_prices[dearest].toarray().T
    for column in range(len(dearest), 0, -1):
        prices.request["clique"][problem.cliques[dearest[column - 1]]] = column
    return prices._replace(rival=rival)
