"""The annealer's inner loop: move one ad, or swap two, and keep the change by the Metropolis rule."""

from typing import Any, NamedTuple

import numpy as np

from engine.case import UNIT_SECONDS
from engine.search.board import BLOCKED, NOBODY, Board, join, leave, obstacle
from engine.search.compiled import inlined, kernel
from engine.search.ledger import ENTER, TRY, Ledger, shift
from engine.search.prices import Guide, Shortlist, may_air
from engine.search.problem import NO_CAP, Ints, Tables

TRIES_PER_VISIT = 8

# A draw from 0 to 255 picks the first kind of target that it is below, or else any break at all.
_LISTED_IN_WEEK, _LISTED, _IN_WEEK, _NEARBY, _IN_SHOW = 90, 120, 190, 225, 250
# Of 256 tries, how many change places with a shorter ad of the same request, where it has one.
_WITH_SHORTER = 16

# The Metropolis rule accepts a rise of up to the temperature times an exponential draw. These are 4,096 such draws.
_ALLOWANCES = -np.log((np.arange(4096) + 0.5) / 4096)


class Heat(NamedTuple):
    temperature: float
    per_unplaced_unit: float
    per_move: float


@inlined
def _below(bits: Any, count: Any) -> Any:
    """A number below `count`, from the low 24 bits."""
    return ((bits & 0xFFFFFF) * count) >> 24


@inlined
def _propose(tables: Tables, listed: Shortlist, request: Any, source: Any, kind: Any, bits: Any) -> Any:
    """A break to try. Most keep the week or the show, as those moves leave a goal untouched."""
    slot, shelf = tables.breaks[source], len(tables.breaks) - 1
    if kind < _LISTED:
        first, end = listed.start[request, 0], listed.start[request, -1]
        if kind < _LISTED_IN_WEEK and source != shelf:
            first, end = listed.start[request, slot.week], listed.start[request, slot.week + 1]
        if end - first > 1:
            return np.int64(listed.breaks[first + _below(bits, end - first)])
    if source == shelf or kind >= _IN_SHOW:
        return _below(bits, shelf)
    if kind < _IN_WEEK:
        first = tables.week_start[slot.week]
        return first + _below(bits, tables.week_start[slot.week + 1] - first)
    if kind < _NEARBY:
        return min(max(source - 4 + _below(bits, 9), 0), shelf - 1)
    first = tables.show_start[slot.show]
    return np.int64(tables.by_show[first + _below(bits, tables.show_start[slot.show + 1] - first)])


@inlined
def _over_cap(cap: Any, airing_ads: Ints, request: Any, old: Any, new: Any) -> Any:
    return cap != NO_CAP and old.airing != new.airing and new.room > 0 and airing_ads[new.airing, request] >= cap


@inlined
def _leaves_home(homes: Ints, order: Any, source: Any, target: Any) -> Any:
    """1 if the move takes an ad of this order away from home, and -1 if it brings one back."""
    return np.int64(may_air(homes, order, source)) - np.int64(may_air(homes, order, target))


