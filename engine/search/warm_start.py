"""An earlier plan as a warm start. Each ad that is not in one of its order's earlier breaks is charged for a move."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.model.case import Spot
from engine.search.base.duals import Guidance, candidate_lists, no_duals
from engine.search.base.problem import Problem
from engine.search.relaxation.formulation import Pairs
from engine.search.relaxation.rounding import largest_first
from engine.support.arrays import Ints


def with_warm_start(problem: Problem, spots: Iterable[Spot], move_cost: float) -> Problem:
    """Spots that the case no longer has a request, a length or an open break for are passed over."""
    orders, tables = problem.orders, problem.tables
    ids = [problem.request_ids[request] for request in orders.request.tolist()]
    order_of = {key: order for order, key in enumerate(zip(ids, orders.seconds.tolist(), strict=True))}
    break_of = {place: at for at, place in enumerate(problem.places)}
    pinned = {(pin.request, pin.place) for pin in problem.pinned_spots}
    pairs = [
        (order_of[request, seconds], break_of[place])
        for request, place, seconds, make_good in spots
        if not make_good and (request, seconds) in order_of and place in break_of and (request, place) not in pinned
    ]
    order, at = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    is_open = (tables.allowed[at >> 3, orders.request[order]] >> (at & 7)) & 1 == 1
    order, at = order[is_open], at[is_open]
    warm_start = np.zeros((len(tables.allowed), len(orders.size)), dtype=np.uint8)
    np.bitwise_or.at(warm_start, (at >> 3, order), (1 << (at & 7)).astype(np.uint8))
    ads = tables.ads.copy()
    ads["order"][: len(orders.of_ad)] = orders.of_ad
    return replace(problem, tables=tables._replace(warm_start=warm_start, ads=ads), move_cost=float(move_cost))


def warm_start_pairs(problem: Problem) -> tuple[Ints, Ints]:
    """The order and the break of each of its spots."""
    byte, order = np.nonzero(problem.tables.warm_start)
    bits = np.unpackbits(problem.tables.warm_start[byte, order][:, None], axis=1, bitorder="little")
    entry, bit = np.nonzero(bits)
    return order[entry], 8 * byte[entry] + bit


def warm_start_plan(problem: Problem, rng: np.random.Generator) -> Ints:
    """A legal plan with as many of its spots as still fit. The other ads are unplaced."""
    pairs = Pairs(*warm_start_pairs(problem))
    return largest_first(problem, pairs, 1 + rng.random(len(pairs.at)))


def warm_start_guidance(problem: Problem) -> Guidance:
    """Its breaks are the candidates, so an ad that has left one soon tries it again."""
    order, at = warm_start_pairs(problem)
    return Guidance(no_duals(problem.tables), candidate_lists(problem.tables, problem.orders.request[order], at))
