"""The annealer's inner loop: move one ad, or swap two, and keep the change by the Metropolis rule."""

from typing import Any, NamedTuple

import numpy as np

from engine.model.case import UNIT_SECONDS
from engine.search.anneal.assignment import BLOCKED, NOBODY, Assignment, join, leave, obstacle, scatter_change
from engine.search.anneal.running_mix import AT_LEAST, ENTERING, EXACTLY, mix_change, mix_cost
from engine.search.anneal.running_totals import ENTER, TRY, RunningTotals, move_cost
from engine.search.base.compiled import inlined, kernel
from engine.search.base.duals import Candidates, Guidance, has_bit
from engine.search.base.parameters import MoveMix
from engine.search.base.problem import NO_CAP, SHOW, MixTables, Tables
from engine.support.arrays import Ints

TRIES_PER_VISIT = 8

# The Metropolis rule accepts a rise of up to the temperature times an exponential draw. These are 4,096 such draws.
_ALLOWANCES = -np.log((np.arange(4096) + 0.5) / 4096)


class Settings(NamedTuple):
    temperature: float
    per_move: float
    mix: MoveMix


@inlined
def _below(bits: Any, count: Any) -> Any:
    """A number below `count`, from the low 24 bits."""
    return ((bits & 0xFFFFFF) * count) >> 24


@inlined
def _propose(
    tables: Tables, candidates: Candidates, mix: MoveMix, request: Any, source: Any, kind: Any, bits: Any
) -> Any:
    """A break to try. Most keep the week or the show, as those moves leave a goal untouched."""
    slot, dummy = tables.breaks[source], len(tables.breaks) - 1
    if kind < mix.candidate:
        first, end = candidates.start[request, 0], candidates.start[request, -1]
        if kind < mix.candidate_in_week and source != dummy:
            first, end = candidates.start[request, slot.week], candidates.start[request, slot.week + 1]
        if end - first > 1:
            return np.int64(candidates.breaks[first + _below(bits, end - first)])
    if source == dummy or kind >= mix.in_show:
        return _below(bits, dummy)
    if kind < mix.in_week:
        first = tables.week_start[slot.week]
        return first + _below(bits, tables.week_start[slot.week + 1] - first)
    if kind < mix.nearby:
        return min(max(source - 4 + _below(bits, 9), 0), dummy - 1)
    first = tables.show_start[slot.groups[SHOW]]
    return np.int64(tables.by_show[first + _below(bits, tables.show_start[slot.groups[SHOW] + 1] - first)])


@inlined
def _over_cap(cap: Any, airing_ads: Ints, request: Any, old: Any, new: Any) -> Any:
    return cap != NO_CAP and old.airing != new.airing and new.room > 0 and airing_ads[new.airing, request] >= cap


@inlined
def _leaves_start(warm_start: Ints, order: Any, source: Any, target: Any) -> Any:
    """1 if the move takes an ad of this order out of the warm start's breaks, and -1 if it brings one back."""
    return np.int64(has_bit(warm_start, order, source)) - np.int64(has_bit(warm_start, order, target))