@kernel
def sweep(
    tables: Tables,
    ledger: Ledger,
    board: Board,
    guide: Guide,
    heat: Heat,
    visits: Ints,
    first_visit: int,
    visit_count: int,
    seed: int,
) -> None:
    """Visit ads in the given order, round and round, and try a few moves with each.

    The ad goes from `source` to `target`. A `partner` there, if one must make way, goes to `source`.
    It is one function because each further copy of `shift` adds seconds to the compilation.
    """
    ads, shelf, prices = tables.ads, len(tables.breaks) - 1, guide.prices
    state, turn = np.uint64(seed), first_visit % len(visits)
    for attempt in range(visit_count * TRIES_PER_VISIT):
        if attempt % TRIES_PER_VISIT == 0:
            turn = turn + 1 if turn + 1 < len(visits) else 0
        ad = np.int64(visits[turn])
        request, seconds, source = np.int64(ads[ad].request), ads[ad].seconds, np.int64(board.where[ad])
        terms = tables.terms[request]
        state ^= state << np.uint64(13)
        state ^= state >> np.uint64(7)
        state ^= state << np.uint64(17)
        bits, more_bits = np.int64(state), np.int64((state * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(20))
        # Keeping to one kind of move for a while lets the processor foresee the branches.
        kind = (seed + (attempt >> 6) * 157) & 0xFF
        limit = heat.temperature * _ALLOWANCES[more_bits >> 32]

        # Changing places with a shorter ad of the same request moves only the difference in length.
        partner, staying = np.int64(NOBODY), 0
        if (kind * 77) & 0xFF < _WITH_SHORTER and seconds != ads[terms.first_ad + terms.ad_count - 1].seconds:
            partner = terms.first_ad + _below(bits, terms.ad_count)
            target, staying = np.int64(board.where[partner]), ads[partner].seconds
            if staying >= seconds or board.seating[target].free < seconds - staying:
                continue
        else:
            target = _propose(tables, guide.listed, request, source, kind, bits)
        if target == source or not may_air(tables.allowed, request, target):
            continue
        units, staying_units = (seconds - staying) / UNIT_SECONDS, staying / UNIT_SECONDS
        change = shift(tables, ledger, request, source, target, units, units, staying_units, TRY)
        if heat.per_move > 0:
            change += heat.per_move * _leaves_home(tables.homes, ads[ad].order, source, target)
            if partner != NOBODY:
                change += heat.per_move * _leaves_home(tables.homes, ads[partner].order, target, source)
        unshelving = heat.per_unplaced_unit * (np.int64(source == shelf) - np.int64(target == shelf))

        other, other_units = request, 0.0
        if partner == NOBODY:
            # A good swap gains on one side at least, counting what the room is worth. Let that side find it.
            clique = prices.request[request].clique
            toll = units * (prices.room[target] - prices.room[source])
            toll += prices.rival[target, clique] - prices.rival[source, clique]
            if change + min(toll, 0.0) > limit and source != shelf:
                continue
            partner, seating = obstacle(tables.clash, board, request, target), board.seating[target]
            old, new = tables.breaks[source], tables.breaks[target]
            if partner == BLOCKED or _over_cap(terms.cap, ledger.airing_ads, request, old, new):
                continue
            alone = seating.free >= seconds and change - unshelving * units <= limit
            if partner != NOBODY or not alone:
                if seating.own == 0:
                    continue
                if partner == NOBODY:
                    partner = np.int64(board.seats[target, _below(more_bits, seating.own)].ad)
                other, surplus = np.int64(ads[partner].request), seconds - ads[partner].seconds
                if other == request or seating.free < surplus or board.seating[source].free < -surplus:
                    continue
                if not may_air(tables.allowed, other, source):
                    continue
                other_units = ads[partner].seconds / UNIT_SECONDS
                change += shift(tables, ledger, other, target, source, other_units, other_units, 0.0, TRY)
                if heat.per_move > 0:
                    change += heat.per_move * _leaves_home(tables.homes, ads[partner].order, target, source)
        if change - unshelving * (units - other_units) > limit:
            continue
        if other != request:
            in_the_way = obstacle(tables.clash, board, other, source)
            old, new = tables.breaks[target], tables.breaks[source]
            if in_the_way not in (NOBODY, ad) or _over_cap(tables.terms[other].cap, ledger.airing_ads, other, old, new):
                continue

        leave(board, ad, seconds)
        if partner != NOBODY:
            leave(board, partner, ads[partner].seconds)
            join(board, partner, other, ads[partner].seconds, source)
        join(board, ad, request, seconds, target)
        for _ in range(1 + (other != request)):
            shift(tables, ledger, request, source, target, units, units, staying_units, ENTER)
            request, source, target, units = other, target, source, other_units
