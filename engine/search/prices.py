"""Prices: what the relaxation says a little more of each goal and each break would cost.

They turn the whole problem into a price per ad and break. The bound adds those up, and the
annealer is steered by them.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.search.compiled import inlined
from engine.search.ledger import week_weight
from engine.search.problem import Floats, Ints, Records, Tables, record

REQUEST_PRICES = record(ints="clique", floats="mean spend weight")
SHOW_PRICES = record(floats="units sd")


class Prices(NamedTuple):
    request: Records  # REQUEST_PRICES per viewer and per money; `clique` is its row in `rival`
    week: Floats  # per unit of weight, by request and week
    show: Records  # SHOW_PRICES per unit and per viewer of deviation, by request and show
    room: Floats  # per unit, by break
    rival: Floats  # per ad, by break and large clique; column 0 stands for none


class Shortlist(NamedTuple):
    """The breaks that the relaxation uses for each request, by week."""

    breaks: Ints
    start: Ints  # by request and week: where its part of `breaks` begins


class Guide(NamedTuple):
    """All that the relaxation tells the annealer."""

    prices: Prices
    listed: Shortlist


def no_guide(tables: Tables) -> Guide:
    nothing = np.zeros(0, dtype=np.int32)
    return Guide(no_prices(tables), shortlist(tables, nothing, nothing))


def no_prices(tables: Tables) -> Prices:
    return Prices(
        request=np.zeros(len(tables.terms), dtype=REQUEST_PRICES),
        week=np.zeros(tables.week_goal.shape),
        show=np.zeros(tables.show_goal.shape, dtype=SHOW_PRICES),
        room=np.zeros(len(tables.breaks)),
        rival=np.zeros((len(tables.breaks), 1), dtype=np.float32),
    )


def shortlist(tables: Tables, requests: Ints, breaks: Ints) -> Shortlist:
    weeks = tables.week_goal.shape[1]
    keys = requests.astype(np.int64) * weeks + tables.breaks["week"][breaks]
    order = np.argsort(keys, kind="stable")
    start = np.searchsorted(keys[order], np.arange(len(tables.terms) * weeks)).reshape(-1, weeks)
    return Shortlist(breaks[order].astype(np.int32), start.astype(np.int32))


@inlined
def unit_price(tables: Tables, prices: Prices, request: Any, at: Any) -> Any:
    """What one unit of this request in this break is charged, premium and competitors aside."""
    terms, own, slot = tables.terms[request], prices.request[request], tables.breaks[at]
    seen, show = tables.audience[terms.demographic, at], prices.show[request, slot.show]
    return (
        prices.room[at]
        + own.mean * seen.mean
        + own.spend * slot.price
        + show.sd * seen.sd
        + show.units
        + (own.weight + prices.week[request, slot.week]) * week_weight(terms, seen.mean, slot.price)
    )


@inlined
def may_air(allowed: Ints, request: Any, at: Any) -> Any:
    return (allowed[at >> 3, request] >> (at & 7)) & 1 != 0