@kernel
def sweep(
    tables: Tables,
    running: RunningTotals,
    mixes: MixTables,
    assignment: Assignment,
    guidance: Guidance,
    settings: Settings,
    visits: Ints,
    first_visit: int,
    visit_count: int,
    seed: int,
) -> None:
    """Visit ads in the given order, round and round, and try a few moves with each.

    The ad goes from `source` to `target`. A `partner` there, if one must make way, goes to `source`.
    It is one function because each further copy of `move_cost` adds seconds to the compilation.
    """
    ads, dummy, duals = tables.ads, len(tables.breaks) - 1, guidance.duals
    has_mixes, has_scatter = len(mixes.mixes) > 0, assignment.scatter.shape[1] > 0
    state, turn = np.uint64(seed), first_visit % len(visits)
    for attempt in range(visit_count * TRIES_PER_VISIT):
        if attempt % TRIES_PER_VISIT == 0:
            turn = turn + 1 if turn + 1 < len(visits) else 0
        ad = np.int64(visits[turn])
        request, seconds, source = np.int64(ads[ad].request), np.int64(ads[ad].seconds), np.int64(assignment.where[ad])
        ordered = tables.requests[request]
        state ^= state << np.uint64(13)
        state ^= state >> np.uint64(7)
        state ^= state << np.uint64(17)
        bits, more_bits = np.int64(state), np.int64((state * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(20))
        # Keeping to one kind of move for a while lets the processor foresee the branches.
        kind = (seed + (attempt >> 6) * 157) & 0xFF
        limit = settings.temperature * _ALLOWANCES[more_bits >> 32]

        # Changing places with a shorter ad of the same request moves only the difference in length.
        partner, staying = np.int64(NOBODY), np.int64(0)
        last_ad = ordered.first_ad + ordered.ad_count - 1
        if (kind * 77) & 0xFF < settings.mix.with_shorter and seconds != ads[last_ad].seconds:
            partner = ordered.first_ad + _below(bits, ordered.ad_count)
            target, staying = np.int64(assignment.where[partner]), np.int64(ads[partner].seconds)
            if staying >= seconds or assignment.load[target].free < seconds - staying:
                continue
        elif (kind * 77) & 0xFF < settings.mix.leaving and running.request[request].may_leave and source != dummy:
            target = np.int64(dummy)
        else:
            target = _propose(tables, guidance.candidates, settings.mix, request, source, kind, bits)
        if target == source or not has_bit(tables.allowed, request, target):
            continue
        units, staying_units = (seconds - staying) / UNIT_SECONDS, staying / UNIT_SECONDS
        change = move_cost(tables, running, request, source, target, units, units, staying_units, TRY)
        if settings.per_move > 0:
            change += settings.per_move * _leaves_start(tables.warm_start, ads[ad].order, source, target)
            if partner != NOBODY:
                change += settings.per_move * _leaves_start(tables.warm_start, ads[partner].order, target, source)
        # The mixes count at the least that they can cost, until the move has passed every other test.
        least_mix = mix_change(mixes, request, source, target, seconds, staying, AT_LEAST) if has_mixes else 0.0
        scatter = scatter_change(assignment, source, target, seconds - staying) if has_scatter else 0.0
        placing = np.int64(source == dummy) - np.int64(target == dummy)
        placed = running.request[request].left_out * units

        other, other_units, other_seconds = request, np.float64(0), np.int64(0)
        if partner == NOBODY:
            # A good swap gains on one side at least, counting what the room is worth. Let that side find it.
            clique = duals.request[request].clique
            dual_change = units * (duals.room[target] - duals.room[source])
            dual_change += duals.clique[target, clique] - duals.clique[source, clique]
            least_room = min(dual_change, scatter) if has_scatter else min(dual_change, 0.0)
            if change + least_mix + least_room > limit and source != dummy:
                continue
            partner, load = obstacle(tables.conflicts, assignment, request, target), assignment.load[target]
            old, new = tables.breaks[source], tables.breaks[target]
            if partner == BLOCKED or _over_cap(ordered.cap, running.airing_ads, request, old, new):
                continue
            alone = load.free >= seconds and change + least_mix + scatter - placing * placed <= limit
            if partner != NOBODY or not alone:
                if load.own == 0:
                    continue
                if partner == NOBODY:
                    partner = np.int64(assignment.held[target, _below(more_bits, load.own)].ad)
                other, surplus = np.int64(ads[partner].request), seconds - ads[partner].seconds
                if other == request or load.free < surplus or assignment.load[source].free < -surplus:
                    continue
                if not has_bit(tables.allowed, other, source):
                    continue
                other_units, other_seconds = ads[partner].seconds / UNIT_SECONDS, np.int64(ads[partner].seconds)
                placed -= running.request[other].left_out * other_units
                scatter = scatter_change(assignment, source, target, surplus) if has_scatter else 0.0
                change += move_cost(tables, running, other, target, source, other_units, other_units, 0.0, TRY)
                if settings.per_move > 0:
                    change += settings.per_move * _leaves_start(tables.warm_start, ads[partner].order, target, source)
        change += scatter - placing * placed
        if change + least_mix > limit + (mix_cost(mixes, other) if has_mixes and other != request else 0.0):
            continue
        if other != request:
            in_the_way = obstacle(tables.conflicts, assignment, other, source)
            old, new, cap = tables.breaks[target], tables.breaks[source], tables.requests[other].cap
            if in_the_way not in (NOBODY, ad) or _over_cap(cap, running.airing_ads, other, old, new):
                continue
        if has_mixes:
            change += mix_change(mixes, request, source, target, seconds, staying, EXACTLY)
            if other != request:
                change += mix_change(mixes, other, target, source, other_seconds, staying, EXACTLY)
            if change > limit:
                continue

        leave(assignment, ad, seconds)
        if partner != NOBODY:
            leave(assignment, partner, ads[partner].seconds)
            join(assignment, partner, other, ads[partner].seconds, source)
        join(assignment, ad, request, seconds, target)
        for _ in range(1 + (other != request)):
            move_cost(tables, running, request, source, target, units, units, staying_units, ENTER)
            if has_mixes:
                mix_change(mixes, request, source, target, seconds, staying, ENTERING)
            request, source, target, units, seconds = other, target, source, other_units, other_seconds
