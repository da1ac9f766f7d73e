"""What a show's chart is drawn from."""

from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Avg, Q
from django.db.models.functions import Coalesce

from audiences.chart import Chart, draw
from audiences.comparison import AudienceSummary
from audiences.matching import Match
from audiences.models import Rating
from forecasting.airings import WHOLE_AIRING
from inventory.aired import has_aired
from inventory.audience_layers import place_key, weekly_averages
from inventory.models import Break
from sheets.cells import name_key
from sheets.demographics import demographic_key

RECENT = timedelta(days=3 * 365)


class ShowChart(NamedTuple):
    chart: Chart
    has_older: bool
    last_rated: date | None


def chart_of(summary: AudienceSummary, match: Match, *, all_years: bool) -> ShowChart:
    show, name, row = summary.show, summary.demographic.name, summary.forecast
    lender = row.lender if row else match.like
    past, borrowed = _by_day(match.key, name), _by_day(name_key(lender), name) if lender else {}
    since = max([*past, *borrowed], default=show.season.first_monday) - RECENT
    has_older = any(day < since for day in (*past, *borrowed))
    if not all_years:
        past, borrowed = ({day: each[day] for day in each if day >= since} for each in (past, borrowed))
    forecast = row.figures if row else {}
    breaks = Break.objects.filter(~has_aired(), airing__show=show)
    places = breaks.values_list("airing__week", "airing__day", "number", "audience")
    in_use = {place_key(week, day, number): own[name] for week, day, number, own in places if name in own}
    if in_use.items() <= forecast.items():
        in_use = {}  # its line would only hide the forecast's
    chart = draw(show.season, past, borrowed, weekly_averages(forecast), weekly_averages(in_use))
    return ShowChart(chart, has_older, max(past, default=None))


def _by_day(show_key: str, demographic: str) -> dict[date, float]:
    """A day that was measured only in its breaks has their mean."""
    ratings = Rating.objects.filter(series__show_key=show_key, series__demographic_key=demographic_key(demographic))
    audience = Coalesce(Avg("viewers", filter=Q(number=WHOLE_AIRING)), Avg("viewers"))
    return dict(ratings.values("date").annotate(audience=audience).order_by("date").values_list("date", "audience"))
