"""A case as arrays: the form in which every stage of the search reads it.

A plan is an array `where` that holds the break of each ad. One extra break at the end, the
*dummy*, holds the unplaced ads. It has a week, an airing and groups of its own, and no audience.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from engine.model.case import Place, Spot
from engine.model.cost_terms import CHARGES, GROUP_GOALS, RATE_NAMES, TOTAL_GOALS, WEEKS, GroupGoal, TotalGoal
from engine.search.base.parameters import Parameters
from engine.support.arrays import Flags, Floats, Ints, Records

NO_GOAL = -1.0
NO_CAP = 1 << 30
# The goals on plain counts of units. Shows come first, and their groups also hold the risk by show.
COUNT_GOALS = tuple(term for term in GROUP_GOALS if term is not WEEKS)
COUNT_GOAL_COUNT, CHARGE_COUNT, SHOW = len(COUNT_GOALS), len(CHARGES), 0


def record(ints: str = "", floats: str = "") -> np.dtype[np.void]:
    """A record type with these fields, where `name:3` is an array. What a move reads together lies together."""
    fields = [(*each.split(":"), kind) for kind, names in (("f8", floats), ("i4", ints)) for each in names.split()]
    return np.dtype([(name, kind, tuple(map(int, size))) for name, *size, kind in fields], align=True)


# `room` is the seconds that pins leave. `groups` are its columns in `group_goal`, and `charges` its amounts.
BREAK = record(ints=f"week groups:{COUNT_GOAL_COUNT} airing room", floats=f"price charges:{CHARGE_COUNT}")
AUDIENCE = record(floats="mean sd")
# `order` is filled in only with a warm start.
AD = record(ints="request seconds make_good order")
# A unit adds `per_unit + per_viewer * mean + per_money * price` to its week; `weighted` if not just 1.
REQUEST = record(
    ints="demographic cap weighted first_ad ad_count first_week last_week",
    floats=f"target z budget units per_unit per_viewer per_money charge_rates:{CHARGE_COUNT}",
)
RATES = record(floats=" ".join(RATE_NAMES))


class Tables(NamedTuple):
    """What the compiled code reads. Breaks are in order of time, so weeks and airings are ranges."""

    breaks: Records  # BREAK, the dummy last
    audience: Records  # AUDIENCE by demographic and break
    requests: Records  # REQUEST by request
    rates: Records  # RATES by request; 0 where it has no such goal
    week_goal: Floats  # by request and week, or NO_GOAL
    group_goal: Floats  # by request and group, or NO_GOAL
    group_start: Ints  # where the groups of each of COUNT_GOALS begin
    risk: Floats  # the shares of season, show, airing and break
    ads: Records  # AD: the movable ones by request, then the pinned ones
    pinned_at: Ints  # the break of each pinned ad
    allowed: NDArray[np.uint8]  # bit b % 8 of [b // 8, request]: may it air in break b?
    warm_start: NDArray[np.uint8]  # bit b % 8 of [b // 8, order]: had the warm start one of its ads in break b?
    conflicts: NDArray[np.uint8]  # bit q % 8 of [request, q // 8]: does it compete with q?
    week_start: Ints  # the first break of each week
    by_show: Ints  # the breaks in order of show
    show_start: Ints  # where each show begins in `by_show`

    def goal_rates(self, term: GroupGoal | TotalGoal) -> Floats:
        """Short and over, by request."""
        return np.array([self.rates[term.short.name], self.rates[term.over.name]])

    def group_rates(self) -> Floats:
        """Short and over, by request and group."""
        return np.repeat(np.dstack([self.goal_rates(term) for term in COUNT_GOALS]), np.diff(self.group_start), axis=2)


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
    fixed_cost: float
    parameters: Parameters
    move_cost: float = 0.0  # charged for each ad that has left its place in the warm start

    @property
    def dummy(self) -> int:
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
        return np.asarray(np.gcd.reduceat(self.ads["seconds"], self.tables.requests["first_ad"]))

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
        tables = self.tables
        steps = np.column_stack(
            [
                tables.goal_rates(WEEKS).max(axis=0)[:, None] * (tables.week_goal >= 0),
                tables.group_rates().max(axis=0) * (tables.group_goal >= 0),
                *(tables.goal_rates(term).max(axis=0) * self.move_sizes[:, k] for k, term in enumerate(TOTAL_GOALS)),
                tables.requests["charge_rates"] * [amounts.std() for amounts in tables.breaks["charges"].T],
            ]
        ).max(axis=1)
        return float(np.median(steps[steps > 0])) if steps.any() else 1.0

    @cached_property
    def move_sizes(self) -> Floats:
        """How far one move typically shifts each request's audience, its spend and a weighted week."""
        tables = self.tables
        audience = tables.audience["mean"].std(axis=1)[tables.requests["demographic"]]
        return np.column_stack(np.broadcast_arrays(audience, tables.breaks["price"].std(), 0.5))

    def without_goals(self) -> "Problem":
        """The same ads and rules with nothing to pay, for asking only how much can be placed."""
        tables, ordered = self.tables, self.tables.requests.copy()
        ordered["z"] = ordered["weighted"] = ordered["charge_rates"] = 0
        free = tables._replace(
            requests=ordered,
            rates=np.zeros_like(tables.rates),
            week_goal=np.full_like(tables.week_goal, NO_GOAL),
            group_goal=np.full_like(tables.group_goal, NO_GOAL),
        )
        return replace(self, tables=free, move_cost=0.0)

    def allowed(self, request: int) -> Flags:
        """The breaks that this request's own rules and the pins leave open to it."""
        return np.unpackbits(self.tables.allowed[:, request], count=self.dummy, bitorder="little").view(np.bool_)

    def conflicts(self, request: int) -> Flags:
        """The requests that may not share a break with this one, itself included."""
        return np.unpackbits(self.tables.conflicts[request], count=len(self.request_ids), bitorder="little") > 0

    def unplaced_seconds(self, where: Ints) -> int:
        return int(self.ads["seconds"][where == self.dummy].sum())

    def moved(self, where: Ints) -> int:
        """How many of the warm start's spots could have stayed, and did not."""
        warm_start, orders = self.tables.warm_start, self.orders
        if not warm_start.size:
            return 0
        could_stay = np.minimum(np.bitwise_count(warm_start).sum(axis=0, dtype=np.int64), orders.size).sum()
        return int(could_stay - ((warm_start[where >> 3, orders.of_ad] >> (where & 7)) & 1).sum())

    def spots(self, where: Ints) -> tuple[Spot, ...]:
        """The whole plan, pins included."""
        placed = np.flatnonzero(where != self.dummy)
        placed = placed[np.lexsort((where[placed], self.ads["request"][placed]))]
        ads = self.ads[placed]
        rows = zip(ads["request"].tolist(), where[placed].tolist(), ads["seconds"].tolist(), strict=True)
        return self.pinned_spots + tuple(Spot(self.request_ids[r], self.places[at], seconds) for r, at, seconds in rows)
