"""Where else one spot of a plan may go, by itself or in exchange for another, and what that would cost."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from engine.analysis.move_costs import move_costs_of
from engine.analysis.snapshot import Snapshot
from engine.model.appraisal import RequestAppraisal
from engine.model.rules import NO_SPOT
from engine.support.arrays import Flags, Floats, Ints, Records


class Move(NamedTuple):
    """Spots are positions in a snapshot's, and `to` is a break's. In a swap, the partner comes back from there."""

    spot: int
    to: int
    partner: int = NO_SPOT

    @property
    def spots(self) -> list[int]:
        return [self.spot] if self.partner == NO_SPOT else [self.spot, self.partner]

    def carry_out(self, spots: Records) -> None:
        if self.partner != NO_SPOT:
            spots["at"][self.partner] = spots["at"][self.spot]
        spots["at"][self.spot] = self.to


class Offer(NamedTuple):
    move: Move
    change: float  # in the plan's cost, or the profit lost


class Offers:
    """The cheapest first, and among equals the nearest in time. Sliced like a list."""

    def __init__(self, spot: int, to: Ints, partners: Ints, change: Floats, days_away: Ints) -> None:
        self._spot, self._columns = spot, (to, partners, change)
        self._order = np.lexsort((days_away, change.round(2)))

    def __len__(self) -> int:
        return len(self._order)

    def __getitem__(self, rows: slice) -> list[Offer]:
        columns = (column[self._order[rows]].tolist() for column in self._columns)
        return [Offer(Move(self._spot, to, partner), change) for to, partner, change in zip(*columns, strict=True)]


class Alternatives:
    """Only what keeps every hard rule. A pinned spot, a make-good and a spot that has aired have none."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot

    def moves(self, spot: int, among: Flags) -> Offers:
        """To those of these breaks that have room for it."""
        to = np.flatnonzero(among)
        return self._offers(spot, to, np.full(len(to), NO_SPOT))

    def swaps(self, spot: int, among: Flags) -> Offers:
        """With the spots in these breaks."""
        plan = self.snapshot.occupancy
        # Most of a network's spots are out of the question, and these two tests are the cheap ones.
        among = among & plan.breaks.eligible(self.snapshot.request(int(plan.request[spot])))
        partners = np.flatnonzero(among[plan.at] & ~plan.fixed)
        return self._offers(spot, plan.at[partners], partners)

    def allows(self, move: Move) -> bool:
        spot, to, partner = move
        if partner != NO_SPOT and self.snapshot.spots["at"][partner] != to:
            return False
        return len(self._offers(spot, np.array([to]), np.array([partner]))) == 1

    def _offers(self, spot: int, to: Ints, partners: Ints) -> Offers:
        costs, plan = move_costs_of(self.snapshot), self.snapshot.occupancy
        origin = plan.at[spot]
        legal = costs.legal(np.full(len(to), spot), to, partners)
        own = (partners != NO_SPOT) & (plan.request[partners] == plan.request[spot])
        legal &= ~own | (plan.seconds[partners] != plan.seconds[spot])  # exchanging two equal ads changes nothing
        to, partners, own = to[legal], partners[legal], own[legal]

        change = costs.price(np.full(len(to), spot), to, own * costs.now.units[partners]).total
        back = np.flatnonzero((partners != NO_SPOT) & ~own)
        change[back] += costs.price(partners[back], np.full(len(back), origin)).total
        change += costs.scatter_lost(np.full(len(to), spot), to, partners)
        return Offers(spot, to, partners, change, np.abs(plan.breaks.day[to] - plan.breaks.day[origin]))


def before_and_after(snapshot: Snapshot, move: Move) -> list[tuple[RequestAppraisal, RequestAppraisal]]:
    """For each request that the move touches."""
    spots = snapshot.spots.copy()
    move.carry_out(spots)
    numbers: Iterable[int] = dict.fromkeys(spots["request"][move.spots].tolist())
    return [(snapshot.appraise(n), snapshot.appraise(n, spots[spots["request"] == n])) for n in numbers]
