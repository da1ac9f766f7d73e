"""The planning model as a program, over a chosen set of pairs of an order and a break.

Columns: the pairs, each order's unplaced ads, the declined choices, the missing seconds, then a few totals per request
and the scatter of each break. The rows that do not depend on the pairs come first and keep their numbers, so that a
solve can carry on with other pairs.

A choice's column is 1 if it is declined. It then pays the price forgone, and switches its requests' rows off. In
between, it scales all their goals and limits alike, so half a deal is held to half of everything.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.model.case import UNIT_SECONDS
from engine.model.cost_terms import AUDIENCE, BUDGET, WEEKS, TotalGoal, Weights
from engine.model.profit import TOLERANCE
from engine.search.base.clock import Clock
from engine.search.base.problem import NO_CAP, SHOW, Problem
from engine.search.relaxation.mix_rows import add_mixes
from engine.search.relaxation.parity import ParityCuts
from engine.search.relaxation.program import FIXED, NO_COLUMN, NO_CONE, Builder, Program
from engine.search.relaxation.totals import AdColumns, Totals
from engine.support.arrays import Flags, Floats, Ints


class Pairs(NamedTuple):
    order: Ints
    at: Ints

    def keys(self, problem: Problem) -> Ints:
        return self.order.astype(np.int64) * (problem.dummy + 1) + self.at

    def without(self, problem: Problem, choices: Flags) -> "Pairs":
        kept = ~problem.members(choices)[problem.orders.request[self.order]]
        return Pairs(self.order[kept], self.at[kept])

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
    solver that keeps ads whole, and so needs no parity cuts. `decided` is 1 for a choice to take and -1 for one
    to decline. Doing otherwise costs its price once more, so no decision leaves the program without a solution.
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
        decided: Ints | None = None,
    ) -> None:
        self.problem, self.pairs, self._build = problem, pairs, Builder(clock.check)
        self.pair_keys, self.unplaced_seconds = pairs.keys(problem), unplaced_seconds
        tables, ordered, build = problem.tables, problem.tables.requests, self._build
        self._at_risk, self._weighted = (ordered["z"] > 0) & (tables.risk[0] < 1), ordered["weighted"] > 0
        # Scales that bring every entry near 1.
        demographic, price = ordered["demographic"], tables.breaks["price"]
        mean, sd = tables.audience["mean"], tables.audience["sd"]
        self.mean_scale = _scale(mean.mean(axis=1))[demographic]
        self.sd_scale = _scale(sd.mean(axis=1))[demographic]
        self.price_scale = float(_scale(price.mean()))

        self._ads, pinned_charges = self._add_ad_columns(exact)
        prices = problem.by_choice(problem.deals["most_revenue"])
        self.tilt = np.maximum(prices, problem.typical_step) * (0 if decided is None else decided)
        self.declined_columns = build.columns(np.ones(problem.choice_count), prices + self.tilt)
        self._declined = np.append(self.declined_columns, NO_COLUMN)[problem.deals["choice"]]
        self.totals = totals = Totals(problem, build, self._ads, self._declined)
        most_sd = totals.most_units * sd.max(axis=1)[demographic]
        self._add_missing_seconds(most_sd)
        self._spread_column = totals.columns(self._at_risk, most_sd * self.sd_scale)
        self._sd_column = totals.columns(self._at_risk, most_sd * self.sd_scale)
        heaviest = ordered["per_viewer"] * mean.max(axis=1)[demographic] + ordered["per_money"] * price.max()
        self._weight_column = totals.columns(self._weighted, totals.most_units * heaviest)
        in_weeks = self._pinned_units(tables.week_goal.shape, tables.breaks["week"][self._ads.at, None])
        self._parity = ParityCuts(problem, build, in_weeks, in_use=not (exact or whole))

        self._add_placement(unplaced_seconds)
        self._add_group_goals()
        self._add_audience_and_budget(exact)
        self.mix_rows = add_mixes(totals)
        self.steady_rows = build.row_count
        self._add_competitors_and_caps()
        self.program = build.program(pinned_charges + problem.deals["base_cost"] @ problem.deals["pays_rate_card"])

    def whole_columns(self, where: Ints) -> Floats:
        """A plan as values of the first columns, which are those that must be whole."""
        problem = self.problem
        planned = np.isin(self.pair_keys, Pairs.of_plan(problem, where).keys(problem))
        left_out = np.bincount(problem.orders.of_ad[where == problem.dummy], minlength=len(self.unplaced_columns))
        declined = ~problem.taken(where)
        left_out = (left_out - problem.orders.size + self.sizes) / self.ads_per_unplaced
        left_out[problem.members(declined)[problem.orders.request]] = 0
        missing = problem.missing_seconds(where) if problem.owes_audience.any() else np.zeros(0)
        return np.concatenate([planned, left_out, declined, missing]).astype(np.float64)

    def total_rows(self) -> Flags:
        """True for the rows about audience, spend and weighted weeks, which no plan meets to the last digit."""
        flags = np.append(self.program.rows["cone"] != NO_CONE, False)
        totals = self.audience_rows, self.budget_rows, self.sd_rows, self.weight_rows, *self.mix_rows
        for rows in (*totals, self.week_rows[self._weighted]):
            flags[rows] = True
        return flags[:-1]

    def _add_ad_columns(self, exact: bool) -> tuple[AdColumns, float]:
        """Returns them with what the pinned ads are charged."""
        problem, build, pairs, tables = self.problem, self._build, self.pairs, self.problem.tables
        orders, pinned, deals = problem.orders, problem.pinned_ads, problem.deals[problem.orders.request]
        # An order with an open count has none to place. Its column counts the ads that it does place, negated.
        self.sizes = np.where(deals["is_open"], 0, orders.size)
        self.ads_per_unplaced = np.where(deals["is_open"], -1.0 if exact else -np.sqrt(problem.usual_sizes), 1.0)
        limit = self.unplaced_seconds
        may_leave_out = orders.size if limit is None else float(limit) // orders.seconds.astype(float)
        most = np.where(problem.owes_ads[orders.request], np.minimum(orders.size, may_leave_out), 0)
        most = np.where(deals["needs_audience"], orders.size, most)
        most = np.where(deals["is_open"], problem.open_breaks[orders.request] / -self.ads_per_unplaced, most)

        request = np.concatenate([orders.request[pairs.order], orders.request, pinned["request"]])
        at = np.concatenate([pairs.at, np.full(len(orders.size), problem.dummy), tables.pinned_at])
        seconds = np.concatenate([orders.seconds[pairs.order], orders.seconds, pinned["seconds"]])
        units, movable = seconds / UNIT_SECONDS, len(pairs.at) + len(orders.size)
        units[len(pairs.at) : movable] *= self.ads_per_unplaced
        paid = units * np.concatenate([np.ones(movable), 1 - pinned["make_good"]])
        charges = (paid[:, None] * tables.requests["charge_rates"][request] * tables.breaks["charges"][at]).sum(axis=1)
        self.pair_columns = build.columns(np.ones(len(pairs.at)), charges[: len(pairs.at)])
        self.unplaced_columns = build.columns(most, deals["unit_price"] * orders.seconds / UNIT_SECONDS)
        column = np.concatenate([self.pair_columns, self.unplaced_columns, np.full(len(pinned), FIXED, dtype=np.int32)])
        return AdColumns(column, request, at, seconds, units, paid), float(charges[movable:].sum())

    def _add_missing_seconds(self, most_sd: Floats) -> None:
        ordered, owing = self.problem.tables.requests, self.problem.owes_audience
        most_viewers = (ordered["target"] + ordered["z"] * most_sd)[owing]
        most = np.ceil(UNIT_SECONDS * most_viewers / self.problem.deals["average_mean"][owing])
        self._most_missing = most if self.unplaced_seconds is None else np.minimum(most, self.unplaced_seconds)
        self._missing_seconds = self._build.columns(self._most_missing)

    def _add_placement(self, unplaced_seconds: int | None) -> None:
        problem, build, orders, pairs = self.problem, self._build, self.problem.orders, self.pairs
        counts = build.equal(np.ones(len(orders.size)), self.sizes)
        build.enter(counts[pairs.order], self.pair_columns, 1.0)
        build.enter(counts, self.unplaced_columns, self.ads_per_unplaced)
        build.switch_off(counts, self._declined[orders.request])
        limit, rate = (0.0, 1.0) if unplaced_seconds is None else (unplaced_seconds / UNIT_SECONDS, np.inf)
        self.unplaced_row = int(build.rows([True], low=limit, over=rate)[0])
        owed_units = problem.owes_ads[orders.request] * orders.seconds / UNIT_SECONDS
        build.enter(self.unplaced_row, self.unplaced_columns, owed_units)
        build.enter(self.unplaced_row, self._missing_seconds, 1 / UNIT_SECONDS)

        # With a scatter curve, a break's seconds are bought from it, the cheapest first.
        room, segments = problem.tables.breaks["room"], problem.scatter["seconds"]
        self.room_rows = build.at_most(room > 0, (room - segments.sum(axis=1)) / UNIT_SECONDS)
        sold = build.columns(
            segments[segments > 0] / UNIT_SECONDS, problem.scatter["rate"][segments > 0] * UNIT_SECONDS
        )
        build.enter(self.room_rows[np.nonzero(segments)[0]], sold, -1.0)
        build.enter(self.room_rows[pairs.at], self.pair_columns, self._ads.units[: len(pairs.at)])

    def _add_group_goals(self) -> None:
        build, tables, request = self._build, self.problem.tables, self._ads.request
        ordered, slots = tables.requests, tables.breaks
        week, groups = slots["week"][self._ads.at], slots["groups"][self._ads.at]
        chords = self._chords(tables.group_goal, groups, *tables.group_rates())
        self.group_rows = build.rows(tables.group_goal >= 0, **chords)
        for group in groups.T:
            build.enter(self.group_rows[request, group], self._ads.column, self._ads.paid)

        weighted, (short, over) = self._weighted[:, None], tables.goal_rates(WEEKS)[..., None]
        chords = self._parity.anchor(self._chords(tables.week_goal, week[:, None], short, over))
        counted = build.rows(~weighted & (tables.week_goal >= 0), **chords)
        self.odd_rows = self._parity.add_rows(counted, *self.pairs, self.pair_columns)
        shares = build.rows(weighted & (tables.week_goal >= 0), short=short, over=over)
        self.week_rows = np.maximum(counted, shares)
        weights = Weights(*(ordered[name][request] for name in Weights._fields))
        mean = tables.audience["mean"][ordered["demographic"][request], self._ads.at]
        weight = self._ads.paid * weights.of(mean, slots["price"][self._ads.at])
        build.enter(self.week_rows[request, week], self._ads.column, weight)
        share = tables.week_goal * (self.totals.scale / ordered["units"])[:, None]
        build.enter(shares, self._weight_column[:, None], -share)
        self.weight_rows = self.totals.define(self._weighted, self._weight_column, weight)
        build.switch_off(np.hstack([self.group_rows, self.week_rows]), self._declined[:, None])

    def _pinned_units(self, shape: tuple[int, ...], group: Ints) -> Floats:
        pinned, pins = np.zeros(shape), self._ads.column == FIXED
        np.add.at(pinned, (self._ads.request[pins][:, None], group[pins]), self._ads.paid[pins][:, None])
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

    def _total_goals(
        self, goal: Floats, scale: Floats | float, term: TotalGoal, values: Floats, is_hard: Flags | bool = False
    ) -> Ints:
        tables = self.problem.tables
        short, over = tables.goal_rates(term)
        short = np.where(is_hard, np.inf, short)
        rows = self._build.rows((short != 0) | (over != 0), low=goal * scale, short=short / scale, over=over / scale)
        self.totals.enter(rows, values, goal * scale / tables.requests["units"])
        return rows

    def _add_audience_and_budget(self, exact: bool) -> None:
        build, tables, request = self._build, self.problem.tables, self._ads.request
        ordered, deals = tables.requests, self.problem.deals
        spend = self._ads.paid * tables.breaks["price"][self._ads.at] * self.price_scale
        self.budget_rows = self._total_goals(ordered["budget"], self.price_scale, BUDGET, spend)

        # Under the paper's rule the spread is the sum of the deviations, so it needs no column.
        self.linear_z = ordered["z"] * ~self._at_risk
        seen = tables.audience[ordered["demographic"][request], self._ads.at]
        safe = self._ads.units * (seen["mean"] - self.linear_z[request] * seen["sd"]) * self.mean_scale[request]
        self.audience_rows = self._total_goals(
            ordered["target"] + deals["trim"], self.mean_scale, AUDIENCE, safe, deals["needs_audience"] > 0
        )
        self._add_shortfalls()
        per_spread = ordered["z"] * self._at_risk * self.totals.scale * self.mean_scale / self.sd_scale
        build.enter(self.audience_rows, self._spread_column, -per_spread)
        self._add_risk(self._ads.units * seen["sd"] * self.sd_scale[request], exact)

    def _add_shortfalls(self) -> None:
        """A deal may be trimmed to its least share. Below that, a required one has seconds missing."""
        build, problem, totals, deals = self._build, self.problem, self.totals, self.problem.deals
        rounding = TOLERANCE * problem.tables.requests["target"] * deals["needs_audience"]
        most_trim = (deals["trim"] + rounding) * self.mean_scale
        trim = totals.columns(most_trim > 0, most_trim, deals["viewer_price"] / self.mean_scale)
        build.enter(self.audience_rows, trim, totals.scale * (most_trim > 0))
        limits = build.at_most(problem.is_optional & (deals["trim"] > 0), most_trim)
        build.enter(limits, trim, totals.scale)
        build.switch_off(limits, self._declined)

        owing, short = problem.owes_audience, problem.tables.goal_rates(AUDIENCE)[0] / self.mean_scale
        per_second = (deals["average_mean"] * self.mean_scale / UNIT_SECONDS)[owing]
        missing = build.columns(self._most_missing * per_second, short[owing])
        build.enter(self.audience_rows[owing], missing, 1.0)
        counted = build.at_most(np.ones(len(missing)), 0.0)
        build.enter(counted, missing, 1.0)
        build.enter(counted, self._missing_seconds, -per_second)

    def _add_risk(self, sd: Floats, exact: bool) -> None:
        """The spread is the length of a vector of group totals, and at most the sum of the deviations."""
        build, tables, request, at_risk = self._build, self.problem.tables, self._ads.request, self._at_risk
        self.sd_rows = self.totals.define(at_risk, self._sd_column, sd)
        ceiling = build.at_most(at_risk, 0.0)
        build.enter(ceiling, self._spread_column, self.totals.scale)
        build.enter(ceiling, self._sd_column, -self.totals.scale)

        season, show, airing, single = tables.risk
        each = np.arange(len(at_risk))
        shape = (len(at_risk), 2 + tables.group_start[SHOW + 1])
        cone = build.rows(np.broadcast_to(at_risk[:, None], shape), cone=each[:, None])
        self.show_risk_rows = cone[:, 2:]
        is_open = at_risk & (self.problem.deals["is_open"] > 0)
        self.open_cones = cone[is_open], self._spread_column[is_open]
        build.enter(cone[:, 0], self._spread_column, self.totals.scale)
        shows = tables.breaks["groups"][self._ads.at, SHOW]
        build.enter(self.show_risk_rows[request, shows], self._ads.column, np.sqrt(show) * sd)
        if not exact:
            # Squares of n groups' totals add up to at least 1/n of the square of their sum.
            season = season + (airing + single) / self.totals.most_ads
            build.enter(cone[:, 1], self._sd_column, np.sqrt(season) * self.totals.scale)
            return
        build.enter(cone[request, 1], self._ads.column, np.sqrt(season) * sd)
        for share, group in ((airing, tables.breaks["airing"][self._ads.at]), (single, self._ads.at)):
            keys, member, _ = self._distinct(request, group)
            owner = keys // (self.problem.dummy + 1)
            build.enter(build.rows(at_risk[owner], cone=owner)[member], self._ads.column, np.sqrt(share) * sd)

    def _add_competitors_and_caps(self) -> None:
        problem, pairs = self.problem, self.pairs
        tables, request = problem.tables, self._ads.request[: len(pairs.at)]
        member = sparse.coo_array(problem.membership[request])
        keys, of_entry, sizes = self._distinct(member.col, pairs.at[member.row])
        self.clique_rows = Keyed(keys, self._build.at_most(sizes > 1, 1.0))
        self._build.enter(self.clique_rows.rows[of_entry], member.row, 1.0)

        # An optional deal always has caps: they are what keeps a declined one out of the breaks.
        caps, airings = tables.requests["cap"], tables.breaks["airing"]
        capped = ((caps < NO_CAP) | problem.is_optional)[self._ads.request]
        capped &= self._ads.at != problem.dummy
        keys, of_entry, sizes = self._distinct(self._ads.request[capped], airings[self._ads.at[capped]])
        owner, airing = np.divmod(keys, problem.dummy + 1)
        cap = np.where(problem.is_optional[owner], np.minimum(caps[owner], np.bincount(airings)[airing]), caps[owner])
        self.cap_rows = Keyed(keys, self._build.at_most((sizes > cap) | problem.is_optional[owner], cap))
        self._build.switch_off(self.cap_rows.rows, self._declined[owner])
        self._build.enter(self.cap_rows.rows[of_entry], self._ads.column[capped], 1.0)

    def _distinct(self, owner: Ints, place: Ints) -> tuple[Ints, Ints, Ints]:
        keys = owner.astype(np.int64) * (self.problem.dummy + 1) + place
        return np.unique(keys, return_inverse=True, return_counts=True)


def _scale(typical: Floats) -> Floats:
    return 1 / np.where(typical > 0, typical, 1.0)
