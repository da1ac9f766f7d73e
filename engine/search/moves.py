"""The annealer's inner loop: move one ad, or swap two, and keep the change by the Metropolis rule."""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.case import UNIT_SECONDS
from engine.search.compiled import inlined, kernel
from engine.search.ledger import ENTER, TRY, Ledger, shift
from engine.search.prices import Prices, Shortlist, may_air, unit_price
from engine.search.problem import NO_CAP, Flags, Ints, Records, Tables, record

TRIES_PER_VISIT = 8
NOBODY = -1
BLOCKED = -2

# A break lists this thread's ads from the front of its row, and their rivals' from the back.
SEATING = record(ints="free own others claimed")
SEAT = record(ints="ad request")


class Board(NamedTuple):
    """One thread's view of the breaks. It moves its own requests' ads, and the others stand still."""

    where: Ints
    seating: Records  # SEATING by break
    seats: Records  # SEAT by break and position
    wary: Flags  # by request: another thread moves a rival, so it enters only breaks claimed by this one


@kernel
def seat_ads(tables: Tables, board: Board, own: Flags, in_the_way: Flags) -> None:
    for ad in range(len(board.where)):
        at, request = board.where[ad], tables.ads[ad].request
        seating = board.seating[at]
        if at == len(tables.breaks) - 1 or not (own[request] or in_the_way[request]):
            continue
        if own[request]:
            seat = board.seats[at, seating.own]
            seating.own += 1
        else:
            seating.others += 1
            seat = board.seats[at, board.seats.shape[1] - seating.others]
        seat.ad, seat.request = ad, request


@inlined
def _below(bits: Any, count: Any) -> Any:
    """A number below `count`, from the low 24 bits."""
    return ((bits & 0xFFFFFF) * count) >> 24


@inlined
def _propose(tables: Tables, listed: Shortlist, request: Any, source: Any, bits: Any, mix: Ints) -> Any:
    """A break to try. Most keep the week or the show, as those moves leave a goal untouched."""
    slot, shelf = tables.breaks[source], len(tables.breaks) - 1
    kind, bits = bits & 0xFF, bits >> 8
    if kind < mix[1]:
        first, end = listed.start[request, 0], listed.start[request, -1]
        if kind < mix[0] and source != shelf:
            first, end = listed.start[request, slot.week], listed.start[request, slot.week + 1]
        if end - first > 1:
            return np.int64(listed.breaks[first + _below(bits, end - first)])
    if source == shelf or kind >= mix[4]:
        return _below(bits, shelf)
    if kind < mix[2]:
        first = tables.week_start[slot.week]
        return first + _below(bits, tables.week_start[slot.week + 1] - first)
    if kind < mix[3]:
        return min(max(source - 4 + _below(bits, 9), 0), shelf - 1)
    first = tables.show_start[slot.show]
    return np.int64(tables.by_show[first + _below(bits, tables.show_start[slot.show + 1] - first)])


@inlined
def _obstacle(tables: Tables, board: Board, request: Any, source: Any, target: Any) -> Any:
    """The one ad that must leave `target` before this request can enter it, or NOBODY, or BLOCKED."""
    seating = board.seating[target]
    if not may_air(tables, request, target) or (board.wary[request] and not seating.claimed):
        return BLOCKED
    found = NOBODY
    for position in range(seating.own):
        seat = board.seats[target, position]
        if (tables.clash[request, seat.request >> 3] >> (seat.request & 7)) & 1:
            found = seat.ad if found == NOBODY else BLOCKED
    if board.wary[request]:
        for position in range(board.seats.shape[1] - seating.others, board.seats.shape[1]):
            other = board.seats[target, position].request
            if (tables.clash[request, other >> 3] >> (other & 7)) & 1:
                return BLOCKED
    return found


@inlined
def _over_cap(tables: Tables, ledger: Ledger, request: Any, source: Any, target: Any) -> Any:
    cap, airing = tables.terms[request].cap, tables.breaks[target].airing
    if cap == NO_CAP or airing == tables.breaks[source].airing or target == len(tables.breaks) - 1:
        return False
    return ledger.airing_ads[airing, request] >= cap


