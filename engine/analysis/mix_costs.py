"""What moves would add to the penalties for one mix, as arrays."""

import numpy as np

from engine.analysis.totals import Totals
from engine.model.case import OTHERS
from engine.model.mix import ANY_SHARE, SLACK, Mix, range_of, ranges_of
from engine.support.arrays import Floats, Ints


class MixCosts:
    """A mix whose groups are groups of breaks. Tables are by request and group."""

    def __init__(self, now: Totals, mix: Mix) -> None:
        self.now, mixes = now, now.snapshot.mixes
        keys, key_of_break = now.snapshot.groups(mix.rates)
        own = {k: (basis, ranges) for k, r in enumerate(now.requests) for m, basis, ranges in ranges_of(r) if m is mix}
        names = [mixes.group(mix.by, key) for key in keys]
        named = (group for _, ranges in own.values() for group in ranges if group != OTHERS)
        groups = {name: k for k, name in enumerate(dict.fromkeys([*names, *named]))}
        self._group: Ints = np.array([groups[name] for name in names], dtype=np.int64)[key_of_break]
        self._ranges = np.tile(ANY_SHARE, (len(now.requests), len(groups), 1))
        self._per = {basis: np.zeros(len(now.requests)) for basis in ("ads", "audience", "spend")}
        for k, (basis, ranges) in own.items():
            self._ranges[k] = [range_of(ranges, group) for group in groups]
            self._per[basis][k] = 1 / mixes.average(basis, now.requests[k].demographic)
        self._short, self._over = now.rate(mix.rates.short), now.rate(mix.rates.over)
        self._got = now.by_group(now.paid_units * self._weight(now.plan.request, now.plan.at), self._group, len(groups))
        self._before = self._cost(np.arange(len(now.requests)), self._got)

    def change(self, requests: Ints, origin: Ints, to: Ints, units: Floats) -> Floats:
        got, each = self._got[requests], np.arange(len(requests))
        got[each, self._group[origin]] -= units * self._weight(requests, origin)
        got[each, self._group[to]] += units * self._weight(requests, to)
        return np.asarray(self._cost(requests, got) - self._before[requests])

    def _weight(self, requests: Ints, at: Ints) -> Floats:
        mean, price = self.now.mean[self.now.demographic[requests], at], self.now.snapshot.breaks["price"][at]
        per = {basis: column[requests] for basis, column in self._per.items()}
        return np.asarray(per["ads"] + per["audience"] * mean + per["spend"] * price)

    def _cost(self, requests: Ints, got: Floats) -> Floats:
        least, most = np.moveaxis(self._ranges[requests], -1, 0) * got.sum(axis=1, keepdims=True)
        short, over = (np.maximum(miss - SLACK, 0).sum(axis=1) for miss in (least - got, got - most))
        return np.asarray(self._short[requests] * short + self._over[requests] * over)
