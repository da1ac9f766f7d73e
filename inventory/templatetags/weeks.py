"""A season's weeks as dates. Every template has these filters without loading them."""

from django import template

from core import formats
from inventory.models import Season

register = template.Library()


@register.filter
def week_start(week: int, season: Season) -> str:
    return formats.short_date(season.date_of(week))


@register.filter
def week_dates(week: int, season: Season) -> str:
    return formats.date_span(season.date_of(week), season.date_of(week, 7))
