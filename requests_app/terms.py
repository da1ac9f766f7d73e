"""What a request asks for, as one immutable value, and its JSON form.

A field of `RequestTerms` is all that the JSON form, the versions, copying and the check of its limits need to know of a
term. The request's row and its form hold it under the same name.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, NamedTuple, Self, TypedDict, get_args, get_type_hints

import msgspec
from django.db import models

from core.money import to_cents
from engine.case import UNIT_SECONDS
from inventory.models import NAME_LENGTH, Season, Show
from requests_app import goals
from requests_app.limits import LONGEST_COMMENTS, MOST_ADS, MOST_AMOUNT

JSON_FORMAT = 2  # format 1 has no "format" key, a number for the budget and "" for no date
DEFAULT_SERVICE_LEVEL = 0.95


class GoalUnit(models.TextChoices):
    PERCENT = "percent", "%"
    UNITS = "units", "Ads"


class WeekBasis(models.TextChoices):
    ADS = "ads", "Ads"
    AUDIENCE = "audience", "Audience"
    SPEND = "spend", "Spend"


class Term(NamedTuple):
    """A term's label and limits. In a mapping, `least` and `most` limit each value."""

    label: str
    least: float = 0
    most: float = math.inf
    longest: int = NAME_LENGTH  # characters of a text
    is_share: bool = False  # stored from 0 to 1, and shown as a percentage
    binds: bool = True  # False if changing it leaves the deal the same


@dataclass(frozen=True, kw_only=True)
class OptionTerms:
    """The client's right to cut back or expand one quarter, once."""

    quarter: int
    cut_percent: float | None = None
    expand_percent: float | None = None
    deadline: date | None = None
    exercised_percent: float | None = None  # negative for a cut
    exercised_on: date | None = field(default=None, compare=False)  # format 1 lacks it


