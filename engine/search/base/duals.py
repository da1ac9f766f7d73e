"""The relaxation's dual values, in the case's own units: what a little more of each goal and each break would cost.

They give each ad a price in each break. The bound adds those up, and the annealer is steered by them.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.search.base.compiled import inlined
from engine.search.base.problem import CHARGE_COUNT, COUNT_GOAL_COUNT, SHOW, Tables, record
from engine.support.arrays import Floats, Ints, Records

REQUEST_DUALS = record(ints="clique", floats="mean spend weight")
GROUP_DUALS = record(floats="units sd")


class Duals(NamedTuple):
    request: Records  # REQUEST_DUALS per viewer and per money; `clique` is its column in `clique`
    week: Floats  # per unit of weight, by request and week
    group: Records  # GROUP_DUALS per unit and per viewer of deviation, by request and group
    room: Floats  # per unit, by break
    clique: Floats  # per ad, by break and large clique; column 0 stands for none


class Candidates(NamedTuple):
    """The breaks that the relaxation uses for each request, by week."""

    breaks: Ints
    start: Ints  # by request and week: where its part of `breaks` begins


class Guidance(NamedTuple):
    """All that the relaxation tells the annealer."""

    duals: Duals
    candidates: Candidates


def no_guidance(tables: Tables) -> Guidance:
    nothing = np.zeros(0, dtype=np.int32)
    return Guidance(no_duals(tables), candidate_lists(tables, nothing, nothing))


def no_duals(tables: Tables) -> Duals:
    return Duals(
        request=np.zeros(len(tables.requests), dtype=REQUEST_DUALS),
        week=np.zeros(tables.week_goal.shape),
        group=np.zeros(tables.group_goal.shape, dtype=GROUP_DUALS),
        room=np.zeros(len(tables.breaks)),
        clique=np.zeros((len(tables.breaks), 1), dtype=np.float32),
    )


def candidate_lists(tables: Tables, requests: Ints, breaks: Ints) -> Candidates:
    weeks = tables.week_goal.shape[1]
    keys = requests.astype(np.int64) * weeks + tables.breaks["week"][breaks]
    order = np.argsort(keys, kind="stable")
    start = np.searchsorted(keys[order], np.arange(len(tables.requests) * weeks)).reshape(-1, weeks)
    return Candidates(breaks[order].astype(np.int32), start.astype(np.int32))


@inlined
def week_weight(ordered: Any, mean: float, price: float) -> Any:
    return ordered.per_unit + ordered.per_viewer * mean + ordered.per_money * price


@inlined
def unit_price(tables: Tables, duals: Duals, request: Any, at: Any) -> Any:
    """What one unit of this request in this break is charged, competitors aside."""
    ordered, own, slot = tables.requests[request], duals.request[request], tables.breaks[at]
    seen = tables.audience[ordered.demographic, at]
    price = duals.room[at] + own.mean * seen.mean + own.spend * slot.price
    price += duals.group[request, slot.groups[SHOW]].sd * seen.sd
    for k in range(COUNT_GOAL_COUNT):
        price += duals.group[request, slot.groups[k]].units
    price += (own.weight + duals.week[request, slot.week]) * week_weight(ordered, seen.mean, slot.price)
    for k in range(CHARGE_COUNT):
        price += ordered.charge_rates[k] * slot.charges[k]
    return price


@inlined
def has_bit(table: Ints, column: Any, at: Any) -> Any:
    return (table[at >> 3, column] >> (at & 7)) & 1 != 0
