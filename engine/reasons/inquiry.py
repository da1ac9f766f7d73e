"""One request in one plan: what the reasons for all of its goals are worked out from, and how they are put."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.appraisal import RequestAppraisal
from engine.arrays.shifts import shifts_of
from engine.arrays.snapshot import Flags, Snapshot
from engine.reasons.misses import Cause
from engine.reasons.obstacles import Ints, Names, Obstacle, Openings
from engine.reasons.remedies import Remedies, Remedy
from engine.wording import counted, listed

LEAST_SAVING = 0.5  # money is written in whole units
DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_TERMS = {
    "audience": "its audience target",
    "budget": "its budget",
    "weeks": "its week goals",
    "shows": "its show goals",
    "premium": "premium inventory",
}


class Why(NamedTuple):
    cause: Cause
    text: str


class Reason(NamedTuple):
    """A missed goal. `wanted` and `planned` are units, safe viewers or money, as its kind has it."""

    kind: str  # "week", "show", "audience" or "budget"
    key: int | str | None  # the week or the show
    wanted: float
    planned: float
    penalty: float
    cause: Cause
    text: str
    remedy: Remedy | None = None
    remedy_text: str = ""


class Inquiry:
    def __init__(self, snapshot: Snapshot, number: int, money: Callable[[float], str], names: Names | None) -> None:
        self.snapshot, self.number, self.money, self.names = snapshot, number, money, names or {}
        self.outcome: RequestAppraisal = snapshot.appraise(number)
        self.request = self.outcome.request
        self.shifts = shifts_of(snapshot)
        self.plan = plan = self.shifts.plan
        self.openings = Openings(plan, number, self.request)
        self.paid = self.openings.own[~snapshot.spots["make_good"][self.openings.own]]
        self.movable = self.paid[~plan.fixed[self.paid]]
        self.shortest = min(self.request.ads, default=1)
        self.obstacles = self.openings.obstacles(self.shortest)
        self.held_by_others: Flags = (self.obstacles == Obstacle.COMPETITOR) | (self.obstacles == Obstacle.FULL)

    @cached_property
    def remedies(self) -> Remedies:
        return Remedies(self.shifts, self.openings)

    @cached_property
    def candidates(self) -> tuple[Ints, Ints]:
        """The ads that may move, and where to. Shuffled, so that the first few are a fair sample."""
        shuffle = np.random.default_rng(0).permutation
        return shuffle(self.movable), shuffle(np.flatnonzero(self.remedies.reachable))

    def shut_out(self, breaks: Flags, where: str) -> Why:
        """Others hold the breaks that are needed."""
        tally = self.openings.tally(self.shortest, breaks)
        mostly_rivals = tally.count(Obstacle.COMPETITOR) >= tally.count(Obstacle.FULL)
        return Why(Cause.COMPETITOR if mostly_rivals else Cause.SOLD_OUT, tally.sentence(where, self.names))

    def pinned(self, spots: Ints, where: str = "") -> Why:
        ads = counted(len(spots), "ad")
        return Why(Cause.PINNED, f"Booking or pinning holds its {ads}{where}, and no run moves a spot that is held.")

    def no_obstacle(self, remedy: Remedy | None) -> Why:
        """There is room, so it comes down to what a change would cost."""
        if remedy is None:
            text = "There is room, but no single move or swap was found that comes closer."
        elif remedy.cost < LEAST_SAVING:
            text = "There is room, but coming closer gains nothing at these penalty rates."
        else:
            text = "There is room, but coming closer would cost more elsewhere."
        if pinned := len(self.paid) - len(self.movable):
            text += f" Booking or pinning holds {pinned:,} of its {counted(len(self.paid), 'ad')}."
        return Why(Cause.TRADE_OFF, text)

    def conclude(self, why: Why, remedy: Remedy | None) -> tuple[Cause, str, Remedy | None, str]:
        """Whatever else stands in the way, a change that would pay comes first."""
        if remedy is None:
            return *why, None, ""
        if remedy.cost <= -LEAST_SAVING:
            besides = "" if why.cause == Cause.TRADE_OFF else f" {why.text}"
            why = Why(Cause.IMPROVABLE, f"This plan can be bettered here, by hand or by a longer run.{besides}")
        return *why, remedy, self._describe(remedy)

    def _describe(self, remedy: Remedy) -> str:
        plan, cost = self.plan, remedy.cost
        ad, there = (
            f"its {plan.seconds[remedy.spot]} s ad in {self._place(plan.at[remedy.spot])}",
            self._place(remedy.to),
        )
        parts = {_TERMS[kind]: amount for kind, amount in remedy.own.items()}
        if remedy.partner is None:
            change = f"moving {ad} to {there}"
        elif (other := int(plan.request[remedy.partner])) == self.number:
            change = f"swapping {ad} with its {plan.seconds[remedy.partner]} s ad in {there}"
        elif name := self.names.get(self.snapshot.ids[other]):
            change = f"swapping {ad} with an ad of {name} in {there}"
            parts[name] = remedy.partners
        else:
            change = f"swapping {ad} with an ad of another request in {there}"
            parts = {}  # they would give away the other's penalty
        if abs(cost) < LEAST_SAVING:
            effect = "leaves the plan's penalty as it is"
        else:
            effect = f"{'raises' if cost > 0 else 'lowers'} the plan's penalty by {self.money(abs(cost))}"
        amounts = [
            f"{self.money(abs(amount))} {'more' if amount > 0 else 'less'} for {term}"
            for term, amount in sorted(parts.items(), key=lambda part: -part[1])
            if abs(amount) >= LEAST_SAVING
        ]
        detail = f": {listed(amounts)}" if len(amounts) > 1 else ""
        return f"The cheapest step{'' if remedy.is_cheapest else ' found'} is {change}. That {effect}{detail}."

    def _place(self, at: int) -> str:
        show, week, day, number = self.snapshot.place(at)
        return f"{show} (week {week}, {DAYS[day - 1]}, break {number})"
