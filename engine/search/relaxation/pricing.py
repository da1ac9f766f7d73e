"""Prices every pair of an order and a break, to prove a bound and to find the pairs worth adding.

With a price on every shared rule and goal, the problem falls apart: each order just takes its
cheapest breaks, and each optional deal or package the cheaper of that and being declined.
That total is a lower bound whatever the prices are (weak duality), so it holds however roughly
the relaxation was solved, and for the pairs that the relaxation never saw.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.model.case import UNIT_SECONDS
from engine.search.base.clock import Clock
from engine.search.base.compiled import kernel
from engine.search.base.duals import Duals, has_bit, no_duals, unit_price
from engine.search.base.problem import BY_LENGTH, Tables
from engine.search.relaxation.formulation import Formulation, Keyed, Pairs
from engine.search.relaxation.program import NO_CONE
from engine.support.arrays import Floats, Ints

# Sums of millions of floating-point terms are a little off, and a proof must err downward.
ROUNDING_ALLOWANCE = 1e-12


class Priced(NamedTuple):
    bound: float
    per_unplaced_second: float
    margins: Floats  # by choice: how much less it costs taken than declined, at these prices
    duals: Duals
    promising: Pairs


def price(model: Formulation, row_duals: Floats, wanted: Ints, clock: Clock, rng: np.random.Generator) -> Priced:
    """Price all pairs. About `wanted` pairs per order come back, drawn by how much they promise."""
    problem, program, row_duals = model.problem, model.program, _repaired(model, row_duals)
    orders, prices = problem.orders, _AdPrices(model, row_duals)

    reduced, tail = np.zeros(len(program.cost)), slice(len(model.pair_columns), None)
    reduced[tail] = program.cost[tail] + program.matrix[:, tail].T @ row_duals
    unplaced_price = program.cost[model.unplaced_columns]
    unplaced_price += row_duals[model.unplaced_row] * (orders.seconds / UNIT_SECONDS) * problem.owes_ads[orders.request]
    # What an ad must be charged for its reduced cost to be 0.
    level = unplaced_price - reduced[model.unplaced_columns] / model.ads_per_unplaced
    least = np.minimum(reduced * program.upper, 0)
    least[model.unplaced_columns] = least[model.declined_columns] = 0
    # The least that each request can cost if it is served.
    served = -np.bincount(orders.request, level * model.sizes).astype(np.float64)
    magnitude = np.abs(served).sum() - least.sum()
    for columns, requests in model.totals.own_columns:
        served[requests] += least[columns]
        least[columns] = 0

    found_orders, found_breaks = [], []
    first_order = np.searchsorted(orders.request, np.arange(len(served) + 1)).tolist()
    for request, (first, end) in enumerate(pairwise(first_order)):
        clock.check()
        gains = np.zeros(problem.dummy)
        for order, breaks, charges in prices.of(request, range(first, end)):
            if size := model.sizes[order]:
                may_leave_out = int(program.upper[model.unplaced_columns[order]])
                choices = np.append(charges, np.full(may_leave_out, unplaced_price[order]))
                cheapest = np.partition(choices, size - 1)[:size].sum() if len(choices) >= size else np.inf
                served[request] += cheapest
                magnitude += abs(cheapest) if len(choices) >= size else 0
            else:
                # With an open count, it takes every break that pays, with the length that pays most.
                gains[breaks] = np.maximum(gains[breaks], -charges)
            gaining = np.flatnonzero(charges < level[order])
            gain = level[order] - charges[gaining]
            if len(gaining) > wanted[order]:
                gaining = gaining[np.argpartition(rng.random(len(gain)) / gain**2, wanted[order])[: wanted[order]]]
            found_breaks.append(breaks[gaining])
            found_orders.append(np.full(len(gaining), order, dtype=np.int32))
        served[request] -= gains.sum()
        magnitude += gains.sum()

    taken, declined = problem.by_choice(served), reduced[model.declined_columns] - model.tilt
    parts = [
        program.row_value(row_duals),
        least.sum(),
        served[~problem.is_optional].sum(),
        *np.minimum(taken, declined),
    ]
    return Priced(
        bound=float(sum(parts) - ROUNDING_ALLOWANCE * (magnitude + sum(map(abs, parts)))),
        per_unplaced_second=float(row_duals[model.unplaced_row]) / UNIT_SECONDS,
        margins=declined - taken,
        duals=prices.duals,
        promising=Pairs(np.concatenate(found_orders), np.concatenate(found_breaks)),
    )


def _repaired(model: Formulation, duals: Floats) -> Floats:
    """Duals within their rows' slopes, under which the totals of a request with an open count are free of charge.

    Those totals have limits far above any good plan, which would multiply the least error in their reduced costs.
    """
    matrix, rows = model.program.matrix, model.program.rows
    duals = np.where(rows["cone"] == NO_CONE, np.clip(duals, -rows["short"], rows["over"]), duals)
    cones, spreads = model.open_cones
    if len(spreads):
        own = matrix[cones[:, 0], spreads] * duals[cones[:, 0]]
        scale = np.divide(own - matrix[:, spreads].T @ duals, own, out=np.ones(len(own)), where=own < 0)
        duals[cones] *= np.clip(scale, 0, 2)[:, None]
    for equations, totals in model.totals.defined:
        if len(totals):
            duals[equations] -= matrix[:, totals].T @ duals / matrix[equations, totals]
    return duals


class _AdPrices:
    """What an ad is charged in each break, at given duals of the rows."""

    def __init__(self, model: Formulation, row_duals: Floats) -> None:
        problem, padded = model.problem, np.append(row_duals, 0.0)  # so that NO_ROW reads as a price of 0
        self.problem, self.odd_duals = problem, padded[model.odd_rows]
        self.clique_duals = _by_owner(model.clique_rows, padded, len(problem.cliques), problem.dummy + 1)
        self.cap_duals = _by_owner(model.cap_rows, padded, len(problem.deals), problem.dummy + 1)
        self.duals = _in_case_units(model, padded, self.clique_duals)
        self.total_duals, self.range_duals = (
            padded[model.mix_rows.totals],
            np.append(padded[model.mix_rows.ranges].sum(axis=0), 0),
        )
        self.airing, self.week = problem.tables.breaks["airing"].copy(), problem.tables.breaks["week"].copy()

    def of(self, request: int, orders: range) -> Iterator[tuple[int, Ints, Floats]]:
        """For each of the request's orders, the breaks that are open to it and what they charge."""
        problem, mix = self.problem, self.problem.mix
        breaks, charges = np.empty(problem.dummy, dtype=np.int32), np.empty(problem.dummy)
        per_ad, (per_unit, by_length) = self._rules(request), self._mixes(request)
        for order in orders:
            seconds, extra = problem.orders.seconds[order], per_ad
            if mix.start[request] < mix.start[request + 1]:
                extra = extra + seconds / UNIT_SECONDS * (per_unit + by_length[mix.length_column[seconds]])
            if problem.odd_orders[order] and self.odd_duals[request].any():
                extra = extra - self.odd_duals[request][self.week]
            count = _price_breaks(problem.tables, self.duals, request, seconds, extra, breaks, charges)
            yield order, breaks[:count], charges[:count]

    def _rules(self, request: int) -> Floats:
        """By break: what competitors and the cap charge an ad."""
        member, cliques, caps = self.problem.membership, self.clique_duals, self.cap_duals
        extra = np.zeros(self.problem.dummy + 1)
        for clique in member.indices[member.indptr[request] : member.indptr[request + 1]]:
            span = slice(cliques.indptr[clique], cliques.indptr[clique + 1])
            extra[cliques.indices[span]] += cliques.data[span]
        if caps.indptr[request] < caps.indptr[request + 1]:
            extra += caps[[request]].toarray()[0][self.airing]
        return extra

    def _mixes(self, request: int) -> tuple[Floats | float, Floats]:
        """What its mixes charge a unit: by break, and by column for its length."""
        mix, per_unit = self.problem.mix, 0.0
        by_column, own = self.range_duals[mix.range_at[request]], mix.mixes[mix.start[request] : mix.start[request + 1]]
        for basis, weights in dict(zip(own["basis"], own["weights"], strict=True)).items():
            ways = own["way"][(own["basis"] == basis) & (own["way"] != BY_LENGTH)]
            duals = sum((by_column[mix.break_column[:, way]] for way in ways), self.total_duals[basis, request])
            per_unit = per_unit + duals * mix.weights[weights]
        return per_unit, by_column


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
