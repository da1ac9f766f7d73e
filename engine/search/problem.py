"""A case as arrays: the form in which every stage of the search reads it.

A plan is an array `where` that holds the break of each ad. One extra break at the end, the
*shelf*, holds the unplaced ads. It has a week, a show and an airing of its own, and no audience.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from engine.case import Place, Spot

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
Records = NDArray[Any]

NO_GOAL = -1.0
NO_CAP = 1 << 30


def record(ints: str = "", floats: str = "") -> np.dtype[np.void]:
    """A record type with these fields. Records keep together in memory what a move reads together."""
    return np.dtype([(name, "f8") for name in floats.split()] + [(name, "i4") for name in ints.split()], align=True)


# `room` is the seconds that pins leave.
BREAK = record(ints="week show airing room", floats="price premium")
AUDIENCE = record(floats="mean sd")
# `order` is filled in only where there are homes.
AD = record(ints="request seconds make_good order")
# A unit adds `per_unit + per_viewer * mean + per_money * price` to its week; `weighted` if not just 1.
TERMS = record(
    ints="demographic cap weighted first_ad ad_count first_week last_week",
    floats="target z budget units per_unit per_viewer per_money premium_rate",
)
RATES = record(
    floats="audience_short audience_over week_short week_over show_short show_over budget_short budget_over premium"
)


class Tables(NamedTuple):
    """What the compiled code reads. Breaks are in order of time, so weeks and airings are ranges."""

    breaks: Records  # BREAK, the shelf last
    audience: Records  # AUDIENCE by demographic and break
    terms: Records  # TERMS by request
    rates: Records  # RATES by request; 0 where it has no such goal
    week_goal: Floats  # by request and week, or NO_GOAL
    show_goal: Floats  # by request and show, or NO_GOAL
    risk: Floats  # the shares of season, show, airing and break
    ads: Records  # AD: the movable ones by request, then the pinned ones
    pinned_at: Ints  # the break of each pinned ad
    allowed: NDArray[np.uint8]  # bit b % 8 of [b // 8, request]: may it air in break b?
    homes: NDArray[np.uint8]  # bit b % 8 of [b // 8, order]: had an earlier plan one of its ads in break b?
    clash: NDArray[np.uint8]  # bit q % 8 of [request, q // 8]: does it compete with q?
    week_start: Ints  # the first break of each week
    by_show: Ints  # the breaks in order of show
    show_start: Ints  # where each show begins in `by_show`


class Orders(NamedTuple):
    """An order is a request's movable ads of one length. They are interchangeable."""

    request: Ints
    seconds: Ints
    size: Ints
    of_ad: Ints


