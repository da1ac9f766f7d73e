"""Why a week or a show has more or fewer ads than its goal."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Generic

import numpy as np

from engine.appraisal import Goal, Key
from engine.arrays.shifts import Effects
from engine.arrays.snapshot import Flags
from engine.arrays.standings import Floats
from engine.case import UNIT_SECONDS
from engine.reasons.inquiry import LEAST_SAVING, Inquiry, Reason, Why
from engine.reasons.misses import UNIT_TOLERANCE, Cause, Counting, miss
from engine.reasons.obstacles import Ints, Obstacle
from engine.reasons.remedies import Remedy
from engine.wording import counted, figure


class CountReasons(Generic[Key]):
    def __init__(self, inquiry: Inquiry, counting: Counting[Key]) -> None:
        self.inquiry, self.plan = inquiry, inquiry.plan
        self.counting: Counting[Key] = counting
        self.column = self.plan.week if counting.kind == "week" else self.plan.show  # by break
        # A miss too small for a quote to mention still needs a reason if it shows in the penalty.
        self.missed: dict[Key, Goal] = {
            key: goal for key, goal in counting.goals.items() if key in counting.missed or goal.cost >= LEAST_SAVING
        }
        self._shows = {show: column for column, show in enumerate(inquiry.snapshot.shows)}

    @property
    def searches(self) -> int:
        return sum(not self._is_nearest(goal) for goal in self.missed.values())

    def reasons(self, pairs: int) -> Iterator[Reason]:
        for key, goal in self.missed.items():
            column = self._column_of(key)
            if self._is_nearest(goal):
                why, remedy = self._fraction(goal), None
            else:
                remedy = self._remedy(column, goal, pairs)
                found = self._why_short(self.column == column, goal) if goal.short else self._why_over(column, goal)
                why = found or self.inquiry.no_obstacle(remedy)
            conclusion = self.inquiry.conclude(why, remedy)
            yield Reason(self.counting.kind, key, goal.wanted or 0.0, goal.planned, goal.cost, *conclusion)

    def _column_of(self, key: int | str) -> int:
        return key if isinstance(key, int) else self._shows.get(key, -1)

    def _is_nearest(self, goal: Goal) -> bool:
        """One ad more or less would miss it by as much."""
        return miss(goal) <= max(self.counting.step / 2 + 1e-9, UNIT_TOLERANCE)

    def _fraction(self, goal: Goal) -> Why:
        step, wanted, noun = self.counting.step, goal.wanted or 0.0, self.counting.noun
        if miss(goal) < UNIT_TOLERANCE:
            return Why(Cause.ROUNDING, f"Ads come whole, and the goal is {miss(goal):.2g} from what is planned.")
        if self.counting.weighted:
            text = f"It is {figure(miss(goal))} off, and an average ad adds {figure(step)} to a week."
        else:
            below = math.floor(wanted / step) * step
            text = f"The nearest that can be had are {figure(below)} and {counted(below + step, noun)}."
        return Why(Cause.ROUNDING, f"Ads come whole, and the goal is {counted(wanted, noun)}. {text}")

    def _why_short(self, here: Flags, goal: Goal) -> Why | None:
        inquiry, where = self.inquiry, f"in this {self.counting.kind}"
        is_open = here & (inquiry.obstacles == Obstacle.NONE)
        taken = here & inquiry.held_by_others
        if self._lacks_room(is_open | taken, goal):
            return self._too_few(here, is_open | taken, where)
        elsewhere = inquiry.paid[~here[self.plan.at[inquiry.paid]]]
        if len(elsewhere) and self.plan.fixed[elsewhere].all() and not inquiry.outcome.unplaced:
            return inquiry.pinned(elsewhere, f" in other {self.counting.kind}s")
        if self._lacks_room(is_open, goal):
            return inquiry.shut_out(here, where)
        if self.counting.is_fraction(goal):
            return self._fraction(goal)
        if text := self.counting.too_few_ads():
            return Why(Cause.ORDER, f"{text} Some goal has to fall short.")
        return None

    def _why_over(self, column: int, goal: Goal) -> Why | None:
        inquiry, kind = self.inquiry, self.counting.kind
        own = inquiry.paid[self.column[self.plan.at[inquiry.paid]] == column]
        pinned = own[self.plan.fixed[own]]
        pinned_units = self.plan.seconds[pinned].sum() / UNIT_SECONDS
        if len(pinned) == len(own) or (not self.counting.weighted and pinned_units > goal.planned - goal.over + 1e-9):
            return inquiry.pinned(pinned, f" in this {kind}")
        if self.counting.is_fraction(goal):
            return self._fraction(goal)
        if (self._welcome & (inquiry.obstacles == Obstacle.NONE)).any():
            return None
        if (self._welcome & inquiry.held_by_others).any():
            cause, text = inquiry.shut_out(self._welcome, f"in {kind}s that could take more")
            return Why(cause, f"The extra ads have nowhere better to go. {text}")
        if (
            not (self._welcome & (inquiry.obstacles >= Obstacle.OWN_AD)).any()
            and self.counting.planned > self.counting.wanted
        ):
            wanted = counted(self.counting.wanted, self.counting.noun)
            totals = f"The {kind} goals add up to {wanted}, and {figure(self.counting.planned)} are placed."
            return Why(Cause.ORDER, f"{totals} The rest have to go somewhere.")
        return Why(
            Cause.TOO_FEW_BREAKS, f"The {kind}s that could take the extra ads have no other break that it may use."
        )

    @cached_property
    def _welcome(self) -> Flags:
        """By break: is its week or show short, or without a goal?"""
        goals = self.counting.goals.items()
        served = [
            self._column_of(key) for key, goal in goals if goal.wanted is not None and goal.short < UNIT_TOLERANCE
        ]
        return ~np.isin(self.column, served)

    def _lacks_room(self, more: Flags, goal: Goal) -> bool:
        """Whether it stays short with an ad in each of these breaks too, however long its ads there."""
        places = goal.ads + self._places(more)
        lengths = self._longest_first
        if places >= len(lengths):
            return False
        if self.counting.weighted:
            return places == goal.ads
        return bool(lengths[:places].sum() / UNIT_SECONDS < goal.planned + goal.short - UNIT_TOLERANCE)

    @cached_property
    def _longest_first(self) -> Ints:
        ads = self.inquiry.request.ads
        return np.sort(np.repeat(list(ads), list(ads.values())))[::-1]

    def _places(self, breaks: Flags) -> int:
        """How many more ads these breaks could take within its limit per airing."""
        cap, airing = self.inquiry.request.max_per_airing, self.plan.airing
        if cap is None:
            return int(breaks.sum())
        taken = np.bincount(airing[self.plan.at[self.inquiry.openings.own]], minlength=len(airing))
        return int(np.minimum(np.bincount(airing[breaks], minlength=len(airing)), np.maximum(cap - taken, 0)).sum())

    def _too_few(self, here: Flags, more: Flags, where: str) -> Why:
        inquiry = self.inquiry
        most = self._places(more) + int(here[self.plan.at[inquiry.paid]].sum())
        text = inquiry.openings.tally(inquiry.shortest, here).sentence(where, inquiry.names)
        if not text:
            return Why(Cause.TOO_FEW_BREAKS, f"No break {where} falls in its weeks and dates.")
        limit = f"at most {most:,} of its ads could air {where}" if most else f"none of its ads could air {where}"
        return Why(Cause.TOO_FEW_BREAKS, f"Even with no other buyer, {limit}. {text}")

    def _remedy(self, column: int, goal: Goal, pairs: int) -> Remedy | None:
        """It takes airtime into the week or show, or out of it. Weighted weeks also drift with other moves."""
        inquiry, plan = self.inquiry, self.plan
        if column < 0 or not len(inquiry.movable):
            return None
        spots, breaks = self._ranked
        spots = spots[(self.column[plan.at[spots]] == column) == bool(goal.over)]
        breaks = breaks[(self.column[breaks] == column) == bool(goal.short)]
        now = goal.over - goal.short

        def excess(spots: Ints, to: Ints, back: Floats, _: Effects) -> Floats:
            if self.counting.weighted:
                return inquiry.shifts.week_excess(spots, to, back, column)
            return now - np.sign(now) * (plan.seconds[spots] / UNIT_SECONDS - back)

        alike = plan.show if self.counting.kind == "week" else plan.week
        return inquiry.remedies.cheapest(spots, breaks, excess, now, pairs, alike)

    @cached_property
    def _ranked(self) -> tuple[Ints, Ints]:
        """The ads that their week or show can best spare come first, and the breaks where one is most wanted."""
        spots, breaks = self.inquiry.candidates
        excess = self.inquiry.shifts.excess[self.counting.kind][self.inquiry.number]
        # With no goal nothing is gained or lost, as with half a unit to spare or to find.
        spare = np.nan_to_num(np.clip(excess, 0, 1), nan=0.5)[self.column[self.plan.at[spots]]]
        wanting = np.nan_to_num(np.clip(-excess, 0, 1), nan=0.5)[self.column[breaks]]
        return spots[np.argsort(-spare, kind="stable")], breaks[np.argsort(-wanting, kind="stable")]
