"""An earlier plan's spots as the homes of this problem's ads. An ad away from home is charged the cost of a move."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.case import Spot
from engine.search.prices import Guide, no_prices, shortlist
from engine.search.problem import Ints, Problem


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
    tables, orders = problem.tables, problem.orders
    where = np.full(len(problem.ads), problem.shelf, dtype=np.int32)
    next_ad, end = (np.cumsum(orders.size) - orders.size).tolist(), np.cumsum(orders.size).tolist()
    room, airing, caps = tables.breaks["room"].tolist(), tables.breaks["airing"].tolist(), tables.terms["cap"].tolist()
    in_airing = Counter(
        zip(problem.pinned_ads["request"].tolist(), (airing[at] for at in tables.pinned_at), strict=True)
    )
    rivals = [int.from_bytes(row.tobytes(), "little") for row in tables.clash]
    present: defaultdict[int, int] = defaultdict(int)  # by break, a bit for each request
    requests, lengths = orders.request.tolist(), orders.seconds.tolist()
    for order, at in rng.permutation(np.column_stack(home_pairs(problem))).tolist():
        request, seconds = requests[order], lengths[order]
        has_place = room[at] >= seconds and not present[at] & rivals[request]
        if next_ad[order] < end[order] and has_place and in_airing[request, airing[at]] < caps[request]:
            where[next_ad[order]] = at
            next_ad[order] += 1
            room[at] -= seconds
            present[at] |= 1 << request
            in_airing[request, airing[at]] += 1
    return where


def homeward_guide(problem: Problem) -> Guide:
    """The homes are the shortlist, so an ad that has left one soon tries it again."""
    order, at = home_pairs(problem)
    return Guide(no_prices(problem.tables), shortlist(problem.tables, problem.orders.request[order], at))