@inlined
def _reseat(tables: Tables, board: Board, ad: Any, source: Any, target: Any) -> None:
    """Take the ad out of `source`, and put it in `target`. Either may be the shelf, which has no seats."""
    shelf, seconds = len(tables.breaks) - 1, tables.ads[ad].seconds
    if source != shelf:
        seating = board.seating[source]
        seating.own -= 1
        seating.free += seconds
        for position in range(seating.own):
            if board.seats[source, position].ad == ad:
                board.seats[source, position] = board.seats[source, seating.own]
    if target != shelf:
        seating = board.seating[target]
        seat = board.seats[target, seating.own]
        seat.ad, seat.request = ad, tables.ads[ad].request
        seating.own += 1
        seating.free -= seconds
    board.where[ad] = target


@inlined
def _toll(tables: Tables, prices: Prices, request: Any, source: Any, target: Any, units: float, whole: bool) -> Any:
    """The change in what the prices charge."""
    toll = units * (unit_price(tables, prices, request, target) - unit_price(tables, prices, request, source))
    if whole:
        clique = prices.request[request].clique
        toll += prices.rival[target, clique] - prices.rival[source, clique]
    return toll


@kernel
def sweep(
    tables: Tables,
    ledger: Ledger,
    board: Board,
    prices: Prices,
    listed: Shortlist,
    visits: Ints,
    first_visit: int,
    visit_count: int,
    temperature: float,
    seed: int,
    mix: Ints,
) -> int:
    """Visit ads in the given order, round and round, and try a few moves with each. Returns the moves made."""
    state, shelf, made, turn = np.uint64(seed), len(tables.breaks) - 1, 0, first_visit % len(visits)
    for _ in range(visit_count):
        ad = np.int64(visits[turn])
        turn = turn + 1 if turn + 1 < len(visits) else 0
        request, seconds = np.int64(tables.ads[ad].request), tables.ads[ad].seconds
        terms = tables.terms[request]
        mixed = seconds != tables.ads[terms.first_ad + terms.ad_count - 1].seconds
        for _ in range(TRIES_PER_VISIT):
            state ^= state << np.uint64(13)
            state ^= state >> np.uint64(7)
            state ^= state << np.uint64(17)
            bits = np.int64(state >> np.uint64(1))
            source = np.int64(board.where[ad])

            if mixed and bits >> 56 < mix[5]:
                partner = terms.first_ad + _below(bits, terms.ad_count)
                target = np.int64(board.where[partner])
                if tables.ads[partner].seconds == seconds:
                    continue
            else:
                target = _propose(tables, listed, request, source, bits, mix)
                partner = _obstacle(tables, board, request, source, target)
                if partner == BLOCKED:
                    continue
                seating = board.seating[target]
                if partner == NOBODY and seating.own > 0 and (seating.free < seconds or (bits >> 32) & 3 == 0):
                    partner = np.int64(board.seats[target, _below(bits >> 34 << 8, seating.own)].ad)
            if target == source:
                continue

            other, other_seconds = request, 0
            if partner != NOBODY:
                other, other_seconds = np.int64(tables.ads[partner].request), tables.ads[partner].seconds
            surplus = seconds - other_seconds
            if board.seating[target].free < surplus or board.seating[source].free < -surplus:
                continue
            two_requests, whole = other != request, other != request or partner == NOBODY
            if whole and _over_cap(tables, ledger, request, source, target):
                continue
            if two_requests:
                obstacle = _obstacle(tables, board, other, target, source)
                if (obstacle != NOBODY and obstacle != ad) or _over_cap(tables, ledger, other, target, source):
                    continue
            elif surplus == 0:
                continue

            # Two ads of one request that change places move only the difference between their lengths.
            units = (seconds if whole else surplus) / UNIT_SECONDS
            staying = 0.0 if whole else other_seconds / UNIT_SECONDS
            other_units = other_seconds / UNIT_SECONDS
            change = _toll(tables, prices, request, source, target, units, whole)
            change += shift(tables, ledger, request, source, target, units, units, staying, TRY)
            if two_requests:
                change += _toll(tables, prices, other, target, source, other_units, whole)
                change += shift(tables, ledger, other, target, source, other_units, other_units, 0.0, TRY)
            if change > 0:
                chance = ((state * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(40)) / 0x1000000
                if change > 16 * temperature or chance >= math.exp(-change / temperature):
                    continue

            made += 1
            shift(tables, ledger, request, source, target, units, units, staying, ENTER)
            if two_requests:
                shift(tables, ledger, other, target, source, other_units, other_units, 0.0, ENTER)
            _reseat(tables, board, ad, source, shelf)
            if partner != NOBODY:
                _reseat(tables, board, partner, target, source)
            _reseat(tables, board, ad, shelf, target)
    return made
