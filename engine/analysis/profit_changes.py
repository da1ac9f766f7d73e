"""What moves would take from the revenue and from the scatter value, as arrays."""

import numpy as np

from engine.analysis.totals import Totals
from engine.model.case import UNIT_SECONDS
from engine.support.arrays import Floats, Ints


class ProfitChanges:
    def __init__(self, now: Totals, safe: Floats) -> None:
        """`safe` is each request's safe audience in the plan."""
        self.now, breaks = now, now.snapshot.breaks
        self._pays_card = now.column(lambda request: request.price is None)
        # Of other priced deals, no move changes the revenue.
        self._target = now.column(lambda request: request.target or np.inf)
        self._price = now.column(lambda r: (r.price or 0) if r.target and not r.committed else 0)
        self._revenue = self._variable_revenue(np.arange(len(now.requests)), safe, now.price)

        curves = [now.case.scatter if curve is None else curve for curve in now.snapshot.curves]
        steps = np.zeros((len(curves), max(map(len, curves), default=0), 2))
        for row, curve in zip(steps, curves, strict=True):
            row[: len(curve)] = np.reshape(curve, (-1, 2))
        shares, multiples = np.moveaxis(steps[breaks["curve"]], -1, 0)
        self._step_seconds = shares * breaks["seconds"][:, None]  # by break and step, as are the next two
        self._earlier_seconds = np.cumsum(self._step_seconds, axis=1) - self._step_seconds
        self._per_second = (
            multiples * ((breaks["price"] + breaks["premium"]) * ~breaks["aired"] / UNIT_SECONDS)[:, None]
        )

    def revenue_lost(self, requests: Ints, safe: Floats, rate_card: Floats) -> Floats:
        """If each request had these totals instead."""
        return np.asarray(self._revenue[requests] - self._variable_revenue(requests, safe, rate_card))

    def scatter_lost(self, origin: Ints, to: Ints, seconds: Ints) -> Floats:
        free, lost = self.now.plan.free, np.zeros(len(to))
        for at, freed in ((origin, seconds), (to, -seconds)):
            lost += self._scatter(at, free[at]) - self._scatter(at, free[at] + freed)
        return lost

    def _variable_revenue(self, requests: Ints, safe: Floats, rate_card: Floats) -> Floats:
        agreed = self._price[requests] * np.minimum(safe / self._target[requests], 1)
        return np.asarray(agreed + self._pays_card[requests] * rate_card)

    def _scatter(self, at: Ints, unsold: Ints) -> Floats:
        filled = np.clip(unsold[:, None] - self._earlier_seconds[at], 0, self._step_seconds[at])
        return np.asarray((filled * self._per_second[at]).sum(axis=1))
