"""Lets the home page list the requests that are falling short."""

from django import template

from accounts.models import User
from inventory import formats
from inventory.models import Season
from planning.delivery.standings import Standing, standings

register = template.Library()


@register.simple_tag
def falling_short(season: Season, user: User) -> list[Standing]:
    return [each for each in standings(season, user) if each.needs_choice]


@register.filter
def signed_percent(share: float | None) -> str:
    return formats.BLANK if share is None else f"{formats.signed(100 * share, 1)}%"


@register.filter
def air_date(spot: tuple[str, int, int], season: Season) -> str:
    """Of a spot that starts with its show, week and day."""
    return f"{formats.weekday(spot[2])} {formats.short_date(season.date_of(*spot[1:3]))}"
