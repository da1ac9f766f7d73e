"""The breaks that could take a make-good, as arrays. A choice is the units given in each of them, 0 for none."""

from collections import Counter
from collections.abc import Mapping
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from engine.case import UNIT_SECONDS, Place, Spot
from engine.quoting.unsold import Unsold
from engine.ranks import rank_within

Floats = NDArray[np.float64]

# What decides between choices of equal value, in money too small to show: first leaving planned spots alone,
# then giving fewer seconds.
PER_CLASH, PER_UNIT = 1e-4, 1e-6
EVERY_BREAK = slice(None)


class Openings:
    def __init__(self, unsold: Unsold, planned: Mapping[Place, float]) -> None:
        self.request = request = unsold.request
        risk = unsold.case.risk
        self.z = request.z
        self.target = request.target or 0.0
        in_airing = Counter(place.airing for place in unsold.own_pins)
        cap = len(unsold.case.breaks) if request.max_per_airing is None else request.max_per_airing
        slots = [
            slot for slot in unsold.open if slot.place not in unsold.own_pins and in_airing[slot.place.airing] < cap
        ]
        # Among equals the first is taken, so make-goods spread over airings before they share one, and come early.
        slots.sort(key=lambda slot: (slot.place.number, slot.place.week, slot.place.day))
        self.places = [slot.place for slot in slots]
        self.lengths = np.array(sorted(set(unsold.lengths))) / UNIT_SECONDS
        self.rate = np.array([slot.price + slot.premium for slot in slots])
        free = np.array([unsold.free[place] for place in self.places]) / UNIT_SECONDS
        self.spare = free - np.array([planned.get(place, 0) for place in self.places]) / UNIT_SECONDS + 1e-9
        self.longest = self.lengths[np.searchsorted(self.lengths, free, side="right") - 1]

        # The request's own spots come after the openings, and share their groups.
        held = [slot for slot in unsold.open if slot.place in unsold.own_pins]
        count = len(slots)
        estimates = np.array([figure for slot in slots + held for figure in slot.audience[request.demographic]])
        mean, sd = estimates[0::2], estimates[1::2]
        held_units = np.array([unsold.own_pins[slot.place] for slot in held]) / UNIT_SECONDS
        shows: dict[str, int] = {}
        airings: dict[tuple[str, int, int], int] = {}
        show = np.array([shows.setdefault(slot.place.show, len(shows)) for slot in slots + held], dtype=int)
        airing = np.array([airings.setdefault(slot.place.airing, len(airings)) for slot in slots + held], dtype=int)
        self.mean, self.sd, self.show, self.airing = mean[:count], sd[:count], show[:count], airing[:count]
        self.airing_room = np.array([cap - in_airing[key] for key in airings], dtype=int)
        self.is_capped = request.max_per_airing is not None
        self._held_mean = float(held_units @ mean[count:])
        everything, each = np.zeros(len(mean), dtype=int), np.arange(len(mean))
        levels = zip(
            (risk.season, risk.show, risk.airing, risk.break_),
            (everything, show, airing, each),
            strict=True,
        )
        # For each level of risk: its share, each opening's group, and the deviation that each group already has.
        self._levels = [
            (share, group[:count], np.bincount(group[count:], held_units * sd[count:], group.max(initial=0) + 1))
            for share, group in levels
            if share
        ]

    def nothing(self) -> Floats:
        return np.zeros(len(self.places))

    def spots(self, units: Floats) -> tuple[Spot, ...]:
        spots = (
            Spot(self.request.id, self.places[at], round(units[at] * UNIT_SECONDS), make_good=True)
            for at in np.flatnonzero(units)
        )
        return tuple(sorted(spots, key=lambda spot: (spot.place[1:3], spot.place)))

    def weights(self, units: Floats, at: NDArray[np.int64] | slice = EVERY_BREAK) -> Floats:
        """By break: the scatter value, and the tie-breaks."""
        return units * (self.rate[at] + PER_UNIT) + PER_CLASH * (units > self.spare[at])

    def weight(self, units: Floats) -> float:
        return float(self.weights(units).sum())

    def lack(self, units: Floats) -> float:
        """How far the safe audience is below the target."""
        return self.target - self._held_mean - float(units @ self.mean) + self.z * sqrt(self._variance(units)[0])

    def gains(self, units: Floats, added: Floats) -> Floats:
        """By empty break: what the safe audience would gain if it alone got its `added` units."""
        variance, pull = self._variance(units)
        own = added * self.sd
        return added * self.mean - self.z * (np.sqrt(variance + 2 * own * pull + own**2) - sqrt(variance))

    def tangent(self, units: Floats) -> tuple[Floats, float]:
        """A slope and a need such that every choice that restores the level has `slope @ choice >= need`.

        The spread is convex, so its tangent never overstates it. At `units` it is exact.
        """
        variance, pull = self._variance(units)
        slope = self.mean - self.z * self.sd * pull / sqrt(variance) if variance else self.mean
        return slope, self.lack(units) + float(slope @ units)

    def most(self, worth: Floats) -> Floats:
        """The legal choice with the largest `worth @ choice`."""
        wanted = np.flatnonzero(worth > 0)
        if self.is_capped:
            wanted = wanted[np.argsort(-(worth * self.longest)[wanted], kind="stable")]
            wanted = wanted[rank_within(self.airing[wanted]) < self.airing_room[self.airing[wanted]]]
        units = self.nothing()
        units[wanted] = self.longest[wanted]
        return units

    def room(self, units: Floats) -> NDArray[np.int64]:
        """By break: how many more spots its airing may take, or 0 if the break has one."""
        left = self.airing_room - np.bincount(self.airing[units > 0], minlength=len(self.airing_room))
        return left[self.airing] * (units == 0)

    def _variance(self, units: Floats) -> tuple[float, Floats]:
        """The total's variance, and by break the half of its growth with that break's deviation."""
        variance, pull, deviation = 0.0, self.nothing(), units * self.sd
        for share, group, held in self._levels:
            sums = held + np.bincount(group, deviation, len(held))
            variance += share * float(sums @ sums)
            pull += share * sums[group]
        return variance, pull
