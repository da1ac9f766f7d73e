"""Trying delivery out on days that are yet to come, with made-up ratings."""

from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.db.models import Count, Max
from django.utils import timezone

from accounts import audit
from accounts.models import User
from core.errors import Refusal
from core.stale import Shown, require_unchanged
from inventory.locking import lock_season
from inventory.models import Break, Season
from inventory.resolve import refresh_breaks
from planning.availability.actuals import Actuals
from planning.availability.aired import DAY, catch_up, follow_ratings, is_booked
from planning.availability.breaks import breaks_between
from planning.models import SeasonDelivery


class EarlyRatings(NamedTuple):
    rows: int
    last: date | None

    @property
    def shown(self) -> Shown:
        return {"Last day to treat as aired": str(self.last or "")}


def early_ratings(season: Season, state: SeasonDelivery) -> EarlyRatings:
    """Those of the season's ratings that do not count, because their days are yet to come."""
    first = max(max(timezone.localdate(), state.rehearsed_until or date.min) + DAY, season.first_monday)
    ratings = Actuals(season).between(first, season.last_day)
    return EarlyRatings(**ratings.aggregate(rows=Count("pk"), last=Max("date")))


@transaction.atomic
def rehearse(season: Season, *, user: User | None, seen: str | None = None) -> date:
    """Treat the season as aired up to its last rating, whose day is returned."""
    lock_season(season.pk)
    state = catch_up(season)
    early = early_ratings(season, state)
    require_unchanged(seen, early.shown)
    last = early.last
    if last is None or not is_booked(season):
        raise Refusal(f"A rehearsal needs bookings, and ratings for days of {season} that are yet to come.")
    if not state.rehearsed_until:
        coming = breaks_between(season, timezone.localdate(), season.last_day)
        state.aired_anyway = list(coming.filter(aired=True).values_list("pk", flat=True))
    state.rehearsed_until = last
    state.save()
    follow_ratings(season, season.first_monday, last)
    audit.record(user, "rehearsal.started", season, changes={"Aired up to": (None, last)})
    return last


@transaction.atomic
def end_rehearsal(season: Season, *, user: User | None) -> None:
    """Open the days to come again, with their estimates. Make-goods that were booked meanwhile stay."""
    lock_season(season.pk)
    state = catch_up(season)
    if not state.rehearsed_until:
        raise Refusal(f"{season} is not being rehearsed.")
    today = timezone.localdate()
    rehearsed = breaks_between(season, today, state.rehearsed_until).exclude(pk__in=state.aired_anyway)
    Break.objects.filter(pk__in=rehearsed.values("pk")).update(aired=False)
    state.rehearsed_until, state.aired_anyway, state.revision = None, [], state.revision + 1
    state.save()
    for show in season.shows.all():
        refresh_breaks(show)
    follow_ratings(season, today, today)
    audit.record(user, "rehearsal.ended", season)
