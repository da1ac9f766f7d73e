"""The cheapest single move or swap that brings a request closer to one of its goals."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.analysis.move_costs import Effects, MoveCosts
from engine.analysis.reasons.obstacles import Avails, Obstacle
from engine.model.rules import NO_SPOT
from engine.support.arrays import Floats, Ints

# Given spots, their new breaks, the units that come back and the effects: by how much the goal is then passed.
Excess = Callable[[Ints, Ints, Floats, Effects], Floats]

PAIRS_PER_SWAP = 8  # of the pairs of an ad and a break that others shut, the best one in this many is tried as a swap
LEAST_SWAPS = 250
MOST_ALIKE = 100  # breaks tried for one ad within its group, so that many ads get a turn


class Remedy(NamedTuple):
    spot: int  # a position in the snapshot's spots
    to: int
    partner: int | None  # the spot that goes the other way, in a swap
    own: dict[str, float]  # what it adds to the request's penalty, by the cost term's noun
    partners: float  # and to that of another request
    is_cheapest: bool  # every move and swap was tried

    @property
    def cost(self) -> float:
        return sum(self.own.values()) + self.partners


class Remedies:
    def __init__(self, costs: MoveCosts, avails: Avails) -> None:
        self.costs, self.plan = costs, costs.plan
        own = self.plan.spots_of([avails.number])
        movable = own[~self.plan.fixed[own]]
        self._own_spot = np.full(len(self.plan.free), NO_SPOT)  # by break
        self._own_spot[self.plan.at[own]] = own
        lengths = self.plan.seconds[movable]
        # One of its own breaks is a place to go only for a longer ad, in exchange for the one that is there.
        reachable = avails.obstacles(int(lengths.min())) > Obstacle.SECOND_SPOT
        reachable[self.plan.at[movable[lengths < lengths.max()]]] = True
        # The ads that may move, and where to. Shuffled, so that the first few are a fair sample.
        shuffle = np.random.default_rng(0).permutation
        self.spots, self.breaks = shuffle(movable), shuffle(np.flatnonzero(reachable))

    def cheapest(self, spots: Ints, breaks: Ints, excess: Excess, now: float, pairs: int, alike: Ints) -> Remedy | None:
        """Of these spots to these breaks. If there are more `pairs` than that, those listed first are tried.

        `alike` groups the breaks so that a step within a group disturbs few other goals.
        """
        if not len(spots) or not len(breaks):
            return None
        whole = len(spots) * len(breaks) <= pairs
        spot, to = _every_pair(spots, breaks) if whole else self._sample(spots, breaks, pairs, alike)
        partner = self._own_spot[to]
        units = self.costs.now.units
        back = np.where(partner == NO_SPOT, 0.0, units[partner])
        differ = np.flatnonzero(back < units[spot])
        spot, to, partner, back = spot[differ], to[differ], partner[differ], back[differ]
        effects = self.costs.price(spot, to, back)
        after, own = excess(spot, to, back, effects), effects.total
        closer = np.flatnonzero(np.abs(after) < abs(now) * (1 - 1e-9) - 1e-9)

        legal = self.costs.legal(spot[closer], to[closer], partner[closer])
        moves, shut = closer[legal], closer[~legal & (partner[closer] == NO_SPOT)]
        most_swaps = max(pairs // PAIRS_PER_SWAP, LEAST_SWAPS)
        whole &= len(shut) <= most_swaps
        swaps, others = self._swaps(shut[np.argsort(own[shut], kind="stable")[:most_swaps]], spot, to)
        theirs = np.concatenate([np.zeros(len(moves)), self.costs.price(others, self.plan.at[spot[swaps]]).total])
        found, partners = np.concatenate([moves, swaps]), np.concatenate([partner[moves], others])
        if not len(found):
            return None
        scatter = self.costs.scatter_lost(spot[found], to[found], partners)
        best = int(np.argmin((own[found] + theirs + scatter).round(6)))
        pair, unsold = found[best], {"lost scatter": float(scatter[best])} if scatter[best] else {}
        return Remedy(
            spot=int(spot[pair]),
            to=int(to[pair]),
            partner=None if partners[best] == NO_SPOT else int(partners[best]),
            own={noun: float(change[pair]) for noun, change in effects.costs.items()} | unsold,
            partners=float(theirs[best]),
            is_cheapest=whole,
        )

    def _sample(self, spots: Ints, breaks: Ints, pairs: int, alike: Ints) -> tuple[Ints, Ints]:
        """Up to half of the pairs keep an ad in its group. The rest join the first spots with the first breaks."""
        grouped = breaks[np.argsort(alike[breaks], kind="stable")]
        groups, wanted = alike[grouped], alike[self.plan.at[spots]]
        starts = np.searchsorted(groups, wanted)
        sizes = np.minimum(np.searchsorted(groups, wanted, side="right") - starts, MOST_ALIKE)
        sizes *= np.cumsum(sizes) <= pairs // 2
        within = np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())

        pairs -= len(within)
        first = spots[: max(math.ceil(math.sqrt(pairs) / 2), pairs // len(breaks))]
        spot, to = _every_pair(first, breaks[: pairs // len(first)])
        return np.concatenate([np.repeat(spots, sizes), spot]), np.concatenate([grouped[within], to])

    def _swaps(self, pairs: Ints, spot: Ints, to: Ints) -> tuple[Ints, Ints]:
        """The pairs again, once for each spot in the break that could change places with the request's."""
        holders = self.plan.spots_in[to[pairs]]
        rows, columns = np.nonzero((holders != NO_SPOT) & ~self.plan.fixed[holders])
        pairs, others = pairs[rows], holders[rows, columns]
        legal = self.costs.legal(spot[pairs], to[pairs], others)
        return pairs[legal], others[legal]


def _every_pair(spots: Ints, breaks: Ints) -> tuple[Ints, Ints]:
    return np.repeat(spots, len(breaks)), np.tile(breaks, len(spots))
