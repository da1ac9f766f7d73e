"""A case as arrays: the form in which every stage of the search reads it.

A plan is an array `where` that holds the break of each ad. One extra break at the end, the
*dummy*, holds the unplaced ads. It has a week, an airing and groups of its own, and no audience.
A deal whose count of ads is open has more ads than it needs, and the spare ones wait there too.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from engine.model.case import UNIT_SECONDS, Place, Spot
from engine.model.cost_terms import CHARGES, GROUP_GOALS, RATE_NAMES, TOTAL_GOALS, WEEKS, GroupGoal, TotalGoal
from engine.model.profit import TOLERANCE
from engine.search.base.parameters import Parameters
from engine.support.arrays import Flags, Floats, Ints, Records
from engine.support.collector import collector_paused

NO_GOAL = -1.0
NO_CAP = 1 << 30
REQUIRED = NO_RANGE = BY_LENGTH = -1
BASES = ("ads", "spend", "audience")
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
# `choice` numbers what is taken or declined as one: an optional deal or a package. To count as served, a request
# `needs_ads`, all of them, or `needs_audience`, its `target`. A deal earns `viewer_price` up to `trim` viewers above
# that, or `unit_price` for each unit placed. At its goals, it lacks `base_cost` of its `most_revenue`.
DEAL = record(
    ints="choice is_open needs_ads needs_audience pays_rate_card",
    floats="most_revenue base_cost viewer_price trim unit_price average_mean",
)
# Selling these `seconds` of a break, from `start` on, uses up scatter value at `rate` a second.
SEGMENT = record(floats="start seconds rate")
# `way` is a column of `break_column` or BY_LENGTH, and `weights` a row. `total`, `cost` and `got` are the annealer's.
MIX = record(floats="short over total cost", ints="request way basis weights first end")
RANGE = record(floats="least most got", ints="mix")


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


class MixTables(NamedTuple):
    """The requests' mixes. Every group, of every way to group spots, is a column."""

    mixes: Records  # MIX, by request
    start: Ints  # where each request's begin
    ranges: Records  # RANGE, by mix
    range_at: Ints  # by request and column, or NO_RANGE
    break_column: Ints  # by break and way
    length_column: Ints  # by seconds
    weights: Floats  # of a unit, by break: a row for ads, one for spend, and one for each demographic

    def range_of(self, mix: Ints, at: Ints, seconds: Ints) -> Ints:
        """The range of each mix that an ad of this length in this break counts in."""
        way, column = self.mixes["way"][mix], self.length_column[seconds]
        by_break = way != BY_LENGTH
        column[by_break] = self.break_column[at[by_break], way[by_break]]
        return self.range_at[self.mixes["request"][mix], column]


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
    deals: Records  # DEAL by request
    mix: MixTables
    scatter: Records  # SEGMENT by break and position
    usual_sizes: Ints  # by order: its ads, or where the count is open, about as many as it will use
    request_ids: list[str]
    places: list[Place]
    cliques: list[list[int]]
    category: Ints  # by request; one without a category has its own
    pinned_spots: tuple[Spot, ...]
    fixed_cost: float
    most_profit: float | None  # less a plan's cost, this is its profit. None under the other objective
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

    @property
    def seeks_profit(self) -> bool:
        return self.most_profit is not None

    @cached_property
    def usual_ads(self) -> int:
        """About how many ads a plan holds. Effort is measured by this."""
        return int(self.usual_sizes.sum())

    @cached_property
    def is_optional(self) -> Flags:
        return np.asarray(self.deals["choice"] != REQUIRED)

    @cached_property
    def choice_count(self) -> int:
        return int(self.deals["choice"].max(initial=REQUIRED)) + 1

    @cached_property
    def owes_ads(self) -> Flags:
        """The requests whose ads count as unplaced seconds when they are left out."""
        return np.asarray((self.deals["needs_ads"] > 0) & ~self.is_optional)

    @cached_property
    def owes_audience(self) -> Flags:
        """The requests whose missing audience does."""
        return np.asarray((self.deals["needs_audience"] > 0) & ~self.is_optional)

    @cached_property
    def open_breaks(self) -> Ints:
        """How many each request has."""
        return np.asarray(np.bitwise_count(self.tables.allowed).sum(axis=0, dtype=np.int64) - 1)

    def by_choice(self, values: ArrayLike) -> Floats:
        """Add up a figure of the requests over each optional deal or package."""
        return np.bincount(self.deals["choice"] + 1, values, self.choice_count + 1)[1:].astype(np.float64)

    def members(self, choices: Flags) -> Flags:
        """The requests that belong to these choices."""
        return np.asarray(np.append(choices, False)[self.deals["choice"]])

    def taken(self, where: Ints) -> Flags:
        """By choice: has it a spot?"""
        return self.by_choice(np.bincount(self.ads["request"], where != self.dummy, len(self.deals))) > 0

    def declining(self, choices: Flags, where: Ints) -> Ints:
        """The plan without these choices' spots."""
        return np.where(self.members(choices)[self.ads["request"]], self.dummy, where).astype(np.int32)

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
        return int((self.open_breaks + 1)[self.orders.request].sum())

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
        tables, mixes = self.tables, self.mix.mixes
        if self.seeks_profit and (prices := self._unit_prices()).any():
            return float(np.median(prices[prices > 0]))
        mix_rates = np.zeros(len(self.deals))
        np.maximum.at(mix_rates, mixes["request"], np.maximum(mixes["short"], mixes["over"]))
        steps = np.column_stack(
            [
                mix_rates,
                tables.goal_rates(WEEKS).max(axis=0)[:, None] * (tables.week_goal >= 0),
                tables.group_rates().max(axis=0) * (tables.group_goal >= 0),
                *(tables.goal_rates(term).max(axis=0) * self.move_sizes[:, k] for k, term in enumerate(TOTAL_GOALS)),
                tables.requests["charge_rates"] * [amounts.std() for amounts in tables.breaks["charges"].T],
            ]
        ).max(axis=1)
        return float(np.median(steps[steps > 0])) if steps.any() else 1.0

    def _unit_prices(self) -> Floats:
        """About what each request pays for a unit, or what one fetches as scatter if that is more."""
        scatter = np.sum(self.scatter["rate"] * self.scatter["seconds"]) / max(self.scatter["seconds"].sum(), 1)
        return np.asarray(
            np.maximum(self.deals["most_revenue"] / self.tables.requests["units"], scatter * UNIT_SECONDS)
        )

    @cached_property
    def move_sizes(self) -> Floats:
        """How far one move typically shifts each request's audience, its spend and a weighted week."""
        tables = self.tables
        audience = tables.audience["mean"].std(axis=1)[tables.requests["demographic"]]
        return np.column_stack(np.broadcast_arrays(audience, tables.breaks["price"].std(), 0.5))

    def without_goals(self) -> "Problem":
        """The same ads and rules with nothing to pay, for asking only how much can be placed."""
        tables, ordered = self.tables, self.tables.requests.copy()
        ordered["weighted"] = ordered["charge_rates"] = 0
        ordered["z"] *= self.deals["needs_audience"]
        deals, start = self.deals.copy(), np.zeros_like(self.mix.start)
        for name in ("most_revenue", "base_cost", "viewer_price", "trim", "unit_price"):
            deals[name] = 0
        no_ranges = np.full_like(self.mix.range_at, NO_RANGE)
        mix = self.mix._replace(mixes=self.mix.mixes[:0], start=start, ranges=self.mix.ranges[:0], range_at=no_ranges)
        free = tables._replace(
            requests=ordered,
            rates=np.zeros_like(tables.rates),
            week_goal=np.full_like(tables.week_goal, NO_GOAL),
            group_goal=np.full_like(tables.group_goal, NO_GOAL),
        )
        return replace(self, tables=free, deals=deals, mix=mix, scatter=self.scatter[:, :0].copy(), move_cost=0.0)

    def allowed(self, request: int) -> Flags:
        """The breaks that this request's own rules and the pins leave open to it."""
        return np.unpackbits(self.tables.allowed[:, request], count=self.dummy, bitorder="little").view(np.bool_)

    def conflicts(self, request: int) -> Flags:
        """The requests that may not share a break with this one, itself included."""
        return np.unpackbits(self.tables.conflicts[request], count=len(self.request_ids), bitorder="little") > 0

    def unplaced_seconds(self, where: Ints) -> int:
        left_out = self.ads["seconds"][(where == self.dummy) & self.owes_ads[self.ads["request"]]].sum()
        return int(left_out + (self.missing_seconds(where).sum() if self.owes_audience.any() else 0))

    def missing_seconds(self, where: Ints) -> Floats:
        """For each request that `owes_audience`, what it lacks, as seconds of an average break."""
        owing = self.owes_audience
        return np.ceil(UNIT_SECONDS * self.missing_audience(where)[owing] / self.deals["average_mean"][owing])

    def missing_audience(self, where: Ints) -> Floats:
        return np.asarray(np.maximum(self.tables.requests["target"] * (1 - TOLERANCE) - self.safe_audience(where), 0))

    def safe_audience(self, where: Ints) -> Floats:
        tables, count = self.tables, len(self.deals)
        ads, at = self.placed(where)
        request, units, slots = ads["request"].astype(np.int64), ads["seconds"] / UNIT_SECONDS, tables.breaks[at]
        seen, variance = tables.audience[tables.requests["demographic"][request], at], np.zeros(count)
        levels: list[Ints] = [np.zeros_like(at), slots["groups"][:, SHOW], slots["airing"], at]
        for share, group in zip(tables.risk, levels, strict=True):
            if share:
                keys, member = np.unique(group.astype(np.int64) * count + request, return_inverse=True)
                variance += share * np.bincount(keys % count, np.bincount(member, units * seen["sd"]) ** 2, count)
        return np.asarray(np.bincount(request, units * seen["mean"], count) - tables.requests["z"] * np.sqrt(variance))

    def placed(self, where: Ints) -> tuple[Records, Ints]:
        """The ads that are in a break, pins included, and their breaks."""
        at = np.concatenate([where, self.tables.pinned_at])
        return self.tables.ads[at != self.dummy], at[at != self.dummy]

    def unplaced_units(self, where: Ints) -> Floats:
        """By request, whether they count as unplaced seconds or not."""
        seconds = self.ads["seconds"] * (where == self.dummy)
        return np.bincount(self.ads["request"], seconds, len(self.deals)) / UNIT_SECONDS

    def legal(self, where: Ints) -> Ints:
        """The plan with every optional deal or package declined that has not got what it needs."""
        if not self.choice_count:
            return where
        lacking = np.where(self.deals["needs_ads"], self.unplaced_units(where), self.missing_audience(where))
        return self.declining(self.by_choice(lacking) > 0, where)

    def scatter_cost(self, where: Ints) -> float:
        """The scatter value that the plan's ads use up."""
        sold, segments = np.bincount(where, self.ads["seconds"], self.dummy + 1), self.scatter
        return float((segments["rate"] * np.clip(sold[:, None] - segments["start"], 0, segments["seconds"])).sum())

    def forgone(self, where: Ints) -> float:
        """The part of a legal plan's cost that is no penalty: revenue that it lacks, and scatter value."""
        deals, (ads, at) = self.deals, self.placed(where)
        paid = ads["seconds"] * (1 - ads["make_good"]) / UNIT_SECONDS
        spend = np.bincount(ads["request"], paid * self.tables.breaks["price"][at], len(deals))
        short = np.maximum(self.tables.requests["target"] + deals["trim"] - self.safe_audience(where), 0)
        lacking = deals["viewer_price"] * short + deals["unit_price"] * self.unplaced_units(where)
        lacking += deals["pays_rate_card"] * (deals["most_revenue"] - spend)
        return float(lacking.sum()) + self.scatter_cost(where)

    def moved(self, where: Ints) -> int:
        """How many of the warm start's spots could have stayed, and did not."""
        warm_start, orders = self.tables.warm_start, self.orders
        if not warm_start.size:
            return 0
        could_stay = np.minimum(np.bitwise_count(warm_start).sum(axis=0, dtype=np.int64), orders.size).sum()
        return int(could_stay - ((warm_start[where >> 3, orders.of_ad] >> (where & 7)) & 1).sum())

    @collector_paused()
    def spots(self, where: Ints) -> tuple[Spot, ...]:
        """The whole plan, pins included."""
        placed = np.flatnonzero(where != self.dummy)
        placed = placed[np.lexsort((where[placed], self.ads["request"][placed]))]
        ads = self.ads[placed]
        ids, places = (
            [self.request_ids[r] for r in ads["request"].tolist()],
            [self.places[k] for k in where[placed].tolist()],
        )
        return self.pinned_spots + tuple(map(Spot, ids, places, ads["seconds"].tolist()))