@dataclass(frozen=True, kw_only=True)
class RequestTerms:
    """Make or change one with `requests_app.typed.revise`, which validates it. Shows are given by id."""

    client: Annotated[str, Term("Client")] = ""
    product: Annotated[str, Term("Product", binds=False)] = ""
    agency: Annotated[str, Term("Agency", binds=False)] = ""
    contact: Annotated[str, Term("Contact", binds=False)] = ""
    phone: Annotated[str, Term("Phone", longest=50, binds=False)] = ""
    email: Annotated[str, Term("Email", longest=254, binds=False)] = ""
    requested_on: Annotated[date | None, Term("Date", binds=False)] = None
    category: Annotated[str, Term("Product category")] = ""
    competitors: Annotated[tuple[str, ...], Term("Competitors")] = ()

    demographic: Annotated[str, Term("Demographic")] = ""
    starts_on: Annotated[date | None, Term("First day")] = None
    ends_on: Annotated[date | None, Term("Last day")] = None
    options: Annotated[tuple[OptionTerms, ...], Term("Options")] = ()
    # In whole cents, unless a case file or release 0.1.0 stored it otherwise.
    budget: Annotated[Decimal | None, Term("Budget", 0.01, MOST_AMOUNT)] = None
    target: Annotated[float | None, Term("Target audience", 1, MOST_AMOUNT)] = None
    service_level: Annotated[float | None, Term("Service level", 0.5, 0.99999, is_share=True)] = None
    no_guarantee: Annotated[bool, Term("No guarantee")] = False
    ads: Annotated[dict[int, int], Term("Ads", most=MOST_ADS)] = field(default_factory=dict)  # by seconds
    # By seconds. Empty if the ads were given as counts.
    length_percents: Annotated[dict[int, float], Term("Length mix", most=MOST_ADS)] = field(default_factory=dict)
    penalties: Annotated[dict[str, float], Term("Own penalty rates")] = field(default_factory=dict)

    weeks: Annotated[tuple[int, ...] | None, Term("Weeks on air")] = None  # all but the hiatus. None means all
    week_basis: Annotated[WeekBasis, Term("Weeks weighted by")] = WeekBasis.ADS
    blank_weeks_open: Annotated[bool, Term("Keep the blank weeks open")] = False
    week_goal_unit: Annotated[GoalUnit, Term("Week goals")] = GoalUnit.PERCENT
    week_goals: Annotated[dict[int, float], Term("Week", most=MOST_ADS)] = field(default_factory=dict)

    show_goal_unit: Annotated[GoalUnit, Term("Show goals")] = GoalUnit.UNITS
    show_goals: Annotated[dict[int, float], Term("Show", most=MOST_ADS)] = field(default_factory=dict)
    barred_shows: Annotated[tuple[int, ...], Term("Barred shows")] = ()
    dayparts: Annotated[tuple[str, ...], Term("Dayparts")] = ()  # empty means all
    max_per_airing: Annotated[int | None, Term("Most ads in one airing", 1, MOST_ADS)] = None
    comments: Annotated[str, Term("Comments", longest=LONGEST_COMMENTS, binds=False)] = ""

    def __post_init__(self) -> None:
        # PostgreSQL does not keep the order of JSON keys, and equal terms must compare and read alike.
        for name in ("ads", "length_percents", "week_goals", "show_goals"):
            object.__setattr__(self, name, dict(sorted(getattr(self, name).items())))
        for name in ("competitors", "barred_shows"):
            object.__setattr__(self, name, tuple(sorted(set(getattr(self, name)))))
        object.__setattr__(self, "options", tuple(sorted(self.options, key=lambda option: option.quarter)))

    def to_json(self) -> dict[str, Any]:
        return {"format": JSON_FORMAT, **msgspec.json.decode(msgspec.json.encode(self))}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """Read any format so far. A term that is missing gets its default, and other keys are ignored."""
        if (found := data.get("format", 1)) > JSON_FORMAT:
            raise ValueError(f"These terms have format {found}, which needs a newer Salesplan.")
        if found == 1:
            data = {**data, **{name: data[name] or None for name in ("requested_on", "starts_on", "ends_on")}}
        return msgspec.convert(data, cls, str_keys=True)

    @property
    def cpm(self) -> Decimal | None:
        return cpm_of(self.budget, self.target)

    @property
    def ad_count(self) -> int:
        return sum(self.ads.values())

    @property
    def seconds(self) -> int:
        return sum(seconds * count for seconds, count in self.ads.items())

    @property
    def units(self) -> float:
        return self.seconds / UNIT_SECONDS

    @property
    def unit_noun(self) -> str:
        """People say "ad" for a unit as long as the two are the same."""
        return "ad" if set(self.ads) <= {UNIT_SECONDS} else "unit"

    @property
    def week_units(self) -> dict[int, float]:
        return self._in_units(self.week_goals, self.week_goal_unit)

    @property
    def show_units(self) -> dict[int, float]:
        return self._in_units(self.show_goals, self.show_goal_unit)

    @property
    def blank_weeks_are_dark(self) -> bool:
        total = math.fsum(self.week_goals.values())
        if self.blank_weeks_open or not total:
            return False
        if self.week_goal_unit == GoalUnit.PERCENT:
            return goals.makes_whole(total)
        return 0 < self.units <= total + 0.01

    def hiatus_weeks(self, season: Season) -> list[int]:
        return [] if self.weeks is None else [week for week in season.week_numbers if week not in self.weeks]

    def open_weeks(self, season: Season) -> list[int]:
        """The season's weeks in which it may air."""
        dark, hiatus = self.blank_weeks_are_dark, self.hiatus_weeks(season)
        return [
            week
            for week in season.week_numbers
            if self.in_flight(season, week) and week not in hiatus and (not dark or week in self.week_goals)
        ]

    def in_flight(self, season: Season, week: int) -> bool:
        """Whether any day of the week lies between the first and the last day."""
        too_early = self.starts_on is not None and season.date_of(week, 7) < self.starts_on
        too_late = self.ends_on is not None and season.date_of(week) > self.ends_on
        return not too_early and not too_late

    def may_air_in(self, show: Show) -> bool:
        return show.pk not in self.barred_shows and (not self.dayparts or show.daypart in self.dayparts)

    def _in_units(self, typed: dict[int, float], unit: str) -> dict[int, float]:
        return goals.percents_to_units(typed, self.units) if unit == GoalUnit.PERCENT else dict(typed)


class IndirectTerms(TypedDict, total=False):
    """Other ways to state a term. `revise` turns them into the terms that they imply."""

    cpm: Annotated[Decimal | None, Term("CPM", 0.01, 1e9)]  # with a budget or a target, it gives the other
    ad_count: Annotated[int | None, Term("Number of ads", 1, MOST_ADS)]  # with length_percents, it gives ads
    hiatus: Annotated[tuple[int, ...], Term("Hiatus weeks")]  # it gives weeks


_HINTS = get_type_hints(RequestTerms, include_extras=True) | get_type_hints(IndirectTerms, include_extras=True)
TYPES: dict[str, Any] = {name: get_args(hint)[0] for name, hint in _HINTS.items()}
TERMS: dict[str, Term] = {name: get_args(hint)[1] for name, hint in _HINTS.items()}


def cpm_of(budget: Decimal | None, target: float | None) -> Decimal | None:
    """To the cent, as a CPM is agreed."""
    return to_cents(1000 * budget / Decimal(str(target))) if budget and target else None
