"""A request's flowchart: shows down, dated weeks across, and totals on both edges."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from engine.appraisal import Goal
from planning.models import RequestResult
from spelling.names import natural_order

NO_GOAL = Goal(wanted=None, planned=0.0, ads=0, units=0.0, cost=0.0)


@dataclass(frozen=True)
class WeekColumn:
    number: int
    monday: date
    is_dark: bool  # the request may not air in it
    ads: int
    goal: Goal


@dataclass(frozen=True)
class ShowRow:
    name: str
    cells: list[tuple[WeekColumn, int]]  # the ads in each week
    ads: int
    goal: Goal


@dataclass(frozen=True)
class Flowchart:
    weeks: list[WeekColumn]
    shows: list[ShowRow]
    ads: int

    @property
    def has_week_goals(self) -> bool:
        return any(week.goal.wanted is not None for week in self.weeks)

    @property
    def shows_by_goal(self) -> list[ShowRow]:
        """Those with a goal first."""
        return sorted(self.shows, key=lambda show: show.goal.wanted is None)

    @property
    def weeks_are_weighted(self) -> bool:
        """Whether goals count something other than plain ads: other lengths, audience or spend."""
        return any(abs(week.goal.planned - week.ads) > 1e-9 for week in self.weeks)


def build_flowchart(result: RequestResult) -> Flowchart:
    return lay_out_flowchart(
        list(result.spots.values_list("slot__show", "slot__week")),
        week_goals=result.week_goals,
        show_goals=result.show_goals,
        open_weeks=result.open_weeks,
        first_monday=result.plan.first_monday,
    )


def lay_out_flowchart(
    placed: Sequence[tuple[str, int]],
    *,
    week_goals: Mapping[int, Goal],
    show_goals: Mapping[str, Goal],
    open_weeks: Collection[int],
    first_monday: date,
) -> Flowchart:
    """From each ad's show and week. It spans the first to the last week, and the shows that have ads or goals."""
    ads, by_week, by_show = Counter(placed), Counter(week for _, week in placed), Counter(show for show, _ in placed)
    span = {*open_weeks, *week_goals, *by_week}
    weeks = [
        WeekColumn(
            number=week,
            monday=first_monday + timedelta(weeks=week - 1),
            is_dark=week not in open_weeks,
            ads=by_week[week],
            goal=week_goals.get(week, NO_GOAL),
        )
        for week in range(min(span, default=1), max(span, default=0) + 1)
    ]
    shows = [
        ShowRow(
            name=show,
            cells=[(week, ads[show, week.number]) for week in weeks],
            ads=by_show[show],
            goal=show_goals.get(show, NO_GOAL),
        )
        for show in sorted({*by_show, *show_goals}, key=natural_order)
    ]
    return Flowchart(weeks=weeks, shows=shows, ads=len(placed))
