"""One week of a plan, by day and airing, down to the spots in each break."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, time
from typing import NamedTuple

from django.db.models import Count, QuerySet, Sum
from django.utils.html import format_html

from accounts.models import User
from accounts.permissions import Permission
from core import formats
from engine.support.wording import counted
from planning.models import Plan, PlannedBreak, PlannedSpot
from planning.plans.access import visible_results
from spelling.names import natural_order

WIDTH_STEPS = 24  # the stylesheet has a class for each


class SpotLabel(NamedTuple):
    url: str
    client: str
    title: str
    seconds: int
    make_good: bool
    width: int

    @property
    def link(self) -> str:
        """Built here, as the template took twice as long over the thousands of spots in a network's week."""
        length = f"{self.seconds} free" if self.make_good else self.seconds
        markup = '<a class="w{}" href="{}" title="{}"><span>{}</span><small>{}</small></a>'
        return format_html(markup, self.width, self.url, self.title, self.client, length)


class BreakRow(NamedTuple):
    pk: int
    number: int
    seconds: int
    sold_seconds: int
    spots: list[SpotLabel]

    @property
    def free_width(self) -> int:
        return _width(self.seconds - self.sold_seconds, self.seconds)


@dataclass
class Airing:
    show: str
    time: time | None
    breaks: list[BreakRow] = field(default_factory=list)


class Day(NamedTuple):
    number: int
    date: date
    airings: list[Airing]


class WeekSummary(NamedTuple):
    number: int
    monday: date
    shade: float  # from 0 to 1
    note: str


def week_schedule(plan: Plan, week: int, user: User, show: str = "") -> list[Day]:
    """Managers get every break. Sales staff get only the breaks that hold their own spots, and only those spots."""
    results = visible_results(user).filter(plan=plan).only("client_name", "product")
    names = {result.pk: (result.get_absolute_url(), result.client_name, str(result)) for result in results}
    breaks = _breaks(plan, show).filter(week=week)
    spots = PlannedSpot.objects.filter(slot__in=breaks)
    labels = defaultdict(list)
    for slot_id, room, result_id, seconds, make_good in spots.order_by("result_id").values_list(
        "slot_id", "slot__seconds", "result_id", "seconds", "make_good"
    ):
        if result_id in names:
            labels[slot_id].append(SpotLabel(*names[result_id], seconds, make_good, _width(seconds, room)))

    days: defaultdict[int, dict[str, Airing]] = defaultdict(dict)
    for slot in sorted(breaks, key=_airing_order):
        if user.can(Permission.SEE_ALL_DEALS) or slot.pk in labels:
            airing = days[slot.day].setdefault(slot.show, Airing(slot.show, slot.time))
            airing.breaks.append(BreakRow(slot.pk, slot.number, slot.seconds, slot.sold_seconds, labels[slot.pk]))
    return [Day(day, plan.day_date(week, day), list(airings.values())) for day, airings in days.items()]


def week_summaries(plan: Plan, user: User, show: str = "") -> list[WeekSummary]:
    """Shaded by sell-out for managers, and by their own ads for sales staff."""
    if user.can(Permission.SEE_ALL_DEALS):
        totals = _breaks(plan, show).values_list("week").annotate(sold=Sum("sold_seconds"), capacity=Sum("seconds"))
        marks = {week: (sold / room, f"{formats.percent(sold / room, 0)} sold") for week, sold, room in totals if room}
    else:
        spots = PlannedSpot.objects.filter(result__in=visible_results(user).filter(plan=plan))
        spots = spots.filter(slot__show=show) if show else spots
        ads = dict(spots.values_list("slot__week").annotate(Count("pk")))
        marks = {week: (count / max(ads.values()), counted(count, "ad")) for week, count in ads.items()}
    weeks = range(1, plan.week_count + 1)
    return [WeekSummary(week, plan.day_date(week), *marks.get(week, (0.0, "no ads"))) for week in weeks]


def _breaks(plan: Plan, show: str) -> QuerySet[PlannedBreak]:
    return plan.breaks.filter(show=show) if show else plan.breaks.all()


def _width(seconds: int, room: int) -> int:
    return max(round(WIDTH_STEPS * seconds / room), 1) if seconds else 0


def _airing_order(slot: PlannedBreak) -> tuple[int, time, list[str], int]:
    return slot.day, slot.time or time.min, natural_order(slot.show), slot.number
