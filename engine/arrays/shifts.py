"""Whether ads may go to other breaks, and what that would cost, for many thousands of possibilities at once.

engine.appraisal and engine.check are the rules. The tests hold these arrays to them.
"""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from engine.arrays.snapshot import Flags, Snapshot
from engine.arrays.standings import Floats, Standings
from engine.reasons.obstacles import Ints

NO_SPOT = -1
NOBODY = -1


class Effects(NamedTuple):
    """What each shift adds to its request's penalty, by kind, and the figures that the request would then have."""

    audience: Floats
    budget: Floats
    weeks: Floats
    shows: Floats
    premium: Floats
    safe: Floats
    price: Floats

    @property
    def total(self) -> Floats:
        return self.audience + self.budget + self.weeks + self.shows + self.premium


def penalty(excess: Floats, short: Floats | float, over: Floats | float) -> Floats:
    """An excess of NaN is no goal."""
    return np.fmax(over * excess, 0.0) + np.fmax(-short * excess, 0.0)


class Shifts:
    """Spots are positions in the snapshot's, and none of them is a make-good."""

    def __init__(self, standings: Standings) -> None:
        self.now, self.plan = standings, standings.plan
        self.z = standings.column(lambda request: request.z)
        self.safe = standings.expected - self.z * np.sqrt(standings.variance)
        self.budget = standings.column(lambda request: request.budget)
        self._rates = {
            kind: (standings.rate(f"{kind}_short"), standings.rate(f"{kind}_over"))
            for kind in ("audience", "budget", "week", "show")
        }
        self._premium_rate = standings.rate("premium")
        self._ordered = standings.column(lambda request: request.ordered_units)
        self._scaled = standings.column(lambda request: request.week_basis != "ads").astype(np.bool_)
        self._cap = standings.column(lambda request: request.max_per_airing)

    def price(self, spots: Ints, to: Ints, units_back: Floats | float = 0.0) -> Effects:
        """Each spot goes to its break. If a shorter ad of the same request comes back from there, give its units."""
        now, breaks = self.now, self.now.snapshot.breaks
        requests, origin = self.plan.request[spots], self.plan.at[spots]
        units = now.units[spots] - units_back
        demographic = now.demographic[requests]
        expected = now.expected[requests] + units * (now.mean[demographic, to] - now.mean[demographic, origin])
        safe = expected - self.z[requests] * np.sqrt(self._variance(spots, to, units, units_back))
        price = now.price[requests] + units * (breaks["price"][to] - breaks["price"][origin])
        target, budget = now.target[requests], self.budget[requests]
        return Effects(
            audience=self._change("audience", requests, self.safe[requests] - target, safe - target),
            budget=self._change("budget", requests, now.price[requests] - budget, price - budget),
            weeks=self._weeks(requests, origin, to, units),
            shows=self._counts("show", requests, self.plan.show[origin], self.plan.show[to], units),
            premium=self._premium_rate[requests] * units * (breaks["premium"][to] - breaks["premium"][origin]),
            safe=safe,
            price=price,
        )

    def legal(self, spots: Ints, to: Ints, partners: Ints) -> Flags:
        """Whether each spot may go to another break, and its partner there, if it has one, come back."""
        legal = self.fits(spots, to, partners)
        swaps = np.flatnonzero(legal & (partners != NO_SPOT))
        legal[swaps] = self.fits(partners[swaps], self.plan.at[spots[swaps]], spots[swaps])
        return legal

    def fits(self, spots: Ints, to: Ints, replacing: Ints) -> Flags:
        """Whether each spot may go to another break, once the spot that it is `replacing`, if any, has left that."""
        plan = self.plan
        requests, replaces = plan.request[spots], replacing != NO_SPOT
        fits: Flags = ~plan.fixed[spots] & (to != plan.at[spots]) & self._allowed(requests, to)
        fits &= plan.free[to] + replaces * plan.seconds[replacing] >= plan.seconds[spots]

        # The slower rules are tried only on those that have passed so far.
        rows = np.flatnonzero(fits)
        leaving = np.where(replaces, plan.request[replacing], NOBODY)
        clashes = self._apart[requests[rows, None], self._requests_in[to[rows]]].sum(axis=1)
        fits[rows] = clashes == self._apart[requests[rows], leaving[rows]]

        rows = np.flatnonzero(fits & ~np.isnan(self._cap[requests]))
        frees_one = (plan.airing[to[rows]] == plan.airing[plan.at[spots[rows]]]) | (leaving[rows] == requests[rows])
        fits[rows] = self.now.in_airing(requests[rows], to[rows])[0] - frees_one < self._cap[requests[rows]]
        return fits

    def week_excess(self, spots: Ints, to: Ints, units_back: Floats, week: int) -> Floats:
        """By how much each spot's request would then pass its goal for one week."""
        now, requests, origin = self.now, self.plan.request[spots], self.plan.at[spots]
        lost, gained = self._week_changes(requests, origin, to, now.units[spots] - units_back)
        planned = now.weeks[requests, week] + gained * (self.plan.week[to] == week)
        planned -= lost * (self.plan.week[origin] == week)
        achieved = (self._week_total[requests] + gained - lost) / self._ordered[requests]
        return np.asarray(planned - now.week_goals[requests, week] * np.where(self._scaled[requests], achieved, 1.0))

    @cached_property
    def excess(self) -> dict[str, Floats]:
        """For "week" and "show": by request and week or show, what is planned above the goal."""
        now = self.now
        achieved = np.where(self._scaled, self._week_total / np.maximum(self._ordered, 1e-9), 1.0)
        return {"week": now.weeks - now.week_goals * achieved[:, None], "show": now.shows - now.show_goals}

    def _change(self, kind: str, requests: Ints, before: Floats, after: Floats) -> Floats:
        short, over = (rates[requests] for rates in self._rates[kind])
        return penalty(after, short, over) - penalty(before, short, over)

    def _counts(self, kind: str, requests: Ints, origin: Ints, to: Ints, units: Floats) -> Floats:
        left, joined = self.excess[kind][requests, origin], self.excess[kind][requests, to]
        change = self._change(kind, requests, left, left - units) + self._change(kind, requests, joined, joined + units)
        return np.where(origin == to, 0.0, change)

    def _weeks(self, requests: Ints, origin: Ints, to: Ints, units: Floats) -> Floats:
        week = self.plan.week
        change = self._counts("week", requests, week[origin], week[to], units)
        # Goals by audience or spend are shares of what the plan achieves, so a shift alters every one of them.
        scaled = np.flatnonzero(self._scaled[requests])
        requests, origin, to, rows = requests[scaled], origin[scaled], to[scaled], np.arange(len(scaled))
        lost, gained = self._week_changes(requests, origin, to, units[scaled])
        after = self.now.week_goals[requests] * ((lost - gained) / self._ordered[requests])[:, None]
        after += self.excess["week"][requests]
        after[rows, week[origin]] -= lost
        after[rows, week[to]] += gained
        short, over = (rates[requests] for rates in self._rates["week"])
        cost = over * np.fmax(after, 0.0).sum(axis=1) - short * np.fmin(after, 0.0).sum(axis=1)
        change[scaled] = cost - self._week_cost[requests]
        return change

    def _week_changes(self, requests: Ints, origin: Ints, to: Ints, units: Floats) -> tuple[Floats, Floats]:
        return units * self.now.week_weight(requests, origin), units * self.now.week_weight(requests, to)

    @cached_property
    def _week_total(self) -> Floats:
        return np.asarray(self.now.weeks.sum(axis=1))

    @cached_property
    def _week_cost(self) -> Floats:
        short, over = (rates[:, None] for rates in self._rates["week"])
        return np.asarray(penalty(self.excess["week"], short, over).sum(axis=1))

    def _variance(self, spots: Ints, to: Ints, units: Floats, units_back: Floats | float) -> Floats:
        now, plan, risk = self.now, self.plan, self.now.case.risk
        requests, origin = plan.request[spots], plan.at[spots]
        origin_sd, to_sd = (now.sd[now.demographic[requests], breaks] for breaks in (origin, to))
        lost, gained = units * origin_sd, units * to_sd

        def growth(left: Floats, joined: Floats, same_group: Flags | bool) -> Floats:
            apart = lost * (lost - 2 * left) + gained * (gained + 2 * joined)
            return np.asarray(apart - 2 * lost * gained * same_group)

        season, shows = now.season_deviation[requests], now.show_deviation
        variance = now.variance[requests] + risk.season * growth(season, season, True)
        if risk.show:
            left, joined = plan.show[origin], plan.show[to]
            variance += risk.show * growth(shows[requests, left], shows[requests, joined], left == joined)
        if risk.airing:
            sums = now.airing_deviation[spots], now.in_airing(requests, to)[1]
            variance += risk.airing * growth(*sums, plan.airing[origin] == plan.airing[to])
        variance += risk.break_ * growth((units + units_back) * origin_sd, units_back * to_sd, False)
        return np.maximum(variance, 0.0)

    def _allowed(self, requests: Ints, to: Ints) -> Flags:
        on_day, in_show = self._open
        estimated = ~np.isnan(self.now.mean[self.now.demographic[requests], to])
        aired = self.now.snapshot.breaks["aired"][to]
        return np.asarray(
            on_day[requests, self.plan.day[to]] & in_show[requests, self.plan.show[to]] & estimated & ~aired
        )

    @cached_property
    def _open(self) -> tuple[Flags, Flags]:
        """By request: the days, and the shows, in which it may air."""
        now, days = self.now, np.arange(self.plan.day.max() + 1)
        weeks = range(self.plan.week.max() + 1)
        in_week = np.array([[item.weeks is None or week in item.weeks for week in weeks] for item in now.requests])
        first = now.column(lambda item: item.first_day and 7 * item.first_day[0] + item.first_day[1])[:, None]
        last = now.column(lambda item: item.last_day and 7 * item.last_day[0] + item.last_day[1])[:, None]
        in_show = np.array([[show not in item.barred_shows for show in now.snapshot.shows] for item in now.requests])
        return in_week[:, (days - 1) // 7] & ~(days < first) & ~(days > last), in_show

    @cached_property
    def _requests_in(self) -> Ints:
        return np.where(self.plan.spots_in == NO_SPOT, NOBODY, self.plan.request[self.plan.spots_in])

    @cached_property
    def _apart(self) -> Flags:
        """By two requests: must their spots be in different breaks? The last column is for NOBODY."""
        snapshot, count = self.now.snapshot, len(self.now.requests)
        groups: dict[object, int] = {}
        group = np.array([groups.setdefault(item.category or k, k) for k, item in enumerate(self.now.requests)])
        apart = np.zeros((count, count + 1), dtype=np.bool_)
        apart[:, :count] = group[:, None] == group
        for pair in snapshot.terms["conflicts"]:
            first, second = (snapshot.numbers[name] for name in pair)
            apart[first, second] = apart[second, first] = True
        return apart


@lru_cache(maxsize=2)
def shifts_of(snapshot: Snapshot) -> Shifts:
    """Shared, since every request of a plan needs the same tables."""
    return Shifts(Standings(snapshot))
