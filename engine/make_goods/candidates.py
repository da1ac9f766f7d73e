"""The breaks that could take a make-good, as arrays. A choice is the units given in each of them, 0 for none."""

from collections.abc import Mapping
from functools import cache
from math import sqrt

import numpy as np

from engine.model.case import UNIT_SECONDS, Place, Spot
from engine.model.variance import LEVELS, variance
from engine.quoting.unsold import Unsold
from engine.support.arrays import Floats, Ints, rank_within

# What decides between choices of equal value, in money too small to show: first leaving planned spots alone,
# then giving fewer seconds.
PER_PLANNED_SPOT, PER_UNIT = 1e-4, 1e-6
EVERY_BREAK = slice(None)


class Candidates:
    def __init__(self, unsold: Unsold, planned: Mapping[Place, float]) -> None:
        self.request = request = unsold.request
        self.risk, self.z, self.target = unsold.case.risk, request.z, request.target or 0.0
        breaks, index = unsold.case.breaks, unsold.index
        # Among equals the first is taken, so make-goods spread over airings before they share one, and come early.
        numbers = np.array([breaks[at].place.number for at in unsold.open.tolist()])
        at = unsold.open[np.lexsort((index.day[unsold.open], numbers))]
        count, with_pins = len(at), np.concatenate([at, unsold.pinned])
        slots = [breaks[k] for k in with_pins.tolist()]
        self.places = [slot.place for slot in slots[:count]]
        self.lengths = np.array(unsold.lengths) / UNIT_SECONDS
        self.rate = np.array([slot.price + slot.premium for slot in slots[:count]])
        free, held_units = np.split(unsold.seconds[with_pins] / UNIT_SECONDS, [count])
        self.spare = free - np.array([planned.get(place, 0) for place in self.places]) / UNIT_SECONDS + 1e-9
        self.longest = self.lengths[np.searchsorted(self.lengths, free, side="right") - 1]

        mean, sd = np.array([value for slot in slots for value in slot.audience[request.demographic]]).reshape(-1, 2).T
        self.mean, self.sd, self.show, self.airing = mean[:count], sd[:count], index.show[at], index.airing[at]
        self.airing_room = index.airing_room(request, unsold.pinned)
        self.is_capped = request.max_per_airing is not None
        self._held_mean = float(held_units @ mean[count:])
        groups = (0 * with_pins, index.show[with_pins], index.airing[with_pins], np.arange(len(slots)))
        # For each level of risk: each candidate's group, and the deviation that the pins give each group.
        self._levels = {
            level: (group[:count], np.bincount(group[count:], held_units * sd[count:], group.max(initial=0) + 1))
            for level, group in zip(LEVELS, groups, strict=True)
        }

    def nothing(self) -> Floats:
        return np.zeros(len(self.places))

    def spots(self, units: Floats) -> tuple[Spot, ...]:
        spots = (
            Spot(self.request.id, self.places[at], round(units[at] * UNIT_SECONDS), make_good=True)
            for at in np.flatnonzero(units)
        )
        return tuple(sorted(spots, key=lambda spot: (spot.place[1:3], spot.place)))

    def weights(self, units: Floats, at: Ints | slice = EVERY_BREAK) -> Floats:
        """By break: the scatter value, and the tie-breaks."""
        return units * (self.rate[at] + PER_UNIT) + PER_PLANNED_SPOT * (units > self.spare[at])

    def weight(self, units: Floats) -> float:
        return float(self.weights(units).sum())

    def shortfall(self, units: Floats) -> float:
        """How far the safe audience is below the target."""
        return self.target - self._held_mean - float(units @ self.mean) + self.z * sqrt(self._variance(units)[0])

    def gains(self, units: Floats, added: Floats) -> Floats:
        """By empty break: what the safe audience would gain if it alone got its `added` units."""
        total, gradient = self._variance(units)
        own = added * self.sd
        return added * self.mean - self.z * (np.sqrt(total + 2 * own * gradient + own**2) - sqrt(total))

    def tangent(self, units: Floats) -> tuple[Floats, float]:
        """A slope and a need such that every choice that restores the level has `slope @ choice >= need`.

        The spread is convex, so its tangent never overstates it. At `units` it is exact.
        """
        total, gradient = self._variance(units)
        slope = self.mean - self.z * self.sd * gradient / sqrt(total) if total else self.mean
        return slope, self.shortfall(units) + float(slope @ units)

    def most(self, worth: Floats) -> Floats:
        """The legal choice with the largest `worth @ choice`."""
        wanted = np.flatnonzero(worth > 0)
        if self.is_capped:
            wanted = wanted[np.argsort(-(worth * self.longest)[wanted], kind="stable")]
            wanted = wanted[rank_within(self.airing[wanted]) < self.airing_room[self.airing[wanted]]]
        units = self.nothing()
        units[wanted] = self.longest[wanted]
        return units

    def room(self, units: Floats) -> Ints:
        """By break: how many more spots its airing may take, or 0 if the break has one."""
        left = self.airing_room - np.bincount(self.airing[units > 0], minlength=len(self.airing_room))
        return left[self.airing] * (units == 0)

    def _variance(self, units: Floats) -> tuple[float, Floats]:
        """The total's variance, and by break the half of its growth with that break's deviation."""
        deviation = units * self.sd

        @cache
        def sums(level: str) -> Floats:
            group, held = self._levels[level]
            return np.asarray(held + np.bincount(group, deviation, len(held)))

        total = variance(self.risk, lambda level: float(sums(level) @ sums(level)))
        return total, variance(self.risk, lambda level: sums(level)[self._levels[level][0]])
