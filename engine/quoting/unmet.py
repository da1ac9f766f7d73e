"""The goals that a quote misses: why, and the nearest thing that can be had.

A reason that says "at most" or "even" is proven from the unsold breaks. Any other miss is a choice
between goals, which the penalty rates decided, and is put that way.
"""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from statistics import fmean
from typing import Generic, NamedTuple

from engine.appraisal import Goal, Key, RequestAppraisal
from engine.case import UNIT_SECONDS, Break, Place, Request
from engine.quoting.unsold import Unsold
from engine.reasons.misses import UNIT_TOLERANCE, Cause, Counting, least_caution
from engine.reasons.unplaced import explain_unplaced
from engine.wording import counted, figure, listed

MOST_OFFERS = 6


class UnmetGoal(NamedTuple):
    subject: str
    wanted: str
    quoted: str
    cause: Cause
    reason: str
    nearest: str

    @property
    def is_a_miss(self) -> bool:
        return self.cause not in (Cause.ROUNDING, Cause.SURPLUS)


def promised(audience: float) -> int:
    """The whole viewers that can be guaranteed on a safe audience."""
    return max(math.floor(audience + 1e-6), 0)


def unmet_goals(outcome: RequestAppraisal, unsold: Unsold, money: Callable[[float], str]) -> Iterator[UnmetGoal]:
    yield from _ads(outcome, unsold)
    yield from _audience(outcome, unsold, money)
    yield from _budget(outcome, unsold, money)
    yield from _Weeks(outcome, unsold, Counting.of_weeks(outcome)).unmet()
    yield from _Shows(outcome, unsold, Counting.of_shows(outcome)).unmet()


def _goal_names(request: Request) -> list[str]:
    goals = {
        "the audience target": request.target,
        "the budget": request.budget,
        "the week goals": request.week_goals,
        "the show goals": request.show_goals,
    }
    return [name for name, goal in goals.items() if goal]


def _roughly(value: float) -> float:
    return float(f"{value:.3g}")


def _ads(outcome: RequestAppraisal, unsold: Unsold) -> Iterator[UnmetGoal]:
    if not outcome.unplaced:
        return
    # A quote takes all that is planned for others as pinned, but must not say that it is.
    case = replace(unsold.case, requests=tuple(replace(request, pinned=()) for request in unsold.case.requests))
    for ads in explain_unplaced(case, [*unsold.others_spots, *outcome.spots]):
        if ads.request == outcome.request.id:
            ordered = outcome.request.ads[ads.seconds]
            fit = ordered - ads.count
            widen = "more weeks or shows"
            nearest = f"Order {fit:,}, or open {widen}." if fit else f"Try another length, or open {widen}."
            yield UnmetGoal(
                f"Ads of {ads.seconds} s", f"{ordered:,}", f"{fit:,}", Cause.INVENTORY, ads.reason(), nearest
            )


def _audience(outcome: RequestAppraisal, unsold: Unsold, money: Callable[[float], str]) -> Iterator[UnmetGoal]:
    request, safe, chance = outcome.request, max(outcome.safe, 0.0), outcome.chance
    if not request.target or chance is None:
        return
    per_ad = safe / outcome.placed_ads if outcome.placed_ads else 0.0
    figures = "Target audience", f"{request.target:,.0f}", f"{promised(safe):,}"
    guarantee = f"Guarantee {figures[2]} viewers"
    if per_ad and (spare := math.floor((safe - request.target) / per_ad)) > 0:
        reason = f"With {counted(outcome.placed_ads, 'ad')} and these goals, the schedule delivers more than was asked."
        yield UnmetGoal(*figures, Cause.SURPLUS, reason, f"{guarantee}, or order about {spare:,} fewer.")
    if outcome.meets_service_level:
        return

    caution = least_caution(request, unsold.case.risk)

    def at_best(slot: Break) -> float:
        mean, sd = slot.audience[request.demographic]
        return max(mean - caution * sd, 0.0)

    most = unsold.most(at_best) if not any(pin.make_good for pin in request.pinned) else math.inf
    if most < request.target:
        cause, reason = Cause.INVENTORY, f"Even the best unsold breaks give these ads at most {most:,.0f} safe viewers."
    elif request.target - safe < per_ad / 2:
        cause, reason = Cause.ROUNDING, "Audience comes in whole ads, and this is the closest schedule found."
    else:
        in_the_way = listed([name for name in _goal_names(request) if "target" not in name], "or")
        unless = f" without a greater cost to {in_the_way}" if in_the_way else ""
        cause, reason = Cause.TRADE_OFF, f"The search found no way to reach more viewers with these ads{unless}."
    ways = [guarantee if safe >= 1 else "Open more weeks or shows"]
    if chance >= 0.5:
        ways.append(f"keep the target at a service level of {figure(math.floor(chance * 1000) / 10)}%")
    more = math.ceil((request.target - safe) / per_ad) if per_ad else 0
    if more and not outcome.unplaced and outcome.placed_ads + more <= unsold.places(unsold.open):
        extra = more * outcome.price / outcome.placed_ads
        ways.append(f"add about {counted(more, 'ad')}" + (f" for about {money(_roughly(extra))} more" if extra else ""))
    yield UnmetGoal(*figures, cause, reason, f"{listed(ways, 'or')}.")


