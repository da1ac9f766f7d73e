"""Marks breaks as aired, and gives them their measured audiences.

Only a season with bookings follows the calendar and the ratings. One without may be a study of a past year, or a case
file, and a ratings history that happens to overlap it must not close it.
"""

from datetime import date, timedelta

from django.db import transaction
from django.db.models import Min
from django.utils import timezone

from inventory.audience_layers import layers_of
from inventory.models import Season
from inventory.resolve import update_breaks
from planning.availability.actuals import Actuals
from planning.availability.breaks import breaks_between
from planning.availability.locking import lock_spots
from planning.models import Booking, SeasonDelivery

DAY = timedelta(days=1)


def is_booked(season: Season) -> bool:
    return Booking.objects.filter(request__season=season).exists()


def close_past_breaks(season: Season) -> None:
    """Call before offering places: a break before today has aired, whether or not it has been measured."""
    if week := _first_overdue_week(season):
        follow_ratings(season, season.date_of(week), timezone.localdate())


def _first_overdue_week(season: Season) -> int | None:
    today = timezone.localdate()
    if today <= season.first_monday or not is_booked(season):
        return None
    overdue = breaks_between(season, season.first_monday, today - DAY).filter(aired=False)
    week: int | None = overdue.aggregate(first=Min("airing__week"))["first"]
    return week


def caught_up(season: Season) -> SeasonDelivery | None:
    """What `catch_up` would return, provided that it has nothing to do."""
    state = SeasonDelivery.objects.filter(season=season).first()
    return state if state and state.names == Actuals(season).names and not _first_overdue_week(season) else None


def catch_up(season: Season) -> SeasonDelivery:
    """As `close_past_breaks`, and look the ratings up again if a show or demographic has another name in them."""
    state = SeasonDelivery.objects.filter(season=season).first()
    if not state and not is_booked(season):
        return SeasonDelivery(season=season)
    if not state or state.names != Actuals(season).names:
        follow_ratings(season, season.first_monday, season.last_day)
    close_past_breaks(season)
    return SeasonDelivery.objects.get(season=season)


@transaction.atomic
def follow_ratings(season: Season, first: date, last: date) -> None:
    """Bring these days' breaks in line with the calendar and the ratings. A rating of a day to come is no actual."""
    lock_spots(season)
    state, actuals = SeasonDelivery.objects.get_or_create(season=season)[0], Actuals(season)
    if state.names != actuals.names:
        state.names, first, last = actuals.names, season.first_monday, season.last_day
    today = timezone.localdate()
    over = max(today - DAY, state.rehearsed_until or date.min)
    last = min(last, max(today, over))
    actuals.load(first, last)
    layers = layers_of(list(actuals.show_keys))
    starts = dict(season.shows.values_list("pk", "start_time"))
    changed = []
    for break_ in breaks_between(season, first, last).select_related("airing"):
        airing, before = break_.airing, (break_.aired, break_.audience)
        show, day = airing.show_id, season.date_of(airing.week, airing.day)
        found = {name: actuals.viewers(show, starts[show], name, day, break_.number) for name in break_.audience}
        break_.aired = break_.aired or day <= over or any(viewers is not None for viewers in found.values())
        break_.audience = dict(break_.audience)
        for name, viewers in found.items():
            if viewers is not None:
                break_.audience[name] = [viewers, 0]
            elif not break_.audience[name][1]:  # its rating has been deleted
                own = break_.overrides.get("audience", {})
                estimates = layers[show].audience(airing.week, airing.day, break_.number, own)
                break_.audience[name] = estimates.get(name, break_.audience[name])
        if before != (break_.aired, break_.audience):
            changed.append(break_)
    update_breaks(changed, ["aired", "audience"])
    state.revision += bool(changed)
    state.save()
