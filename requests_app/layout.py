"""Lays weeks and shows out in columns, as on the paper form."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from core import formats
from engine.support.wording import counted, figure
from inventory.models import MAX_WEEKS, WEEKS_PER_QUARTER, Season, Show
from requests_app.forms import RequestForm
from requests_app.terms import GoalUnit, RequestTerms

Item = TypeVar("Item")


class GoalLine(NamedTuple):
    """One week or show on a request's page."""

    label: str
    detail: str
    goal: str
    equivalent: str
    closed: str  # why it takes no ads, if so


def week_columns(weeks: Sequence[Item]) -> list[Sequence[Item]]:
    """Four columns. A 53rd week joins the last, as it joins the last quarter."""
    height = WEEKS_PER_QUARTER if len(weeks) == MAX_WEEKS else math.ceil(len(weeks) / 4)
    starts = range(0, len(weeks), height)[:4]
    return [weeks[start : None if start == starts[-1] else start + height] for start in starts]


def show_columns(shows: Sequence[Item]) -> list[Sequence[Item]]:
    height = max(math.ceil(len(shows) / 2), 1)
    return [shows[start : start + height] for start in range(0, len(shows), height)]


def form_grids(form: RequestForm) -> dict[str, Any]:
    hiatus, barred = ({str(value) for value in form[name].value() or ()} for name in ("hiatus", "barred"))
    weeks = [
        {"week": week, "field": form[f"week_{week.number}"], "off": str(week.number) in hiatus}
        for week in form.season.calendar()
    ]
    shows = [{"show": show, "field": form[f"show_{show.pk}"], "off": str(show.pk) in barred} for show in form.shows]
    options = [
        {"quarter": quarter, "exercised": quarter.number in form.exercised}
        | {part: form[f"option_{part}_{quarter.number}"] for part in ("cut", "expand", "deadline")}
        for quarter in form.quarters
    ]
    return {
        "week_columns": week_columns(weeks),
        "show_columns": show_columns(shows),
        "length_rows": [(form[f"length_seconds_{row}"], form[f"length_amount_{row}"]) for row in form.length_rows],
        "option_rows": options,
        "has_options": any(field.value() for field in form if field.name.startswith("option_")),
    }


def week_lines(terms: RequestTerms, season: Season) -> list[GoalLine]:
    units, hiatus, open_weeks = terms.week_units, terms.hiatus_weeks(season), terms.open_weeks(season)
    lines = []
    for week, monday, _ in season.calendar():
        closed = "off dates" if not terms.in_flight(season, week) else "hiatus" if week in hiatus else "dark"
        goal = _goal(terms, terms.week_goals.get(week), units.get(week, 0), terms.week_goal_unit)
        lines.append(GoalLine(str(week), formats.short_date(monday), *goal, "" if week in open_weeks else closed))
    return lines


def show_lines(terms: RequestTerms, shows: Sequence[Show]) -> list[GoalLine]:
    """The shows that have a goal or are barred."""
    units = terms.show_units
    return [
        GoalLine(
            show.name,
            show.schedule_label,
            *_goal(terms, terms.show_goals.get(show.pk), units.get(show.pk, 0), terms.show_goal_unit),
            "barred" if show.pk in terms.barred_shows else "",
        )
        for show in shows
        if show.pk in units or show.pk in terms.barred_shows
    ]


def _goal(terms: RequestTerms, typed: float | None, units: float, unit: str) -> tuple[str, str]:
    """A goal as it was typed, and in the other unit."""
    if typed is None:
        return "", ""
    if unit == GoalUnit.PERCENT:
        return f"{figure(typed)}%", counted(round(units, 1), terms.unit_noun) if terms.units else ""
    return counted(units, terms.unit_noun), formats.percent(units / terms.units) if terms.units else ""
