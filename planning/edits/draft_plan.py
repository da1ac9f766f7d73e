"""A plan as one manager's unsaved edits leave it."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from enum import StrEnum
from functools import cached_property
from typing import Literal, NotRequired, TypedDict

import numpy as np

from core.errors import Refusal
from engine.analysis.alternatives import Alternatives, Move
from engine.case import Spot
from engine.model.rules import NO_SPOT
from engine.support.arrays import Flags
from planning.availability.fault_messages import describe_faults, request_titles
from planning.availability.occupancy import spot_faults
from planning.edits.live import FixedSpots
from planning.edits.words import place_in_words
from planning.models import Plan, RequestResult
from planning.plans.show_names import named_today
from planning.plans.snapshots import snapshot_of


class Step(TypedDict):
    """One edit, as a draft stores it. A spot goes by its request and its break's position in the plan's case."""

    kind: Literal["move", "pin", "unpin"]
    request: str
    breaks: list[int]
    to: NotRequired[int]
    partner: NotRequired[str]
    pins: NotRequired[list[int]]  # of an unpinning: the ids of the season's pins that its author saw
    words: str
    change: float


class State(StrEnum):
    FREE = "free"
    PINNED = "pinned"
    BOOKED = "booked"
    AIRED = "aired"


class DraftPlan:
    """A spot keeps its position in the snapshot's spots wherever it goes, so flags by spot hold before and after."""

    def __init__(self, plan: Plan, steps: Sequence[Step], focus: Collection[str] = ()) -> None:
        self.plan, self.saved = plan, snapshot_of(plan)
        edited = {key for step in steps for key in (step["request"], step.get("partner")) if key}
        self.live = FixedSpots(plan, self.saved, {*focus, *edited})
        breaks, spots = self.saved.breaks.copy(), self.saved.spots.copy()
        breaks["aired"] = self.live.aired
        spots["pinned"] = self.live.pin_ids > 0
        self.snapshot = replace(self.saved, breaks=breaks, spots=spots)
        self.unpinned: Flags = np.zeros(len(spots), dtype=np.bool_)  # at some step, whatever came after
        self._pinned_by_hand: Flags = self.unpinned.copy()
        for step in steps:
            self._replay(step)
        self.booked: Flags = self.live.booked | spots["make_good"]
        spots["pinned"] |= self.booked

    @cached_property
    def alternatives(self) -> Alternatives:
        return Alternatives(self.snapshot)

    @cached_property
    def results(self) -> dict[str, RequestResult]:
        return {
            result.key: result for result in self.plan.results.only("plan", "key", "request", "client_name", "product")
        }

    @cached_property
    def moved(self) -> Flags:
        return np.asarray(self.snapshot.spots["at"] != self.saved.spots["at"])

    @cached_property
    def aired(self) -> Flags:
        return self.live.aired[self.snapshot.spots["at"]]

    @property
    def new_pins(self) -> Flags:
        return self._pinned_by_hand & ~self.booked

    @property
    def lifted_pins(self) -> Flags:
        """The season's pins that the edits take away."""
        return self.unpinned & (self.live.pin_ids > 0) & ~self.booked & ~self.live.aired[self.saved.spots["at"]]

    def state(self, spot: int) -> State:
        if self.aired[spot]:
            return State.AIRED
        if self.booked[spot]:
            return State.BOOKED
        return State.PINNED if self.snapshot.spots["pinned"][spot] else State.FREE

    def spots_of(self, key: str) -> list[int]:
        """In order of date."""
        own = np.flatnonzero(self.snapshot.spots["request"] == self.snapshot.numbers[key])
        breaks = self.snapshot.breaks[self.snapshot.spots["at"][own]]
        return list(own[np.lexsort([breaks[field] for field in ("number", "show", "day", "week")])].tolist())

    def find(self, key: str, at: int) -> int:
        spots = self.snapshot.spots
        found = np.flatnonzero((spots["request"] == self.snapshot.numbers.get(key, -1)) & (spots["at"] == at))
        if not len(found):
            raise Refusal("That spot is no longer in that break. An edit in another window may have moved it.")
        return int(found[0])

    def legal_move(self, key: str, at: int, to: int, partner: str = "") -> Move:
        move = Move(self.find(key, at), to, self.find(partner, to) if partner else NO_SPOT)
        for spot in move.spots:
            self.refuse_fixed(spot)
        if not (0 <= to < len(self.snapshot.breaks) and self.alternatives.allows(move)):
            raise Refusal("That would break a hard rule. Choose one of the places that are offered.")
        return move

    def refuse_fixed(self, spot: int) -> None:
        state = self.state(spot)
        if state != State.FREE:
            why = {State.PINNED: "is pinned. Unpin it first", State.BOOKED: "is booked", State.AIRED: "has aired"}
            raise Refusal(f"{self.name(spot)} cannot move: it {why[state]}.")

    def live_fault(self, spots: list[Spot], lifted: Flags) -> str:
        """Why these spots could not be held in the season as it is now, once the `lifted` pins are gone, if so."""
        season, gone = self.plan.season, self.saved.as_spots(self.saved.spots[lifted])
        faults = spot_faults(season, named_today(self.plan, spots), without=named_today(self.plan, gone))
        if not faults:
            return ""
        return f"{self.results[next(iter(faults)).request]}: {describe_faults(season, faults, request_titles(season))}"

    def owner(self, spot: int) -> RequestResult:
        return self.results[self.snapshot.ids[self.snapshot.spots["request"][spot]]]

    def where(self, at: int) -> str:
        return place_in_words(self.snapshot.place(at), self.plan)

    def name(self, spot: int) -> str:
        at, seconds = self.snapshot.spots[["at", "seconds"]][spot].item()
        return f"The {seconds} s spot of {self.owner(spot)} in {self.where(at)}"

    def _replay(self, step: Step) -> None:
        spots = self.snapshot.spots
        if step["kind"] == "move":
            partner = self.find(step["partner"], step["to"]) if step["partner"] else NO_SPOT
            Move(self.find(step["request"], step["breaks"][0]), step["to"], partner).carry_out(spots)
            return
        own = np.flatnonzero(spots["request"] == self.snapshot.numbers[step["request"]])
        chosen = own[np.isin(spots["at"][own], step["breaks"])]
        spots["pinned"][chosen] = self._pinned_by_hand[chosen] = step["kind"] == "pin"
        if "pins" in step:
            is_newer = ~np.isin(self.live.pin_ids[chosen], [0, *step["pins"]])
            spots["pinned"][chosen[is_newer]], chosen = True, chosen[~is_newer]
        self.unpinned[chosen] |= step["kind"] == "unpin"
