"""Formats for the delivery pages."""

from django import template

from core import formats
from inventory.models import Season

register = template.Library()


@register.filter
def signed_percent(share: float | None) -> str:
    return formats.BLANK if share is None else f"{formats.signed(100 * share, 1)}%"


@register.filter
def air_date(spot: tuple[str, int, int], season: Season) -> str:
    """Of a spot that starts with its show, week and day."""
    return f"{formats.weekday(spot[2])} {formats.short_date(season.date_of(*spot[1:3]))}"
