"""Which breaks have aired. It follows from the clock, so nothing has to be written as the days pass.

Only a season with bookings follows the clock. One without may be a study of a past year, or a case file.
"""

from django.db.models import BooleanField, ExpressionWrapper, Q
from django.utils import timezone

from inventory.models import Season


def has_aired(via: str = "") -> Q:
    """For breaks: those whose show has started, and those marked by a case file, a rating or a rehearsal.

    `via` leads from another model to its break, as "slot__" does from a pin.
    """

    def airing(**lookups: object) -> Q:
        return Q(**{f"{via}airing__{name}": value for name, value in lookups.items()})

    aired, today, now = Q(**{f"{via}aired": True}), timezone.localdate(), timezone.localtime()
    for season in Season.objects.filter(first_monday__lte=today, requests__booking__isnull=False).distinct():
        week, day = season.week_and_day(today)
        past = airing(week__lt=week) | airing(week=week, day__lt=day)
        if now.date() == today:
            past |= airing(week=week, day=day, show__start_time__lte=now.time())
        aired |= airing(show__season=season.pk) & past
    return aired


def aired_flag(via: str = "") -> ExpressionWrapper:
    """`has_aired` as a column."""
    return ExpressionWrapper(has_aired(via), output_field=BooleanField())
