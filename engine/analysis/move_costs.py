"""Whether spots may go to other breaks, and what that would cost, for many thousands of moves at once.

Under profit, the cost of a move is the profit that it loses.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.analysis.mix_costs import MixCosts
from engine.analysis.profit_changes import ProfitChanges
from engine.analysis.snapshot import Snapshot
from engine.analysis.totals import Totals
from engine.model.cost_terms import CHARGES, GROUP_GOALS, PREMIUM, TOTAL_GOALS, GroupGoal, Weights, penalty
from engine.model.mix import mixes_in
from engine.model.profit import TOLERANCE
from engine.model.rules import NO_SPOT, Eligibility
from engine.model.variance import variance
from engine.support.arrays import Flags, Floats, Ints


class Effects(NamedTuple):
    """What each move adds to its request's cost, and the totals that the request would then have."""

    costs: dict[str, Floats]  # by the cost term's noun
    safe: Floats
    price: Floats

    @property
    def total(self) -> Floats:
        return np.asarray(sum(self.costs.values()))


def _cost(excess: Floats, short: Floats, over: Floats) -> Floats:
    """An excess of NaN is no goal."""
    return np.asarray(np.fmax(penalty(excess, short, over), 0.0))


class GroupCosts:
    """One goal by group, such as weeks. Tables are by request and group."""

    def __init__(self, now: Totals, term: GroupGoal) -> None:
        self.now, (keys, self.group) = now, now.snapshot.groups(term)
        goals = [term.wanted(request) for request in now.requests]
        columns = [keys.setdefault(key, len(keys)) for each in goals for key in each]  # some may have no breaks
        self._wanted = np.full((len(goals), len(keys)), np.nan)
        rows = np.repeat(np.arange(len(goals)), np.array([len(each) for each in goals], dtype=int))
        self._wanted[rows, columns] = [goal for each in goals for goal in each.values()]
        self._short, self._over = now.rate(term.short), now.rate(term.over)
        self._is_share = now.column(term.is_share) > 0
        self._ordered = np.maximum(now.column(lambda request: request.ordered_units), 1e-9)
        self._weights = np.array([term.weights(request) for request in now.requests]).reshape(-1, 3).T.copy()
        planned = now.by_group(now.paid_units * self._weight(now.plan.request, now.plan.at), self.group, len(keys))
        scale = np.where(self._is_share, planned.sum(axis=1) / self._ordered, 1.0)
        self.excess: Floats = planned - self._wanted * scale[:, None]  # what is planned above the goal
        self._costs = _cost(self.excess, self._short[:, None], self._over[:, None])
        self._request_costs = self._costs.sum(axis=1)

    def excess_after(self, requests: Ints, origin: Ints, to: Ints, units: Floats, group: int) -> Floats:
        """In one group. Goals that are shares of the plan's total all change with any move."""
        lost, gained = (units * self._weight(requests, at) for at in (origin, to))
        shrinkage = self._is_share[requests] * (lost - gained) / self._ordered[requests]
        moved = gained * (self.group[to] == group) - lost * (self.group[origin] == group)
        return np.asarray(self._wanted[:, group][requests] * shrinkage + self.excess[:, group][requests] + moved)

    def change(self, requests: Ints, origin: Ints, to: Ints, units: Floats) -> Floats:
        short, over = self._short[requests], self._over[requests]
        left, joined = (requests * self.excess.shape[1] + self.group[at] for at in (origin, to))
        change = sum(_cost(self.excess.take(k) + u, short, over) for k, u in ((left, -units), (joined, units)))
        change = (change - self._costs.take(left) - self._costs.take(joined)) * (left != joined)
        if len(rows := np.flatnonzero(self._is_share[requests])):
            requests, origin, to, each = requests[rows], origin[rows], to[rows], np.arange(len(rows))
            lost, gained = (units[rows] * self._weight(requests, at) for at in (origin, to))
            after = self._wanted[requests] * ((lost - gained) / self._ordered[requests])[:, None]
            after += self.excess[requests]
            after[each, self.group[origin]] -= lost
            after[each, self.group[to]] += gained
            sides = over[rows] * np.fmax(after, 0).sum(axis=1) - short[rows] * np.fmin(after, 0).sum(axis=1)
            change[rows] = sides - self._request_costs[requests]
        return np.asarray(change)

    def _weight(self, requests: Ints, at: Ints) -> Floats:
        mean, price = self.now.mean[self.now.demographic[requests], at], self.now.snapshot.breaks["price"][at]
        return np.asarray(Weights(*self._weights.take(requests, axis=1)).of(mean, price))


