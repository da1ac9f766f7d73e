"""One break of a plan: who is in it, and what it was worth."""

from typing import NamedTuple

import numpy as np

from engine.analysis.snapshot import Snapshot
from engine.case import Break
from planning.models import PlannedBreak, PlannedSpot


class Holder(NamedTuple):
    spot: PlannedSpot
    category: str | None
    is_pinned: bool


class BreakContents(NamedTuple):
    terms: Break
    holders: list[Holder]
    unsold_seconds: int
    revenue: float


def break_contents(slot: PlannedBreak, snapshot: Snapshot) -> BreakContents:
    breaks = snapshot.breaks
    here = (breaks["week"] == slot.week) & (breaks["day"] == slot.day) & (breaks["number"] == slot.number)
    at = int(np.argmax(here & (breaks["show"] == snapshot.shows.index(slot.show))))
    pinned = dict(snapshot.spots[snapshot.spots["at"] == at][["request", "pinned"]].tolist())
    holders = []
    for spot in slot.spots.select_related("result").order_by("-seconds", "result__client_name"):
        number = snapshot.numbers[spot.result.key]
        holders.append(Holder(spot, snapshot.terms["requests"][number].get("category"), pinned[number]))
    revenue = sum(holder.spot.price for holder in holders)
    return BreakContents(snapshot.slots.at(at), holders, slot.seconds - slot.sold_seconds, revenue)
