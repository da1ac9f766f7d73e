"""Running totals of the requests' mixes, kept in a copy of the problem's `MixTables`."""

from typing import Any

import numpy as np

from engine.model.case import UNIT_SECONDS
from engine.model.mix import SLACK
from engine.search.base.compiled import inlined, kernel
from engine.search.base.problem import BY_LENGTH, NO_RANGE, MixTables, Problem
from engine.support.arrays import Floats, Ints, Records

# What `mix_change` is asked for. NumPy's numbers, since Numba would compile it once for each of Python's.
AT_LEAST, EXACTLY, ENTERING = np.arange(3, dtype=np.int8)


def new_mixes(problem: Problem) -> MixTables:
    return problem.mix._replace(mixes=problem.mix.mixes.copy(), ranges=problem.mix.ranges.copy())


def enter_mixes(problem: Problem, running: MixTables, where: Ints) -> Floats:
    """Start the totals afresh from a plan, and return what each request's mixes cost."""
    running.mixes["total"] = running.ranges["got"] = 0
    _enter_ads(running, problem.tables.ads, np.concatenate([where, problem.tables.pinned_at]))
    return np.bincount(running.mixes["request"], running.mixes["cost"], len(problem.deals)).astype(np.float64)


@kernel
def _enter_ads(running: MixTables, ads: Records, where: Ints) -> None:
    for k in range(len(where)):
        ad, at = ads[k], where[k]
        if at == len(running.break_column) - 1 or ad.make_good:
            continue
        for number in range(running.start[ad.request], running.start[ad.request + 1]):
            mix = running.mixes[number]
            weight = ad.seconds / UNIT_SECONDS * running.weights[mix.weights, at]
            column = running.length_column[ad.seconds] if mix.way == BY_LENGTH else running.break_column[at, mix.way]
            mix.total += weight
            if running.range_at[ad.request, column] != NO_RANGE:
                running.ranges[running.range_at[ad.request, column]].got += weight
    for mix in running.mixes:
        mix.cost = 0.0
        for number in range(mix.first, mix.end):
            mix.cost += _miss(mix, running.ranges[number], 0.0, mix.total)


@inlined
def _miss(mix: Any, limits: Any, more: float, total: float) -> Any:
    got = limits.got + more
    short, over = limits.least * total - SLACK - got, got - limits.most * total - SLACK
    return mix.short * max(short, 0.0) + mix.over * max(over, 0.0)


@inlined
def mix_cost(running: MixTables, request: Any) -> Any:
    cost = 0.0
    for number in range(running.start[request], running.start[request + 1]):
        cost += running.mixes[number].cost
    return cost


@inlined
def mix_change(running: MixTables, request: Any, source: Any, target: Any, seconds: Any, staying: Any, how: Any) -> Any:
    """The change in the cost of a request's mixes when an ad moves, and one of `staying` seconds moves the other way.

    A change in a total moves every range of its mix. AT_LEAST looks only at the two that the ad leaves and joins.
    """
    change = 0.0
    for number in range(running.start[request], running.start[request + 1]):
        mix = running.mixes[number]
        old, new = running.weights[mix.weights, source], running.weights[mix.weights, target]
        if mix.way == BY_LENGTH:
            left, joined = running.length_column[staying], running.length_column[seconds]
            lost, gained = (new - old) * staying / UNIT_SECONDS, (new - old) * seconds / UNIT_SECONDS
        else:
            left, joined = running.break_column[source, mix.way], running.break_column[target, mix.way]
            lost, gained = old * (seconds - staying) / UNIT_SECONDS, new * (seconds - staying) / UNIT_SECONDS
        if lost == gained and (left == joined or lost == 0):
            continue
        total = mix.total + (gained - lost)
        left, joined = running.range_at[request, left], running.range_at[request, joined]
        if left == joined:
            left, gained = NO_RANGE, gained - lost

        before = after = 0.0
        if left != NO_RANGE:
            before += _miss(mix, running.ranges[left], 0.0, total)
            after += _miss(mix, running.ranges[left], -lost, total)
        if joined != NO_RANGE:
            before += _miss(mix, running.ranges[joined], 0.0, total)
            after += _miss(mix, running.ranges[joined], gained, total)
        others = mix.cost - before if total == mix.total else 0.0
        if total != mix.total and how != AT_LEAST:
            others = -before
            for each in range(mix.first, mix.end):
                others += _miss(mix, running.ranges[each], 0.0, total)
        change += others + after - mix.cost
        if how == ENTERING:
            mix.total, mix.cost = total, others + after
            if left != NO_RANGE:
                running.ranges[left].got -= lost
            if joined != NO_RANGE:
                running.ranges[joined].got += gained
    return change