class MoveCosts:
    """Spots are positions in the snapshot's, and none of them is a make-good."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.now = now = Totals(snapshot)
        self.plan, self._z = now.plan, now.column(lambda request: request.z)
        self._eligibility = Eligibility(self.plan.breaks, now.requests)
        before = {"safe": now.expected - self._z * np.sqrt(now.variance), "price": now.price}
        self.groups = {term: GroupCosts(now, term) for term in GROUP_GOALS}
        self._totals = {}
        for term in TOTAL_GOALS:
            wanted, short, over = now.column(term.wanted), now.rate(term.short), now.rate(term.over)
            self._totals[term] = np.array([wanted, short, over, _cost(before[term.got] - wanted, short, over)])
        self._charges = [(term, now.rate(term.rate)) for term in CHARGES if now.rate(term.rate).any()]
        # No move changes the lengths of a request's ads.
        self._mixes = [MixCosts(now, mix) for mix in mixes_in(now.requests) if mix.by != "length"]
        self._profit = ProfitChanges(now, before["safe"]) if now.case.seeks_profit else None
        self._least_safe = now.column(lambda request: request.least_target if request.optional else None)

    def price(self, spots: Ints, to: Ints, units_back: Floats | float = 0.0) -> Effects:
        """Each spot goes to its break. If a shorter ad of the same request comes back from there, give its units.

        This is all that it costs the request. See `scatter_lost` for the rest.
        """
        now, prices = self.now, self.now.snapshot.breaks["price"]
        requests, origin, units = self.plan.request[spots], self.plan.at[spots], now.units[spots] - units_back
        after = {
            "safe": self._safe(spots, to, units_back),
            "price": now.price[requests] + units * (prices[to] - prices[origin]),
        }
        costs = {term.noun: groups.change(requests, origin, to, units) for term, groups in self.groups.items()}
        for total, table in self._totals.items():
            wanted, short, over, before = table.take(requests, axis=1)
            costs[total.noun] = _cost(after[total.got] - wanted, short, over) - before
        for charge, rate in self._charges:
            amount = now.snapshot.breaks["premium"] if charge is PREMIUM else now.snapshot.by_break(charge.amount)
            costs[charge.noun] = rate[requests] * units * (1.0 * amount[to] - amount[origin])
        if self._mixes:
            costs["mix"] = np.asarray(sum(mix.change(requests, origin, to, units) for mix in self._mixes))
        if self._profit:
            costs["lost revenue"] = self._profit.revenue_lost(requests, after["safe"], after["price"])
        return Effects(costs, **after)

    def scatter_lost(self, spots: Ints, to: Ints, partners: Ints) -> Floats:
        """What the unsold time of the two breaks would fetch less."""
        if not self._profit:
            return np.zeros(len(spots))
        seconds = self.plan.seconds[spots] - (partners != NO_SPOT) * self.plan.seconds[partners]
        return self._profit.scatter_lost(self.plan.at[spots], to, seconds)

    def legal(self, spots: Ints, to: Ints, partners: Ints) -> Flags:
        """Whether each spot may go to another break, and its partner there, if it has one, come back."""
        legal = self.plan.may_move(self._eligibility, spots, to, partners)
        if len(rows := np.flatnonzero(legal & (partners != NO_SPOT))):
            legal[rows] = self.plan.may_move(self._eligibility, partners[rows], self.plan.at[spots[rows]], spots[rows])
        if self._profit and len(rows := np.flatnonzero(legal)):
            legal[rows] = self._keeps_least_shares(spots[rows], to[rows], partners[rows])
        return legal

    def _keeps_least_shares(self, spots: Ints, to: Ints, partners: Ints) -> Flags:
        owner, least = self.plan.request, self._least_safe * (1 - TOLERANCE)
        own = (partners != NO_SPOT) & (owner[partners] == owner[spots])
        falls: Flags = self._safe(spots, to, own * self.now.units[partners]) < least[owner[spots]]
        back = np.flatnonzero((partners != NO_SPOT) & ~own)
        falls[back] |= self._safe(partners[back], self.plan.at[spots[back]], 0.0) < least[owner[partners[back]]]
        return ~falls

    def _safe(self, spots: Ints, to: Ints, units_back: Floats | float) -> Floats:
        now, requests, origin = self.now, self.plan.request[spots], self.plan.at[spots]
        units, demographic = now.units[spots] - units_back, now.demographic[requests]
        expected = now.expected[requests] + units * (now.mean[demographic, to] - now.mean[demographic, origin])
        return np.asarray(expected - self._z[requests] * np.sqrt(self._variance(spots, to, units, units_back)))

    def _variance(self, spots: Ints, to: Ints, units: Floats, units_back: Floats | float) -> Floats:
        now, breaks = self.now, self.plan.breaks
        requests, origin = self.plan.request[spots], self.plan.at[spots]
        origin_sd, to_sd = (now.sd[now.demographic[requests], at] for at in (origin, to))
        lost, gained = units * origin_sd, units * to_sd

        def change_in_squares(level: str) -> Floats:
            left = now.group_deviation[level][spots]
            is_same: Flags | bool
            if level == "season":
                joined, is_same = left, True
            elif level == "show":
                joined, is_same = now.show_deviation[requests, breaks.show[to]], breaks.show[origin] == breaks.show[to]
            elif level == "airing":
                joined, is_same = now.airing_deviation(requests, to), breaks.airing[origin] == breaks.airing[to]
            else:
                joined, is_same = units_back * to_sd, False
            return np.asarray(lost * (lost - 2 * left) + gained * (gained + 2 * joined) - 2 * lost * gained * is_same)

        return np.asarray(np.maximum(now.variance[requests] + variance(now.case.risk, change_in_squares), 0.0))


move_costs_of = lru_cache(maxsize=2)(MoveCosts)  # every request of a plan needs the same tables
