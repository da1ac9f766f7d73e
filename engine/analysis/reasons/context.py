"""One request in one plan: what the reasons for all of its goals are worked out from, and the sentences they share."""

from collections import Counter
from collections.abc import Callable
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.analysis.move_costs import move_costs_of
from engine.analysis.reasons.obstacles import Avails, Names, Obstacle
from engine.analysis.reasons.remedies import Remedies, Remedy
from engine.analysis.snapshot import Snapshot
from engine.model.cost_terms import GROUP_GOALS, TOTAL_GOALS, GroupGoal, TotalGoal
from engine.support.arrays import Flags, Ints
from engine.support.wording import counted, listed

LEAST_SAVING = 0.5  # money is written in whole units
DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_GOALS: tuple[TotalGoal | GroupGoal, ...] = (*TOTAL_GOALS, *GROUP_GOALS)


class Cause(StrEnum):
    ORDER = "order"  # the number of ads does not suit it
    TRADE_OFF = "trade-off"
    ROUNDING = "rounding"
    TOO_FEW_BREAKS = "too few breaks"  # even if nobody else had bought any
    TOO_SHORT = "too short"  # the same, though longer breaks would do
    SOLD_OUT = "sold out"
    COMPETITOR = "competitor"
    PINNED = "pinned"  # the request's own ads may not move
    IMPROVABLE = "improvable"  # a move or swap would help, and lower the plan's penalty


class Why(NamedTuple):
    cause: Cause
    text: str


class Reason(NamedTuple):
    """A missed goal. `wanted` and `planned` are units, safe viewers or money, as its kind has it."""

    kind: str  # the cost term's name
    key: int | str | None  # the group, such as a week or a show
    wanted: float
    planned: float
    penalty: float
    cause: Cause
    text: str
    remedy: Remedy | None = None
    remedy_text: str = ""


class Room(NamedTuple):
    """What a request could use under one assumption: its `held` spots, and one more ad in each break with room."""

    held: Ints
    paid: Ints  # those of them that are not make-goods
    ads: Counter[int]  # its other ads, by length
    seconds: Ints  # by break
    in_airing: Ints  # by airing: how many of those ads it may take


class Context:
    """With `find_remedies` off, no move or swap is looked for: a quote's request has just been searched by itself."""

    def __init__(
        self, snapshot: Snapshot, number: int, money: Callable[[float], str], names: Names | None, find_remedies: bool
    ) -> None:
        self.snapshot, self.number, self.money, self.names = snapshot, number, money, names or {}
        self.outcome, self.plan = snapshot.appraise(number), snapshot.occupancy
        self.request, self.find_remedies = self.outcome.request, find_remedies
        self.avails, self.own = Avails(snapshot, number, self.request), self.plan.spots_of([number])
        is_free, is_fixed = snapshot.spots["make_good"][self.own], self.plan.fixed[self.own]
        self.paid, self.movable = self.own[~is_free], self.own[~is_fixed]
        self.lengths = sorted(self.request.ad_lengths)

        # Three assumptions, each stricter than the last. The first that puts a goal out of reach is its cause.
        plan = self.plan
        whole = np.where(plan.breaks.eligible(self.request), plan.breaks.seconds - plan.breaks.reserved, 0)
        competing = plan.holding(plan.spots_of(np.flatnonzero(self.avails.competitors)))
        self.alone = self._room(self.own[is_free], np.maximum(whole, plan.seconds_by_break(self.paid)))
        self.with_pins = self._room(self.own[is_fixed], whole)
        unsold = np.minimum(whole, plan.on_sale + plan.seconds_by_break(self.movable))
        self.with_others = self._room(self.own[is_fixed], np.where(competing, 0, unsold))

    def _room(self, held: Ints, seconds: Ints) -> Room:
        paid = np.intersect1d(held, self.paid)
        ads = Counter(self.request.ads) - Counter(self.plan.seconds[paid].tolist())
        in_airing = self.plan.breaks.airing_room(self.request, self.plan.at[held])
        return Room(held, paid, ads, np.where(self.plan.holding(held), 0, seconds), in_airing)

    def fitting(self, room: Room, breaks: Flags | Ints) -> Counter[int]:
        """The ads that put the most seconds into these breaks: the longest that fit, first."""
        seconds, airing, fitted = room.seconds[breaks], self.plan.breaks.airing[breaks], Counter[int]()
        for length in sorted(room.ads, reverse=True):
            places = np.minimum(np.bincount(airing[seconds >= length], minlength=len(room.in_airing)), room.in_airing)
            fitted[length] = min(room.ads[length], int(places.sum()) - fitted.total())
        return +fitted

    @cached_property
    def remedies(self) -> Remedies | None:
        return Remedies(move_costs_of(self.snapshot), self.avails) if self.find_remedies and len(self.movable) else None

    def closed(self, seconds: int, breaks: Flags, where: str, lifted: Ints | None = None) -> Why:
        """What closes these breaks to its ads of one length, which could replace its shorter or its `lifted` ones."""
        lifted = self.movable[self.plan.seconds[self.movable] < seconds] if lifted is None else lifted
        count = self.avails.count(seconds, breaks, lifted)
        text = count.sentence(where, self.names)
        if text and len(self.lengths) > 1:
            text = f"For its {seconds} s ads: {text[0].lower()}{text[1:]}"
        mostly_competitors = count.count(Obstacle.COMPETITOR) >= max(
            count.count(Obstacle.CAPACITY, Obstacle.RESERVE), 1
        )
        return Why(Cause.COMPETITOR if mostly_competitors else Cause.SOLD_OUT, text)

    def pinned(self, spots: Ints, where: str = "") -> Why:
        ads = f"its {counted(len(spots), 'ad')}" if len(spots) == len(self.paid) else f"{len(spots):,} of its ads"
        return Why(Cause.PINNED, f"Booking or pinning holds {ads}{where}, and no run moves a spot that is held.")

    def trade_off(self, kind: str, remedy: Remedy | None, *, has_room: bool) -> Why:
        """No rule is shown to stand in the way, so it comes down to what a change would cost."""
        if not self.find_remedies:
            others = listed([f"the {t.noun}" for t in _GOALS if t.name != kind and t.wanted(self.request)], "or")
            text = f"the search found no way to come closer{others and ' without a greater cost to '}{others}."
        elif remedy is None:
            text = "no single move or swap was found that comes closer."
        elif remedy.cost < LEAST_SAVING:
            text = "coming closer gains nothing at these penalty rates."
        else:
            text = "coming closer would cost more elsewhere."
        text = f"There is room, but {text}" if has_room else text.capitalize()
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
        ad = f"its {plan.seconds[remedy.spot]} s ad in {self._place(int(plan.at[remedy.spot]))}"
        there, goals = self._place(remedy.to), [term.noun for term in _GOALS]
        parts = {f"its {noun}" if noun in goals else noun: amount for noun, amount in remedy.own.items()}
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
