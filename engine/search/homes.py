"""An earlier plan's spots as the homes of this problem's ads. An ad away from home is charged the cost of a move."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.case import Spot
from engine.search.formulation import Pairs
from engine.search.prices import Guide, no_prices, shortlist
from engine.search.problem import Ints, Problem
from engine.search.rounding import largest_first


def with_homes(problem: Problem, spots: Iterable[Spot], move_cost: float) -> Problem:
    """Spots that the case no longer has a request, a length or an open break for are passed over."""
    orders, tables = problem.orders, problem.tables
    order_of = {
        (problem.request_ids[request], seconds): order
        for order, (request, seconds) in enumerate(zip(orders.request.tolist(), orders.seconds.tolist(), strict=True))
    }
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
    homes = np.zeros((len(tables.allowed), len(orders.size)), dtype=np.uint8)
    np.bitwise_or.at(homes, (at >> 3, order), (1 << (at & 7)).astype(np.uint8))
    ads = tables.ads.copy()
    ads["order"][: len(orders.of_ad)] = orders.of_ad
    return replace(problem, tables=tables._replace(homes=homes, ads=ads), move_cost=move_cost)


def home_pairs(problem: Problem) -> tuple[Ints, Ints]:
    """Each home's order and break."""
    byte, order = np.nonzero(problem.tables.homes)
    bits = np.unpackbits(problem.tables.homes[byte, order][:, None], axis=1, bitorder="little")
    entry, bit = np.nonzero(bits)
    return order[entry], 8 * byte[entry] + bit


def ads_at_home(problem: Problem, rng: np.random.Generator) -> Ints:
    """A legal plan with as many ads at home as still fit there, and the rest on the shelf."""
    pairs = Pairs(*home_pairs(problem))
    return largest_first(problem, pairs, 1 + rng.random(len(pairs.at)))


def homeward_guide(problem: Problem) -> Guide:
    """The homes are the shortlist, so an ad that has left one soon tries it again."""
    order, at = home_pairs(problem)
    return Guide(no_prices(problem.tables), shortlist(problem.tables, problem.orders.request[order], at))
