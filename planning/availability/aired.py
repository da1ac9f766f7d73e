"""Gives the breaks that have aired their measured audiences, and marks them as aired.

Only a season with bookings follows the ratings: see inventory.aired. No page calls what writes here on a GET.
"""

from datetime import date, timedelta

from django.db import transaction
from django.utils import timezone

from inventory.audience_layers import layers_of
from inventory.locking import lock_season
from inventory.models import Season
from inventory.resolve import update_breaks
from planning.availability.actuals import Actuals
from planning.availability.breaks import breaks_between
from planning.models import Booking, SeasonDelivery

DAY = timedelta(days=1)


def is_booked(season: Season) -> bool:
    return Booking.objects.filter(request__season=season).exists()


def is_caught_up(season: Season, state: SeasonDelivery | None) -> bool:
    """False if the season has a new name in the ratings, or if the day of a rating that came early has passed."""
    if state is None:
        return not is_booked(season)
    actuals = Actuals(season)
    unmarked, yesterday = _first_unmarked_day(season), timezone.localdate() - DAY
    return state.names == actuals.names and not (unmarked and actuals.between(unmarked, yesterday).exists())


def catch_up(season: Season) -> SeasonDelivery:
    """Apply the ratings that `is_caught_up` finds waiting."""
    if not is_caught_up(season, SeasonDelivery.objects.filter(season=season).first()):
        follow_ratings(season, timezone.localdate(), timezone.localdate())
    return SeasonDelivery.objects.filter(season=season).first() or SeasonDelivery(season=season)


def _first_unmarked_day(season: Season) -> date | None:
    past = breaks_between(season, season.first_monday, timezone.localdate() - DAY).filter(aired=False)
    first = past.order_by("airing__week", "airing__day").values_list("airing__week", "airing__day").first()
    return season.date_of(*first) if first else None


@transaction.atomic
def follow_ratings(season: Season, first: date, last: date) -> None:
    """Apply the ratings of these days, and of past days that are not marked yet. Those of days to come wait."""
    lock_season(season.pk)
    state, actuals = SeasonDelivery.objects.get_or_create(season=season)[0], Actuals(season)
    today = timezone.localdate()
    if state.names != actuals.names:
        state.names, first, last = actuals.names, season.first_monday, season.last_day
    elif unmarked := _first_unmarked_day(season):
        first, last = min(first, unmarked), max(last, today)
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