def _budget(outcome: RequestAppraisal, unsold: Unsold, money: Callable[[float], str]) -> Iterator[UnmetGoal]:
    budget, price = outcome.request.budget, outcome.price
    if budget is None or not outcome.is_over_budget:
        return
    least = -unsold.most(lambda slot: -slot.price)
    if least > budget and not outcome.unplaced:
        cause, reason = Cause.INVENTORY, f"Even in the cheapest unsold breaks these ads cost at least {money(least)}."
    else:
        cause, reason = Cause.TRADE_OFF, "The search found no cheaper schedule that serves the other goals as well."
    fewer = math.ceil((price - budget) / price * outcome.placed_ads)
    or_cut = f", or cut about {counted(fewer, 'ad')}" if fewer < outcome.placed_ads else ""
    if or_cut and outcome.request.target and outcome.safe > 0:
        left = outcome.safe * (1 - fewer / outcome.placed_ads)
        if left < outcome.request.target:
            or_cut += f" and guarantee about {_roughly(left):,.0f} viewers"
    nearest = f"Raise the budget to {money(math.ceil(price))}{or_cut}."
    yield UnmetGoal("Budget", money(budget), money(price), cause, reason, nearest)


class _Counts(ABC, Generic[Key]):
    """Week goals and show goals are missed for the same reasons. They differ in what is near."""

    nearest_is: str

    def __init__(self, outcome: RequestAppraisal, unsold: Unsold, counting: Counting[Key]) -> None:
        self.outcome, self.request, self.unsold = outcome, outcome.request, unsold
        self.counting: Counting[Key] = counting
        self.goals: Mapping[Key, Goal] = counting.goals
        self.kind, self.noun, self.weighted = counting.kind, counting.noun, counting.weighted
        self.open: defaultdict[Key, list[Break]] = defaultdict(list)
        for slot in unsold.open:
            self.open[self.key(slot.place)].append(slot)
        self.fitting: dict[Key, list[int]] = {key: unsold.fitting(slots) for key, slots in self.open.items()}

    @abstractmethod
    def key(self, place: Place) -> Key: ...

    @abstractmethod
    def name(self, key: Key) -> str: ...

    @abstractmethod
    def distance(self, key: Key, other: Key) -> float: ...

    def unmet(self) -> Iterator[UnmetGoal]:
        rounded, traded = [], []
        against_the_order: defaultdict[tuple[str, str], list[Key]] = defaultdict(list)
        for key, goal in self.counting.missed.items():
            if self._lacks_room(key, goal):
                reason = self._what_is_left(key) + self._room_left_unused(key, goal)
                yield self._entry([key], Cause.INVENTORY, reason, self._elsewhere(key, goal))
            elif self.counting.is_fraction(goal):
                rounded.append(key)
            elif words := self._against_the_order(goal):
                against_the_order[words].append(key)
            else:
                traded.append(key)
        for (reason, alternative), keys in against_the_order.items():
            yield self._entry(keys, Cause.ORDER, reason, f"{self._as_quoted(keys)}{alternative}.")
        if traded:
            yield self._entry(traded, Cause.TRADE_OFF, *self._traded(traded))
        if rounded:
            reason = "Ads come whole, so a goal between two counts is missed by less than one ad."
            nearest = "Take the shares as quoted." if self.weighted else "Round the goals to whole ads."
            yield self._entry(rounded, Cause.ROUNDING, reason, nearest)

    def _entry(self, keys: list[Key], cause: Cause, reason: str, nearest: str) -> UnmetGoal:
        """Goals that are missed for one reason share an entry, which has the figures of the worst."""
        worst = max(keys, key=lambda key: self.goals[key].short + self.goals[key].over)
        subject = self.name(worst) + (f" and {counted(len(keys) - 1, f'more {self.kind}')}" if len(keys) > 1 else "")
        wanted, planned = self.goals[worst].wanted or 0.0, self.goals[worst].planned
        return UnmetGoal(subject, counted(wanted, self.noun), counted(planned, self.noun), cause, reason, nearest)

    def _most_units(self, key: Key) -> float:
        return sum(self.fitting.get(key, ())) / UNIT_SECONDS

    def _lacks_room(self, key: Key, goal: Goal) -> bool:
        if not goal.short or len(self.fitting.get(key, ())) == len(self.unsold.lengths):
            return False
        if self.weighted:
            return goal.ads >= self.unsold.places(self.open[key])
        return self._most_units(key) < goal.planned + goal.short - UNIT_TOLERANCE

    def _what_is_left(self, key: Key) -> str:
        breaks, sold_out, with_rivals = self.unsold.shut_out(lambda place: self.key(place) == key)
        if not breaks:
            return "It has no break that these dates, shows and demographic allow."
        parts = [f"It has {counted(breaks, 'break')} for this request"]
        if sold_out:
            parts.append(f"{sold_out:,} {'is' if sold_out == 1 else 'are'} sold out")
        if with_rivals:
            parts.append(f"{with_rivals:,} {'holds' if with_rivals == 1 else 'hold'} a competitor")
        if self.unsold.places(self.open[key]) < len(self.open[key]):
            parts.append(f"the limit is {self.request.max_per_airing} per airing")
        return f"{listed(parts)}." if len(parts) > 1 else f"{parts[0]}, and a break takes only one of its ads."

    def _room_left_unused(self, key: Key, goal: Goal) -> str:
        unused = 0.0 if self.weighted else self._most_units(key) - goal.planned
        if unused < UNIT_TOLERANCE:
            return ""
        return f" Room for {counted(unused, self.noun)} more is left unused, in favour of other goals or rates."

    def _elsewhere(self, key: Key, goal: Goal) -> str:
        most = goal.planned if self.weighted else self._most_units(key)
        rest = goal.planned + goal.short - most
        roomy = [
            other
            for other in self.fitting
            if other != key and self._wanted(other) != 0 and self._spare_units(other) >= rest - UNIT_TOLERANCE
        ]
        offer = f"At most {counted(most, self.noun)} here." if most else "Nothing fits here."
        if not roomy:
            return offer
        nearest = min(roomy, key=lambda other: self.distance(key, other))
        amount = f"the other {figure(rest)}" if most else figure(rest)
        return f"{offer} {self.name(nearest)} is {self.nearest_is} with room for {amount}."

    def _wanted(self, key: Key) -> float | None:
        return self.goals[key].wanted if key in self.goals else None

    def _spare_units(self, key: Key) -> float:
        return self._most_units(key) - (self._wanted(key) or 0.0)

    def _against_the_order(self, goal: Goal) -> tuple[str, str] | None:
        """The reason, and what else could be done than to take the goal as quoted."""
        units = self.counting.planned
        if goal.short and (reason := self.counting.too_few_ads()):
            return reason, "" if self.outcome.unplaced else ", or order more ads"
        # Ads must go somewhere: into the goals that have room, and the weeks or shows that have no goal.
        limits = ((self._most_units(key), self._wanted(key)) for key in self.fitting)
        welcome = sum(most if limit is None else min(most, limit) for most, limit in limits)
        if goal.over and not self.weighted and welcome < units - UNIT_TOLERANCE:
            reason = f"Only {figure(welcome)} of the {counted(units, self.noun)} fit within the {self.kind} goals."
            return f"{reason} The rest have to go somewhere.", ", or order fewer ads"
        return None

    def _traded(self, keys: list[Key]) -> tuple[str, str]:
        others = listed([name for name in _goal_names(self.request) if self.kind not in name], "or")
        unless = f" without a greater cost to {others}" if others else ""
        return f"There is room, but the search found no way to meet this{unless}.", f"{self._as_quoted(keys)}."

    def _as_quoted(self, keys: list[Key]) -> str:
        if len(keys) == 1:
            return f"Ask for {counted(self.goals[keys[0]].planned, self.noun)} here"
        offers = [f"{figure(self.goals[key].planned)} in {self.name(key)}" for key in keys]
        if len(offers) > MOST_OFFERS:
            offers[MOST_OFFERS:] = ["the rest as in the flowchart"]
        return f"Ask for {listed(offers)}"


class _Weeks(_Counts[int]):
    nearest_is = "the nearest week"

    def key(self, place: Place) -> int:
        return place.week

    def name(self, key: int) -> str:
        return f"Week {key}"

    def distance(self, key: int, other: int) -> float:
        return abs(key - other)


class _Shows(_Counts[str]):
    nearest_is = "the closest in audience"

    def key(self, place: Place) -> str:
        return place.show

    def name(self, key: str) -> str:
        return key

    def distance(self, key: str, other: str) -> float:
        return abs(self._audiences.get(key, 0.0) - self._audiences.get(other, 0.0))

    @cached_property
    def _audiences(self) -> dict[str, float]:
        means = defaultdict(list)
        # Over every break, because the show that is wanted may have none in the request's weeks.
        for slot in self.unsold.case.breaks:
            if estimate := slot.audience.get(self.request.demographic):
                means[slot.place.show].append(estimate.mean)
        return {show: fmean(values) for show, values in means.items()}