@dataclass(frozen=True, kw_only=True)
class Problem:
    """The requests that still have ads to place. Wholly pinned ones only take room and add a fixed cost."""

    tables: Tables
    request_ids: list[str]
    places: list[Place]
    cliques: list[list[int]]
    category: Ints  # by request; one without a category has its own
    pinned_spots: tuple[Spot, ...]
    settled_cost: float
    move_cost: float = 0.0  # charged for each ad that is not in one of its homes

    @property
    def shelf(self) -> int:
        return len(self.places)

    @cached_property
    def ads(self) -> Records:
        """The movable ads."""
        return self.tables.ads[: len(self.tables.ads) - len(self.tables.pinned_at)]

    @cached_property
    def pinned_ads(self) -> Records:
        return self.tables.ads[len(self.ads) :]

    @cached_property
    def orders(self) -> Orders:
        request, seconds = self.ads["request"], self.ads["seconds"]
        begins = (np.diff(request, prepend=-1) != 0) | (np.diff(seconds, prepend=-1) != 0)
        of_ad = np.cumsum(begins) - 1
        return Orders(request[begins], seconds[begins], np.bincount(of_ad), of_ad)

    @cached_property
    def length_steps(self) -> Ints:
        """The seconds in which each request's counts move."""
        return np.asarray(np.gcd.reduceat(self.ads["seconds"], self.tables.terms["first_ad"]))

    @cached_property
    def odd_orders(self) -> Flags:
        """Those whose length is an odd number of their request's steps."""
        return np.asarray(self.orders.seconds // self.length_steps[self.orders.request] % 2 == 1)

    @cached_property
    def pair_count(self) -> int:
        """How many pairs of an order and a break the whole program would have."""
        per_request = np.bitwise_count(self.tables.allowed).sum(axis=0, dtype=np.int64)
        return int(per_request[self.orders.request].sum())

    @cached_property
    def membership(self) -> sparse.csr_array:
        """True by request and clique."""
        requests = [request for clique in self.cliques for request in clique]
        cliques = [k for k, clique in enumerate(self.cliques) for _ in clique]
        shape = len(self.request_ids), len(self.cliques)
        return sparse.csr_array((np.ones(len(requests), dtype=np.bool_), (requests, cliques)), shape=shape)

    @cached_property
    def typical_step(self) -> float:
        """About what one misplaced ad costs. Temperatures and step sizes are measured in it."""
        tables, rates = self.tables, self.tables.rates

        def steepest(kind: str) -> Floats:
            return np.asarray(np.maximum(rates[f"{kind}_short"], rates[f"{kind}_over"]))

        steps = np.max(
            [
                steepest("week") * (tables.week_goal >= 0).any(axis=1),
                steepest("show") * (tables.show_goal >= 0).any(axis=1),
                steepest("audience") * self.swings[:, 0],
                steepest("budget") * self.swings[:, 1],
                rates["premium"] * tables.breaks["premium"].std(),
            ],
            axis=0,
        )
        return float(np.median(steps[steps > 0])) if steps.any() else 1.0

    @cached_property
    def swings(self) -> Floats:
        """How far one move typically shifts each request's audience, its spend and a weighted week."""
        tables = self.tables
        audience = tables.audience["mean"].std(axis=1)[tables.terms["demographic"]]
        return np.column_stack(np.broadcast_arrays(audience, tables.breaks["price"].std(), 0.5))

    def without_goals(self) -> "Problem":
        """The same ads and rules with nothing to pay, for asking only how much can be placed."""
        tables, terms = self.tables, self.tables.terms.copy()
        terms["z"] = terms["weighted"] = terms["premium_rate"] = 0
        free = tables._replace(
            terms=terms,
            rates=np.zeros_like(tables.rates),
            week_goal=np.full_like(tables.week_goal, NO_GOAL),
            show_goal=np.full_like(tables.show_goal, NO_GOAL),
        )
        return replace(self, tables=free, move_cost=0.0)

    def allowed(self, request: int) -> Flags:
        """The breaks that this request's own rules and the pins leave open to it."""
        return np.unpackbits(self.tables.allowed[:, request], count=self.shelf, bitorder="little").view(np.bool_)

    def rivals(self, request: int) -> Flags:
        """The requests that may not share a break with this one, itself included."""
        return np.unpackbits(self.tables.clash[request], count=len(self.request_ids), bitorder="little").view(np.bool_)

    def unplaced_seconds(self, where: Ints) -> int:
        return int(self.ads["seconds"][where == self.shelf].sum())

    def moved(self, where: Ints) -> int:
        """How many ads are away from home, beyond those that have no home to go to."""
        homes, orders = self.tables.homes, self.orders
        if not homes.size:
            return 0
        housed = np.minimum(np.bitwise_count(homes).sum(axis=0, dtype=np.int64), orders.size).sum()
        return int(housed - ((homes[where >> 3, orders.of_ad] >> (where & 7)) & 1).sum())

    def spots(self, where: Ints) -> tuple[Spot, ...]:
        """The whole plan, pins included."""
        placed = np.flatnonzero(where != self.shelf)
        placed = placed[np.lexsort((where[placed], self.ads["request"][placed]))]
        ads = self.ads[placed]
        return self.pinned_spots + tuple(
            Spot(self.request_ids[request], self.places[at], seconds)
            for request, at, seconds in zip(
                ads["request"].tolist(), where[placed].tolist(), ads["seconds"].tolist(), strict=True
            )
        )
