"""Good choices, found quickly, and a bound on how much cheaper the best one can be."""

from typing import NamedTuple

import numpy as np

from engine.make_goods.openings import Floats, Openings
from engine.ranks import rank_within

# Spots in one show share their risk, so a step fills only this much of the lack before it ranks the breaks again.
STEP_SHARE = 0.3


class Bound(NamedTuple):
    value: float  # no choice that restores the level is worth less
    excess: Floats  # by break: what a unit there adds to `value` at least, if positive


def fill(openings: Openings, units: Floats) -> Floats | None:
    """Add the spots that buy safe audience most cheaply until the level is restored. None if they run out."""
    units = units.copy()
    weights = openings.weights(openings.longest)
    while (lack := openings.lack(units)) > 0:
        gains, room = openings.gains(units, openings.longest), openings.room(units)
        useful = np.flatnonzero((gains > 0) & (room > 0))
        if not len(useful):
            return None
        best = useful[np.argsort(weights[useful] / gains[useful], kind="stable")]
        if openings.is_capped:
            best = best[rank_within(openings.airing[best]) < room[best]]
        taken = best[: max(int(np.searchsorted(np.cumsum(gains[best]), STEP_SHARE * lack)), 1)]
        if gains[taken[0]] >= lack:
            return _finished(openings, units, lack)
        units[taken] = openings.longest[taken]
    return units


def _finished(openings: Openings, units: Floats, lack: float) -> Floats:
    """With the cheapest single spot that makes up the lack."""
    has_room = openings.room(units) > 0
    options = []
    for length in openings.lengths:
        added = np.minimum(length, openings.longest)
        weights = np.where(has_room & (openings.gains(units, added) >= lack), openings.weights(added), np.inf)
        at = int(weights.argmin())
        options.append((weights[at], at, added[at]))
    _, at, units[at] = min(options)
    return units


def fullest(openings: Openings) -> Floats:
    """A choice with as much safe audience as can be found."""
    best = units = openings.nothing()
    for _ in range(4):
        units = openings.most(openings.tangent(units)[0])
        best = min(best, units, key=openings.lack)
    return best


def is_hopeless(openings: Openings, near: Floats) -> bool:
    """Whether it is proven that no choice restores the level."""
    slope, need = openings.tangent(near)
    return float(slope @ openings.most(slope)) < need


def lower_bound(openings: Openings, near: Floats) -> Bound:
    """The Lagrangian bound of the tangent at `near`. Any price for a safe viewer gives one, and the best is sought."""
    slope, need = openings.tangent(near)
    prices = np.unique(openings.rate[slope > 0] / slope[slope > 0])

    def bound(price: float) -> Bound:
        excess = openings.rate - price * slope
        return Bound(price * need + float(excess @ openings.most(-excess)), excess)

    low, high = 0, len(prices) - 1
    while low < high:  # the least price at which the breaks worth taking cover the need
        middle = (low + high) // 2
        if slope @ openings.most(prices[middle + 1] * slope - openings.rate) >= need:
            high = middle
        else:
            low = middle + 1
    return max(map(bound, [0.0, *prices[low : low + 1]]), key=lambda each: each.value)
