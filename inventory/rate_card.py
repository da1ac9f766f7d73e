"""The rate card: each show's price and premium per 30-second unit, with overrides by week."""

from collections.abc import Mapping
from typing import NamedTuple

from django.db import transaction

from accounts.audit import record
from accounts.models import User
from core import formats
from inventory.locking import lock_season
from inventory.models import Season, Show, WeekRate
from inventory.resolve import refresh_breaks

RateChanges = dict[str, tuple[str | None, str | None]]


class ShowRates(NamedTuple):
    usual: float
    weeks: Mapping[int, float | None] = {}  # None removes an override; weeks not named stay as they are


@transaction.atomic
def set_rates(season: Season, field: str, rates: Mapping[Show, ShowRates], *, user: User | None) -> int:
    """Set the "price" or the "premium" of some shows. Returns how many figures changed."""
    changes: RateChanges = {}
    for show in lock_season(season.pk).shows.prefetch_related("week_rates"):
        if show in rates:
            changes |= _set_show_rates(show, field, rates[show])
    if changes:
        record(user, "rate_card.changed", season, changes=changes)
    return len(changes)


def _set_show_rates(show: Show, field: str, rates: ShowRates) -> RateChanges:
    changes: RateChanges = {}
    if getattr(show, field) != rates.usual:
        changes[f"{show}, {field}"] = (_written(getattr(show, field)), _written(rates.usual))
        setattr(show, field, rates.usual)
    stored = {rate.week: rate for rate in show.week_rates.all()}
    changed_weeks = []
    for week, amount in rates.weeks.items():
        rate = stored.get(week) or WeekRate(show=show, week=week)
        if getattr(rate, field) != amount:
            changes[f"{show}, {field} in week {week}"] = (_written(getattr(rate, field)), _written(amount))
            setattr(rate, field, amount)
            changed_weeks.append(rate)
    if changes:
        show.save(update_fields=[field])
        WeekRate.objects.filter(show=show, week__in=[rate.week for rate in changed_weeks]).delete()
        WeekRate.objects.bulk_create(rate for rate in changed_weeks if (rate.price, rate.premium) != (None, None))
        refresh_breaks(show)
    return changes


def _written(amount: float | None) -> str | None:
    return None if amount is None else formats.number(amount, 2)
