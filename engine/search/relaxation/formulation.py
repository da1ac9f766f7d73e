"""The planning model as a program, over a chosen set of pairs of an order and a break.

Columns: the pairs, each order's unplaced ads, then a few totals per request. The rows that do not
depend on the pairs come first and keep their numbers, so that a solve can carry on with other pairs.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.model.case import UNIT_SECONDS
from engine.model.cost_terms import AUDIENCE, BUDGET, WEEKS, TotalGoal, Weights
from engine.search.base.clock import Clock
from engine.search.base.problem import NO_CAP, SHOW, Problem
from engine.search.relaxation.parity import ParityCuts
from engine.search.relaxation.program import NO_CONE, Builder, Program
from engine.support.arrays import Flags, Floats, Ints


class Pairs(NamedTuple):
    order: Ints
    at: Ints

    def keys(self, problem: Problem) -> Ints:
        return self.order.astype(np.int64) * (problem.dummy + 1) + self.at

    @staticmethod
    def of_plan(problem: Problem, where: Ints) -> "Pairs":
        placed = where != problem.dummy
        return Pairs(problem.orders.of_ad[placed], where[placed])

    @staticmethod
    def from_keys(problem: Problem, keys: Ints) -> "Pairs":
        return Pairs(*np.divmod(keys, problem.dummy + 1))


class Keyed(NamedTuple):
    """Rows that exist only where the pairs could break them."""

    keys: Ints  # sorted
    rows: Ints


class Formulation:
    """Least cost with at most `unplaced_seconds` left out. With `None`, fewest units left out.

    `exact` spells out the risk of every airing and break, which the relaxation only bounds. `whole` is for a
    solver that keeps ads whole, and so needs no parity cuts.
    """

    program: Program

    def __init__(
        self,
        problem: Problem,
        pairs: Pairs,
        unplaced_seconds: int | None,
        clock: Clock,
        *,
        exact: bool = False,
        whole: bool = False,
    ) -> None:
        self.problem, self.pairs, self._build = problem, pairs, Builder(clock.check)
        self.pair_keys, self.unplaced_seconds = pairs.keys(problem), unplaced_seconds
        tables, orders, pinned = problem.tables, problem.orders, problem.pinned_ads
        ordered = tables.requests
        self._at_risk = (ordered["z"] > 0) & (tables.risk[0] < 1)
        self._weighted = ordered["weighted"] > 0

        # Pairs, unplaced ads and pinned ads all add to goals alike, so they are entered together.
        dummy = np.full(len(orders.size), problem.dummy)
        self._request = np.concatenate([orders.request[pairs.order], orders.request, pinned["request"]])
        self._at = np.concatenate([pairs.at, dummy, tables.pinned_at])
        self._units = np.concatenate([orders.seconds[pairs.order], orders.seconds, pinned["seconds"]]) / UNIT_SECONDS
        self._movable = len(pairs.at) + len(dummy)
        self._paid = self._units * np.concatenate([np.ones(self._movable), 1 - pinned["make_good"]])
        rates, amounts = ordered["charge_rates"][self._request], tables.breaks["charges"][self._at]
        charges = (self._paid[:, None] * rates * amounts).sum(axis=1)

        build = self._build
        self.pair_columns = build.columns(np.ones(len(pairs.at)), charges[: len(pairs.at)])
        may_leave_out = orders.size if unplaced_seconds is None else unplaced_seconds // orders.seconds
        self.unplaced_columns = build.columns(np.minimum(orders.size, may_leave_out))
        self._size_totals()
        self._spread_column = self._total_columns(self._at_risk, self._most_sd)
        self._sd_column = self._total_columns(self._at_risk, self._most_sd)
        self._weight_column = self._total_columns(self._weighted, self._most_weight)
        in_weeks = self._pinned_units(tables.week_goal.shape, tables.breaks["week"][self._at, None])
        self._parity = ParityCuts(problem, build, in_weeks, in_use=not (exact or whole))
        pinned_columns = build.columns(np.ones(len(pinned)), charges[self._movable :])
        self._column = np.concatenate([self.pair_columns, self.unplaced_columns, pinned_columns])

        self._add_placement(unplaced_seconds)
        self._add_group_goals()
        self._add_audience_and_budget(exact)
        self.steady_rows = build.row_count
        self._add_competitors_and_caps()
        self.program = build.program(fixed=len(pinned))

    def whole_columns(self, where: Ints) -> Floats:
        """A plan as values of the pairs and the unplaced ads, which are the columns that must be whole."""
        problem = self.problem
        planned = np.isin(self.pair_keys, Pairs.of_plan(problem, where).keys(problem))
        left_out = np.bincount(problem.orders.of_ad[where == problem.dummy], minlength=len(self.unplaced_columns))
        return np.concatenate([planned, left_out]).astype(np.float64)

    def total_rows(self) -> Flags:
        """True for the rows about audience, spend and weighted weeks, which no plan meets to the last digit."""
        flags = np.append(self.program.rows["cone"] != NO_CONE, False)
        totals = self.audience_rows, self.budget_rows, self.sd_rows, self.weight_rows
        for rows in (*totals, self.week_rows[self._weighted]):
            flags[rows] = True
        return flags[:-1]

    def _size_totals(self) -> None:
        """Scales that bring every entry near 1, and limits that no total can pass."""
        tables, ordered = self.problem.tables, self.problem.tables.requests
        demographic, price = ordered["demographic"], tables.breaks["price"]
        mean, sd = tables.audience["mean"], tables.audience["sd"]
        self.mean_scale = _scale(mean.mean(axis=1))[demographic]
        self.sd_scale = _scale(sd.mean(axis=1))[demographic]
        self.price_scale = float(_scale(price.mean()))
        units = np.bincount(tables.ads["request"], tables.ads["seconds"]) / UNIT_SECONDS
        self._most_sd = units * sd.max(axis=1)[demographic] * self.sd_scale
        most = ordered["per_viewer"] * mean.max(axis=1)[demographic] + ordered["per_money"] * price.max()
        self._most_weight = units * most
        self._movable_units = np.bincount(self.problem.ads["request"], self.problem.ads["seconds"]) / UNIT_SECONDS
        # A total is held divided by this, so that it moves as readily as the many ads that make it up.
        self._total_scale = np.sqrt(units)

    def _total_columns(self, wanted: Flags, most: Floats) -> Ints:
        columns = np.zeros(len(wanted), dtype=np.int32)
        columns[wanted] = self._build.columns((most / self._total_scale)[wanted])
        return columns

    def _enter_total(self, rows: Ints, values: Floats, typical: Floats | float) -> None:
        """Enter a sum over all of a request's ads, as each ad's difference from a typical one.

        It is the same sum, since the ads are counted exactly, but first-order steps converge far sooner.
        """
        typical = np.broadcast_to(typical, rows.shape)
        centred = values.copy()
        centred[: self._movable] -= (self._units * typical[self._request])[: self._movable]
        self._build.enter(rows[self._request], self._column, centred)
        self._build.shift(rows, typical * self._movable_units)

    def _add_placement(self, unplaced_seconds: int | None) -> None:
        build, orders, pairs = self._build, self.problem.orders, self.pairs
        counts = build.equal(np.ones(len(orders.size)), orders.size)
        build.enter(counts[pairs.order], self.pair_columns, 1.0)
        build.enter(counts, self.unplaced_columns, 1.0)
        limit, rate = (0.0, 1.0) if unplaced_seconds is None else (unplaced_seconds / UNIT_SECONDS, np.inf)
        self.unplaced_row = int(build.rows([True], low=limit, over=rate)[0])
        build.enter(self.unplaced_row, self.unplaced_columns, orders.seconds / UNIT_SECONDS)
        room = self.problem.tables.breaks["room"]
        self.room_rows = build.at_most(room > 0, room / UNIT_SECONDS)
        build.enter(self.room_rows[pairs.at], self.pair_columns, self._units[: len(pairs.at)])

    def _add_group_goals(self) -> None:
        build, tables, request = self._build, self.problem.tables, self._request
        ordered, slots = tables.requests, tables.breaks
        week, groups = slots["week"][self._at], slots["groups"][self._at]
        chords = self._chords(tables.group_goal, groups, *tables.group_rates())
        self.group_rows = build.rows(tables.group_goal >= 0, **chords)
        for group in groups.T:
            build.enter(self.group_rows[request, group], self._column, self._paid)

        weighted, (short, over) = self._weighted[:, None], tables.goal_rates(WEEKS)[..., None]
        chords = self._parity.anchor(self._chords(tables.week_goal, week[:, None], short, over))
        counted = build.rows(~weighted & (tables.week_goal >= 0), **chords)
        self.odd_rows = self._parity.add_rows(counted, *self.pairs, self.pair_columns)
        shares = build.rows(weighted & (tables.week_goal >= 0), short=short, over=over)
        self.week_rows = np.maximum(counted, shares)
        weights = Weights(*(ordered[name][request] for name in Weights._fields))
        mean = tables.audience["mean"][ordered["demographic"][request], self._at]
        weight = self._paid * weights.of(mean, slots["price"][self._at])
        build.enter(self.week_rows[request, week], self._column, weight)
        share = tables.week_goal * (self._total_scale / ordered["units"])[:, None]
        build.enter(shares, self._weight_column[:, None], -share)
        self.weight_rows = build.equal(self._weighted, 0.0)
        self._enter_total(self.weight_rows, weight, 1.0)
        build.enter(self.weight_rows, self._weight_column, -self._total_scale)

    def _pinned_units(self, shape: tuple[int, ...], group: Ints) -> Floats:
        pinned, pins = np.zeros(shape), slice(self._movable, None)
        np.add.at(pinned, (self._request[pins, None], group[pins]), self._paid[pins, None])
        return pinned

    def _chords(self, goal: Floats, group: Ints, short: Floats, over: Floats) -> dict[str, Floats]:
        """The rows' fields for goals on a count of units, which moves in whole steps.

        Between the two steps around a goal, the cost follows the chord. That loses no plan, and it
        charges the relaxation for the rounding that no plan can avoid.
        """
        problem = self.problem
        step, pinned = problem.length_steps[:, None] / UNIT_SECONDS, self._pinned_units(goal.shape, group)
        low = np.minimum(pinned + np.floor((goal - pinned) / step) * step, goal)
        high = np.where(goal - low < 1e-9, goal, low + step)
        at_low, at_high = short * (goal - low), over * (high - goal)
        between = np.clip((at_high - at_low) / step, -short, over)
        return {"low": low, "high": high, "at_low": at_low, "short": short, "between": between, "over": over}

    def _total_goals(self, goal: Floats, scale: Floats | float, term: TotalGoal, values: Floats) -> Ints:
        tables = self.problem.tables
        short, over = tables.goal_rates(term)
        rows = self._build.rows(short + over > 0, low=goal * scale, short=short / scale, over=over / scale)
        self._enter_total(rows, values, goal * scale / tables.requests["units"])
        return rows

    def _add_audience_and_budget(self, exact: bool) -> None:
        build, tables, request = self._build, self.problem.tables, self._request
        ordered = tables.requests
        spend = self._paid * tables.breaks["price"][self._at] * self.price_scale
        self.budget_rows = self._total_goals(ordered["budget"], self.price_scale, BUDGET, spend)

        # Under the paper's rule the spread is the sum of the deviations, so it needs no column.
        self.linear_z = ordered["z"] * ~self._at_risk
        seen = tables.audience[ordered["demographic"][request], self._at]
        safe = self._units * (seen["mean"] - self.linear_z[request] * seen["sd"]) * self.mean_scale[request]
        self.audience_rows = self._total_goals(ordered["target"], self.mean_scale, AUDIENCE, safe)
        per_spread = ordered["z"] * self._at_risk * self._total_scale * self.mean_scale / self.sd_scale
        build.enter(self.audience_rows, self._spread_column, -per_spread)
        self._add_risk(self._units * seen["sd"] * self.sd_scale[request], exact)

    def _add_risk(self, sd: Floats, exact: bool) -> None:
        """The spread is the length of a vector of group totals, and at most the sum of the deviations."""
        build, tables, request, at_risk = self._build, self.problem.tables, self._request, self._at_risk
        self.sd_rows = build.equal(at_risk, 0.0)
        self._enter_total(self.sd_rows, sd, 1.0)
        build.enter(self.sd_rows, self._sd_column, -self._total_scale)
        ceiling = build.at_most(at_risk, 0.0)
        build.enter(ceiling, self._spread_column, self._total_scale)
        build.enter(ceiling, self._sd_column, -self._total_scale)

        season, show, airing, single = tables.risk
        each = np.arange(len(at_risk))
        shape = (len(at_risk), 2 + tables.group_start[SHOW + 1])
        cone = build.rows(np.broadcast_to(at_risk[:, None], shape), cone=each[:, None])
        self.show_risk_rows = cone[:, 2:]
        build.enter(cone[:, 0], self._spread_column, self._total_scale)
        shows = tables.breaks["groups"][self._at, SHOW]
        build.enter(self.show_risk_rows[request, shows], self._column, np.sqrt(show) * sd)
        if not exact:
            # Squares of n groups' totals add up to at least 1/n of the square of their sum.
            season = season + (airing + single) / np.bincount(tables.ads["request"])
            build.enter(cone[:, 1], self._sd_column, np.sqrt(season) * self._total_scale)
            return
        build.enter(cone[request, 1], self._column, np.sqrt(season) * sd)
        for share, group in ((airing, tables.breaks["airing"][self._at]), (single, self._at)):
            keys, member, _ = self._distinct(request, group)
            owner = keys // (self.problem.dummy + 1)
            build.enter(build.rows(at_risk[owner], cone=owner)[member], self._column, np.sqrt(share) * sd)

    def _add_competitors_and_caps(self) -> None:
        problem, pairs = self.problem, self.pairs
        tables, request = problem.tables, self._request[: len(pairs.at)]
        member = sparse.coo_array(problem.membership[request])
        keys, of_entry, sizes = self._distinct(member.col, pairs.at[member.row])
        self.clique_rows = Keyed(keys, self._build.at_most(sizes > 1, 1.0))
        self._build.enter(self.clique_rows.rows[of_entry], member.row, 1.0)

        capped = tables.requests["cap"][self._request] < NO_CAP
        capped &= self._at != problem.dummy
        keys, of_entry, sizes = self._distinct(self._request[capped], tables.breaks["airing"][self._at[capped]])
        cap = tables.requests["cap"][keys // (problem.dummy + 1)]
        self.cap_rows = Keyed(keys, self._build.at_most(sizes > cap, cap))
        self._build.enter(self.cap_rows.rows[of_entry], self._column[capped], 1.0)

    def _distinct(self, owner: Ints, place: Ints) -> tuple[Ints, Ints, Ints]:
        keys = owner.astype(np.int64) * (self.problem.dummy + 1) + place
        return np.unique(keys, return_inverse=True, return_counts=True)


def _scale(typical: Floats) -> Floats:
    return 1 / np.where(typical > 0, typical, 1.0)
