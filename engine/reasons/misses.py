"""What counts as a missed goal, and the causes that one can have. Quotes (unmet) and plans (reasons) share this."""

import math
from collections.abc import Mapping
from enum import StrEnum
from typing import Generic

from engine.appraisal import Goal, Key, RequestAppraisal
from engine.case import UNIT_SECONDS, Request, Risk
from engine.wording import counted, figure

UNIT_TOLERANCE = 0.02  # goals come from percentages typed to two decimals


class Cause(StrEnum):
    ORDER = "order"  # the number of ads does not suit it
    TRADE_OFF = "trade-off"
    ROUNDING = "rounding"
    # In a quote:
    INVENTORY = "inventory"  # what is unsold cannot give it
    SURPLUS = "surplus"  # the target is met with ads to spare
    # In a plan:
    TOO_FEW_BREAKS = "too few breaks"  # even if nobody else had bought any
    SOLD_OUT = "sold out"
    COMPETITOR = "competitor"
    PINNED = "pinned"  # the request's own ads may not move
    IMPROVABLE = "improvable"  # a move or swap would help, and lower the plan's penalty


def least_caution(request: Request, risk: Risk) -> float:
    """A spot adds no more to the safe audience than its mean less this many deviations.

    That is because the errors which the whole season shares are a floor under the spread.
    """
    return request.z * math.sqrt(risk.season)


class Counting(Generic[Key]):
    """A request's week goals, or its show goals."""

    def __init__(self, kind: str, outcome: RequestAppraisal, goals: Mapping[Key, Goal], *, weighted: bool) -> None:
        self.kind, self.weighted = kind, weighted
        self.goals: Mapping[Key, Goal] = goals
        self.missed: dict[Key, Goal] = {key: goal for key, goal in goals.items() if miss(goal) >= UNIT_TOLERANCE}
        self.wanted = sum(goal.wanted or 0.0 for goal in goals.values())
        self.planned = sum(goal.planned for goal in goals.values())
        lengths = {seconds for seconds, count in outcome.request.ads.items() if count}
        self.noun = "ad" if lengths == {UNIT_SECONDS} and not weighted else "unit"
        # The least that one ad changes a count.
        self.step = self.planned / max(outcome.placed_ads, 1) if weighted else math.gcd(*lengths) / UNIT_SECONDS

    @staticmethod
    def of_weeks(outcome: RequestAppraisal) -> "Counting[int]":
        return Counting("week", outcome, outcome.weeks, weighted=outcome.request.week_basis != "ads")

    @staticmethod
    def of_shows(outcome: RequestAppraisal) -> "Counting[str]":
        return Counting("show", outcome, outcome.shows, weighted=False)

    def is_fraction(self, goal: Goal) -> bool:
        """Whether it is missed by less than one ad."""
        return miss(goal) < self.step - UNIT_TOLERANCE

    def too_few_ads(self) -> str | None:
        if self.wanted <= self.planned + UNIT_TOLERANCE:
            return None
        wanted = counted(self.wanted, self.noun)
        return f"The {self.kind} goals add up to {wanted}, and {figure(self.planned)} can be placed."


def miss(goal: Goal) -> float:
    return goal.short + goal.over
