"""Turns the relaxation's fractional answer into a plan.

The relaxation spreads each ad thinly over many equally good breaks. A growing reward for being
near 0 or 1 gathers the shares up again, while the solver keeps every rule and goal in balance.
That settles which weeks and shows each request gets: choices that single moves can hardly change.
"""

from collections import Counter

import numpy as np

from engine.search.base.clock import Clock
from engine.search.base.problem import Problem
from engine.search.relaxation.column_generation import Point
from engine.search.relaxation.formulation import Formulation, Pairs
from engine.search.relaxation.primal_dual import PrimalDual
from engine.support.arrays import Floats, Ints


def round_point(point: Point, clock: Clock, until: float, rng: np.random.Generator) -> Ints:
    problem = point.model.problem
    step, tuning = problem.typical_step, problem.parameters
    decided = np.where(point.declined < 0.5, 1, -1)
    for rewards in np.geomspace(*tuning.rounding_rewards, 12).reshape(4, 3) * step:
        # Each stage drops the pairs that have reached 0, which makes the later ones quick.
        used = Pairs.from_keys(problem, point.model.pair_keys[point.shares > 0]).without(problem, decided < 0)
        model = Formulation(problem, used, point.model.unplaced_seconds, clock, decided=decided)
        start, columns = point.carried_to(model), model.pair_columns
        solver = PrimalDual(model.program, start.x, start.duals, clock)
        tie_breaks = rng.normal(scale=tuning.rounding_noise, size=len(columns))
        for reward in rewards:
            if clock.before(until):
                cost = model.program.cost.copy()
                cost[columns] -= reward * (solver.x[columns] - 0.5 + tie_breaks)
                solver.set_cost(cost)
                solver.advance(tuning.rounding_steps, tuning.rounding_weight * step)
        point = Point(model, solver.x, solver.duals)
    return largest_first(problem, point.model.pairs, point.shares)


def largest_first(problem: Problem, pairs: Pairs, shares: Floats) -> Ints:
    """Take the pairs with the largest shares that break no rule. The ads left over stay unplaced."""
    tables, orders = problem.tables, problem.orders
    where = np.full(len(problem.ads), problem.dummy, dtype=np.int32)
    # An order that can do without some of its ads gets as many as its shares add up to.
    shared_out = np.bincount(pairs.order, np.minimum(shares, 1), len(orders.size)).round().astype(np.int64)
    sizes = np.where(problem.deals["needs_ads"][orders.request], orders.size, np.minimum(shared_out, orders.size))
    first_ad = np.cumsum(orders.size) - orders.size
    next_ad, end = first_ad.tolist(), (first_ad + sizes).tolist()
    requests, lengths, caps = orders.request.tolist(), orders.seconds.tolist(), tables.requests["cap"].tolist()
    room, airing = tables.breaks["room"].tolist(), tables.breaks["airing"].tolist()
    in_conflict = [int.from_bytes(row.tobytes(), "little") for row in tables.conflicts]
    present = [0] * problem.dummy
    pinned = zip(problem.pinned_ads["request"].tolist(), tables.pinned_at.tolist(), strict=True)
    in_airing = Counter((request, airing[at]) for request, at in pinned)

    ranked = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > 0.01)]
    for order, at in zip(pairs.order[ranked].tolist(), pairs.at[ranked].tolist(), strict=True):
        request = requests[order]
        if next_ad[order] == end[order] or room[at] < lengths[order] or present[at] & in_conflict[request]:
            continue
        if in_airing[request, airing[at]] < caps[request]:
            in_airing[request, airing[at]] += 1
            room[at] -= lengths[order]
            present[at] |= 1 << request
            where[next_ad[order]] = at
            next_ad[order] += 1
    return where
