"""Adding, changing and removing shows. A show's airings and breaks follow from its schedule."""

from collections.abc import Mapping
from itertools import product

from django.db import transaction
from django.db.models import ProtectedError, QuerySet, RestrictedError

from accounts.audit import differences, record
from accounts.models import User
from core import formats
from core.errors import Refusal
from core.stale import Shown, require_unchanged
from inventory.aired import has_aired
from inventory.checks import show_checks
from inventory.limits import MOST_BREAKS_IN_ONE_EDIT, check_season_size
from inventory.locking import lock_show
from inventory.models import Airing, AudienceEstimate, Break, Demographic, Show
from inventory.resolve import ShowValues, refresh_breaks
from inventory.signals import breaks_removing, show_renamed

Audiences = Mapping[Demographic, tuple[float, float]]


@transaction.atomic
def save_show(show: Show, *, user: User | None, audiences: Audiences) -> Show:
    """Save a show with its usual audiences, and make its breaks. Overrides for weeks and breaks are kept."""
    locked = lock_show(show)
    stored = locked if show.pk else None
    if stored is None:
        check_season_size(shows=show.season.shows.count() + 1)
    else:
        show_checks.require(stored, show)
    before = describe_show(stored) if stored else {}
    show.days, show.weeks = sorted(set(show.days)), sorted(set(show.weeks))
    show.save()
    if stored and stored.name != show.name:
        show_renamed.send(Show, show=show, old_name=stored.name, user=user)
    show.estimates.filter(week=None).delete()
    AudienceEstimate.objects.bulk_create(
        AudienceEstimate(show=show, demographic=demographic, mean=mean, sd=sd)
        for demographic, (mean, sd) in audiences.items()
    )
    _reschedule(show, stored)
    refresh_breaks(show)
    if stored is None:
        record(user, "show.added", show)
    elif changes := differences(before, describe_show(show)):
        record(user, "show.changed", show, changes=changes)
    return show


def booked_spots_in(show: Show) -> int:
    return Break.objects.filter(airing__show=show, pins__booking__isnull=False).count()


def deletion_in_words(show: Show) -> Shown:
    return {"Name": show.name, "Booked spots to displace": f"{booked_spots_in(show):,}"}


@transaction.atomic
def delete_show(show: Show, *, user: User | None, seen: str | None = None) -> None:
    require_unchanged(seen, deletion_in_words(lock_show(show)))
    if Break.objects.filter(has_aired(), airing__show=show).exists():
        raise Refusal(f"{show} has aired, so it cannot be deleted. To cancel the rest, shorten its weeks.")
    record(user, "show.deleted", show)
    remove_breaks(Break.objects.filter(airing__show=show))
    show.delete()


def remove_breaks(breaks: QuerySet[Break]) -> None:
    """The one way in which breaks are deleted, so that the spots in them are looked after."""
    if aired := breaks.filter(has_aired()).first():
        raise Refusal(f"{aired} has aired, so it cannot be removed.")
    breaks_removing.send(Break, breaks=breaks)
    try:
        breaks.delete()
    except (ProtectedError, RestrictedError):
        raise Refusal("This would remove breaks that hold pinned spots. Release them first.") from None


def _reschedule(show: Show, stored: Show | None) -> None:
    """Add and remove only what the edit asks for, so that an irregular schedule from a case file keeps its shape."""
    airings = set(product(show.weeks, show.days))
    added = airings - set(product(stored.weeks, stored.days)) if stored else airings
    breaks = Break.objects.filter(airing__show=show)
    dropped = breaks.exclude(airing__week__in=show.weeks, airing__day__in=show.days, number__lte=show.breaks_per_airing)
    remove_breaks(dropped)
    show.airings.exclude(week__in=show.weeks, day__in=show.days).delete()

    extra = range((stored or show).breaks_per_airing + 1, show.breaks_per_airing + 1)
    to_come = list(show.airings.exclude(pk__in=breaks.filter(has_aired()).values("airing"))) if extra else []
    _check_room(show, len(to_come) * len(extra) + len(added) * show.breaks_per_airing)
    new_breaks = [Break(airing=airing, number=number) for airing in to_come for number in extra]
    for airing in Airing.objects.bulk_create(Airing(show=show, week=week, day=day) for week, day in sorted(added)):
        new_breaks += [Break(airing=airing, number=number + 1) for number in range(show.breaks_per_airing)]
    values = ShowValues(show)
    for break_ in new_breaks:
        values.apply(break_, break_.airing.week)
    Break.objects.bulk_create(new_breaks)


def _check_room(show: Show, more: int) -> None:
    if more > MOST_BREAKS_IN_ONE_EDIT:
        raise Refusal(f"This would add {more:,} breaks, and one edit can add {MOST_BREAKS_IN_ONE_EDIT:,}.")
    if more:
        check_season_size(breaks=Break.objects.filter(airing__show__season=show.season_id).count() + more)


def describe_show(show: Show) -> dict[str, str]:
    audiences = ShowValues(show).audience(None)
    return {
        "Name": show.name,
        "Daypart": show.get_daypart_display(),
        "Airs": show.schedule_label,
        "Weeks": formats.week_ranges(show.weeks),
        "Breaks": f"{show.breaks_per_airing} × {show.break_seconds} s",
        "Price": formats.number(show.price, 2),
        "Premium": formats.number(show.premium, 2),
    } | {name: formats.estimate(*pair) for name, pair in audiences.items()}
