"""Good choices, found quickly, and a bound on how much cheaper the best one can be."""

from typing import NamedTuple

import numpy as np

from engine.make_goods.candidates import Candidates
from engine.support.arrays import Floats, rank_within

# Spots in one show share their risk, so a step fills only this much of the shortfall before it ranks the breaks again.
STEP_SHARE = 0.3


class Bound(NamedTuple):
    value: float  # no choice that restores the level is worth less
    excess: Floats  # by break: what a unit there adds to `value` at least, if positive


def fill(candidates: Candidates, units: Floats) -> Floats | None:
    """Add the spots that buy safe audience most cheaply until the level is restored. None if they run out."""
    units = units.copy()
    weights = candidates.weights(candidates.longest)
    while (shortfall := candidates.shortfall(units)) > 0:
        gains, room = candidates.gains(units, candidates.longest), candidates.room(units)
        useful = np.flatnonzero((gains > 0) & (room > 0))
        if not len(useful):
            return None
        best = useful[np.argsort(weights[useful] / gains[useful], kind="stable")]
        if candidates.is_capped:
            best = best[rank_within(candidates.airing[best]) < room[best]]
        taken = best[: max(int(np.searchsorted(np.cumsum(gains[best]), STEP_SHARE * shortfall)), 1)]
        if gains[taken[0]] >= shortfall:
            return _finished(candidates, units, shortfall)
        units[taken] = candidates.longest[taken]
    return units


def _finished(candidates: Candidates, units: Floats, shortfall: float) -> Floats:
    """With the cheapest single spot that makes up the shortfall."""
    has_room = candidates.room(units) > 0
    options = []
    for length in candidates.lengths:
        added = np.minimum(length, candidates.longest)
        weights = np.where(has_room & (candidates.gains(units, added) >= shortfall), candidates.weights(added), np.inf)
        at = int(weights.argmin())
        options.append((weights[at], at, added[at]))
    _, at, units[at] = min(options)
    return units


def fullest(candidates: Candidates) -> Floats:
    """A choice with as much safe audience as can be found."""
    best = units = candidates.nothing()
    for _ in range(4):
        units = candidates.most(candidates.tangent(units)[0])
        best = min(best, units, key=candidates.shortfall)
    return best


def is_hopeless(candidates: Candidates, near: Floats) -> bool:
    """Whether it is proven that no choice restores the level."""
    slope, need = candidates.tangent(near)
    return float(slope @ candidates.most(slope)) < need


def lower_bound(candidates: Candidates, near: Floats) -> Bound:
    """The Lagrangian bound of the tangent at `near`. Any price for a safe viewer gives one, and the best is sought."""
    slope, need = candidates.tangent(near)
    prices = np.unique(candidates.rate[slope > 0] / slope[slope > 0])

    def bound(price: float) -> Bound:
        excess = candidates.rate - price * slope
        return Bound(price * need + float(excess @ candidates.most(-excess)), excess)

    low, high = 0, len(prices) - 1
    while low < high:  # the least price at which the breaks worth taking cover the need
        middle = (low + high) // 2
        if slope @ candidates.most(prices[middle + 1] * slope - candidates.rate) >= need:
            high = middle
        else:
            low = middle + 1
    return max(map(bound, [0.0, *prices[low : low + 1]]), key=lambda each: each.value)
