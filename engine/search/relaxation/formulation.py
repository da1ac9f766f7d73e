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
from engine.model.mix import SLACK
from engine.model.profit import TOLERANCE
from engine.search.base.clock import Clock
from engine.search.base.problem import BASES, NO_CAP, SHOW, Problem
from engine.search.relaxation.parity import ParityCuts
from engine.search.relaxation.program import NO_COLUMN, NO_CONE, NO_ROW, Builder, Program
from engine.support.arrays import Flags, Floats, Ints, spans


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
        tables, orders, pinned = problem.tables, problem.orders, problem.pinned_ads
        ordered = tables.requests
        self._at_risk = (ordered["z"] > 0) & (tables.risk[0] < 1)
        self._weighted, self._open = ordered["weighted"] > 0, problem.deals["is_open"] > 0
        self.decided = np.zeros(problem.choice_count, dtype=np.int8) if decided is None else decided
        self.own_columns: list[tuple[Ints, Ints]] = []  # totals, and their requests
        self.defined: list[tuple[Ints, Ints]] = []  # equations, and the totals of open requests that they define

        # An order with an open count has none to place. Its column counts the ads that it does place, negated.
        is_open = self._open[orders.request]
        self.sizes = np.where(is_open, 0, orders.size)
        self.ads_per_unplaced = np.where(is_open, -1.0 if exact else -np.sqrt(problem.usual_sizes), 1.0)

        # Pairs, unplaced ads and pinned ads all add to goals alike, so they are entered together.
        dummy = np.full(len(orders.size), problem.dummy)
        self._request = np.concatenate([orders.request[pairs.order], orders.request, pinned["request"]])
        self._at = np.concatenate([pairs.at, dummy, tables.pinned_at])
        self._seconds = np.concatenate([orders.seconds[pairs.order], orders.seconds, pinned["seconds"]])
        self._units, self._movable = self._seconds / UNIT_SECONDS, len(pairs.at) + len(dummy)
        self._units[len(pairs.at) : self._movable] *= self.ads_per_unplaced
        self._paid = self._units * np.concatenate([np.ones(self._movable), 1 - pinned["make_good"]])
        rates, amounts = ordered["charge_rates"][self._request], tables.breaks["charges"][self._at]
        charges = (self._paid[:, None] * rates * amounts).sum(axis=1)

        build = self._build
        self.pair_columns = build.columns(np.ones(len(pairs.at)), charges[: len(pairs.at)])
        self._size_totals()
        self._add_whole_columns(unplaced_seconds)
        self._spread_column = self._total_columns(self._at_risk, self._most_sd)
        self._sd_column = self._total_columns(self._at_risk, self._most_sd)
        self._weight_column = self._total_columns(self._weighted, self._most_weight)
        in_weeks = self._pinned_units(tables.week_goal.shape, tables.breaks["week"][self._at, None])
        self._parity = ParityCuts(problem, build, in_weeks, in_use=not (exact or whole))
        self._add_profit_columns()
        self._add_mix_columns()
        pinned_columns = build.columns(np.ones(len(pinned)), charges[self._movable :])
        self._column = np.concatenate([self.pair_columns, self.unplaced_columns, pinned_columns])

        self._add_placement(unplaced_seconds)
        self._add_group_goals()
        self._add_audience_and_budget(exact)
        self._add_mixes()
        self.steady_rows = build.row_count
        self._add_competitors_and_caps()
        self.program = build.program(len(pinned), float(problem.deals["base_cost"] @ problem.deals["pays_rate_card"]))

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
        totals = self.audience_rows, self.budget_rows, self.sd_rows, self.weight_rows, self.mix_rows, self.range_rows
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
        # The ads that an open request has at hand are no limit on its plans: its breaks are.
        pinned, longest = self.problem.pinned_ads, np.maximum.reduceat(self.problem.ads["seconds"], ordered["first_ad"])
        most_ads = self.problem.open_breaks + np.bincount(pinned["request"], minlength=len(ordered))
        self._most_ads = np.where(self._open, np.maximum(most_ads, 1), np.bincount(tables.ads["request"]))
        self._most_units = np.where(self._open, most_ads * longest / UNIT_SECONDS, units)
        self._most_sd = self._most_units * sd.max(axis=1)[demographic] * self.sd_scale
        most = ordered["per_viewer"] * mean.max(axis=1)[demographic] + ordered["per_money"] * price.max()
        self._most_weight = units * most
        self._movable_units = (
            np.bincount(self.problem.orders.request, self.sizes * self.problem.orders.seconds) / UNIT_SECONDS
        )
        # A total is held divided by this, so that it moves as readily as the many ads that make it up.
        self._total_scale = np.sqrt(np.where(self._open, ordered["units"], units))

    def _add_whole_columns(self, unplaced_seconds: int | None) -> None:
        problem, build = self.problem, self._build
        orders, deals = problem.orders, problem.deals[problem.orders.request]
        may_leave_out = (
            orders.size if unplaced_seconds is None else float(unplaced_seconds) // orders.seconds.astype(float)
        )
        most = np.where(problem.owes_ads[orders.request], np.minimum(orders.size, may_leave_out), 0)
        most = np.where(deals["needs_audience"], orders.size, most)
        most = np.where(deals["is_open"], problem.open_breaks[orders.request] / -self.ads_per_unplaced, most)
        self.unplaced_columns = build.columns(most, deals["unit_price"] * orders.seconds / UNIT_SECONDS)

        prices = problem.by_choice(problem.deals["most_revenue"])
        self.tilt = self.decided * np.maximum(prices, problem.typical_step)
        self.declined_columns = build.columns(np.ones(problem.choice_count), prices + self.tilt)
        self._declined = np.append(self.declined_columns, NO_COLUMN)[problem.deals["choice"]]

        ordered, owing = problem.tables.requests, problem.owes_audience
        most_viewers = (ordered["target"] + ordered["z"] * self._most_sd / self.sd_scale)[owing]
        most = np.ceil(UNIT_SECONDS * most_viewers / problem.deals["average_mean"][owing])
        self._most_missing = most if unplaced_seconds is None else np.minimum(most, unplaced_seconds)
        self._missing_seconds = build.columns(self._most_missing)

    def _add_profit_columns(self) -> None:
        """The viewers by which deals are trimmed, those that required ones lack, and the seconds sold of each break."""
        problem, deals = self.problem, self.problem.deals
        self._trim = (
            deals["trim"] + TOLERANCE * problem.tables.requests["target"] * deals["needs_audience"]
        ) * self.mean_scale
        self._trim_column = self._total_columns(self._trim > 0, self._trim, deals["viewer_price"] / self.mean_scale)
        self._viewers_per_second = (deals["average_mean"] * self.mean_scale / UNIT_SECONDS)[problem.owes_audience]
        short = (problem.tables.rates["audience_short"] / self.mean_scale)[problem.owes_audience]
        self._missing_viewers = self._build.columns(self._most_missing * self._viewers_per_second, short)
        segments = problem.scatter[problem.scatter["seconds"] > 0]
        self._sold_columns = self._build.columns(segments["seconds"] / UNIT_SECONDS, segments["rate"] * UNIT_SECONDS)

    def _add_mix_columns(self) -> None:
        """A request's mixes on one basis share a total."""
        mix = self.problem.mix
        self._mix_weights = np.full((len(BASES), len(self._open)), -1)
        self._mix_weights[mix.mixes["basis"], mix.mixes["request"]] = mix.mixes["weights"]
        heaviest = np.append(mix.weights.max(axis=1, initial=0), 0)
        self._mix_column = np.array(
            [self._total_columns(k >= 0, self._most_units * heaviest[k]) for k in self._mix_weights]
        )

    def _total_columns(self, wanted: Flags, most: Floats, cost: Floats | float = 0.0) -> Ints:
        columns, scale = np.zeros(len(wanted), dtype=np.int32), self._total_scale
        columns[wanted] = self._build.columns((most / scale)[wanted], (cost * scale)[wanted])
        self.own_columns.append((columns[wanted], np.flatnonzero(wanted)))
        return columns

    def _define_total(self, wanted: Flags, columns: Ints, values: Floats) -> Ints:
        """Hold a column to the sum of these values over each request's ads."""
        rows = self._build.equal(wanted, 0.0)
        self._enter_total(rows, values, 1.0)
        self._build.enter(rows, columns, -self._total_scale)
        self.defined.append((rows[wanted & self._open], columns[wanted & self._open]))
        return rows

    def _enter_total(self, rows: Ints, values: Floats, typical: Floats | float) -> None:
        """Enter a sum over all of a request's ads, as each ad's difference from a typical one.

        It is the same sum, since the ads are counted exactly, but first-order steps converge far sooner.
        """
        typical = np.broadcast_to(typical, rows.shape)
        centred = values.copy()
        centred[: self._movable] -= (self._units * typical[self._request])[: self._movable]
        self._build.enter(rows[self._request], self._column, centred)
        self._build.shift(rows, typical * self._movable_units)
        self._build.switch_off(rows, self._declined)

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
        build.enter(self.room_rows[np.nonzero(segments)[0]], self._sold_columns, -1.0)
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
        self.weight_rows = self._define_total(self._weighted, self._weight_column, weight)
        build.switch_off(np.hstack([self.group_rows, self.week_rows]), self._declined[:, None])

    def _add_mixes(self) -> None:
        """Each range has a row for its least and one for its most, against the total of its mix."""
        build, mix, request = self._build, self.problem.mix, self._request
        self.mix_rows = np.full(self._mix_weights.shape, NO_ROW)
        for basis, weights in enumerate(self._mix_weights):
            if (weights >= 0).any():
                values = self._paid * mix.weights[weights[request], self._at]
                self.mix_rows[basis] = self._define_total(weights >= 0, self._mix_column[basis], values)
        ranges, of = mix.ranges, mix.mixes[mix.ranges["mix"]]
        least = build.rows((ranges["least"] > 0) & (of["short"] > 0), low=-SLACK, short=of["short"])
        most = build.rows((ranges["most"] < 1) & (of["over"] > 0), low=SLACK, over=of["over"])
        self.range_rows = np.array([least, most])
        shares = np.array([ranges["least"], ranges["most"]]) * self._total_scale[of["request"]]
        build.enter(self.range_rows, self._mix_column[of["basis"], of["request"]], -shares)
        build.switch_off(self.range_rows, self._declined[of["request"]])

        ad, each = spans(mix.start[request], np.diff(mix.start)[request] * (self._at != self.problem.dummy))
        counted_in = mix.range_of(each, self._at[ad], self._seconds[ad])
        weight = self._paid[ad] * mix.weights[mix.mixes["weights"][each], self._at[ad]]
        for rows in self.range_rows:
            build.enter(np.append(rows, NO_ROW)[counted_in], self._column[ad], weight)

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

    def _total_goals(
        self, goal: Floats, scale: Floats | float, term: TotalGoal, values: Floats, is_hard: Flags | bool = False
    ) -> Ints:
        tables = self.problem.tables
        short, over = tables.goal_rates(term)
        short = np.where(is_hard, np.inf, short)
        rows = self._build.rows((short != 0) | (over != 0), low=goal * scale, short=short / scale, over=over / scale)
        self._enter_total(rows, values, goal * scale / tables.requests["units"])
        return rows

    def _add_audience_and_budget(self, exact: bool) -> None:
        build, tables, request = self._build, self.problem.tables, self._request
        ordered, deals = tables.requests, self.problem.deals
        spend = self._paid * tables.breaks["price"][self._at] * self.price_scale
        self.budget_rows = self._total_goals(ordered["budget"], self.price_scale, BUDGET, spend)

        # Under the paper's rule the spread is the sum of the deviations, so it needs no column.
        self.linear_z = ordered["z"] * ~self._at_risk
        seen = tables.audience[ordered["demographic"][request], self._at]
        safe = self._units * (seen["mean"] - self.linear_z[request] * seen["sd"]) * self.mean_scale[request]
        self.audience_rows = self._total_goals(
            ordered["target"] + deals["trim"], self.mean_scale, AUDIENCE, safe, deals["needs_audience"] > 0
        )
        self._add_shortfalls()
        per_spread = ordered["z"] * self._at_risk * self._total_scale * self.mean_scale / self.sd_scale
        build.enter(self.audience_rows, self._spread_column, -per_spread)
        self._add_risk(self._units * seen["sd"] * self.sd_scale[request], exact)

    def _add_shortfalls(self) -> None:
        """A deal may be trimmed to its least share. Below that, a required one has seconds missing."""
        build, problem = self._build, self.problem
        build.enter(self.audience_rows, self._trim_column, self._total_scale * (self._trim > 0))
        trimmed = build.at_most(problem.is_optional & (problem.deals["trim"] > 0), self._trim)
        build.enter(trimmed, self._trim_column, self._total_scale)
        build.switch_off(trimmed, self._declined)
        build.enter(self.audience_rows[problem.owes_audience], self._missing_viewers, 1.0)
        counted = build.at_most(np.ones(len(self._missing_seconds)), 0.0)
        build.enter(counted, self._missing_viewers, 1.0)
        build.enter(counted, self._missing_seconds, -self._viewers_per_second)

    def _add_risk(self, sd: Floats, exact: bool) -> None:
        """The spread is the length of a vector of group totals, and at most the sum of the deviations."""
        build, tables, request, at_risk = self._build, self.problem.tables, self._request, self._at_risk
        self.sd_rows = self._define_total(at_risk, self._sd_column, sd)
        ceiling = build.at_most(at_risk, 0.0)
        build.enter(ceiling, self._spread_column, self._total_scale)
        build.enter(ceiling, self._sd_column, -self._total_scale)

        season, show, airing, single = tables.risk
        each = np.arange(len(at_risk))
        shape = (len(at_risk), 2 + tables.group_start[SHOW + 1])
        cone = build.rows(np.broadcast_to(at_risk[:, None], shape), cone=each[:, None])
        self.show_risk_rows = cone[:, 2:]
        self.open_cones = cone[at_risk & self._open], self._spread_column[at_risk & self._open]
        build.enter(cone[:, 0], self._spread_column, self._total_scale)
        shows = tables.breaks["groups"][self._at, SHOW]
        build.enter(self.show_risk_rows[request, shows], self._column, np.sqrt(show) * sd)
        if not exact:
            # Squares of n groups' totals add up to at least 1/n of the square of their sum.
            season = season + (airing + single) / self._most_ads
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

        # An optional deal always has caps: they are what keeps a declined one out of the breaks.
        caps, airings = tables.requests["cap"], tables.breaks["airing"]
        capped = ((caps < NO_CAP) | problem.is_optional)[self._request]
        capped &= self._at != problem.dummy
        keys, of_entry, sizes = self._distinct(self._request[capped], airings[self._at[capped]])
        owner, airing = np.divmod(keys, problem.dummy + 1)
        cap = np.where(problem.is_optional[owner], np.minimum(caps[owner], np.bincount(airings)[airing]), caps[owner])
        self.cap_rows = Keyed(keys, self._build.at_most((sizes > cap) | problem.is_optional[owner], cap))
        self._build.switch_off(self.cap_rows.rows, self._declined[owner])
        self._build.enter(self.cap_rows.rows[of_entry], self._column[capped], 1.0)

    def _distinct(self, owner: Ints, place: Ints) -> tuple[Ints, Ints, Ints]:
        keys = owner.astype(np.int64) * (self.problem.dummy + 1) + place
        return np.unique(keys, return_inverse=True, return_counts=True)


def _scale(typical: Floats) -> Floats:
    return 1 / np.where(typical > 0, typical, 1.0)
