"""Creating and changing a season, its demographics and its quarters."""

from collections.abc import Mapping, Sequence
from datetime import date

from django.db import transaction
from django.db.models import ProtectedError, RestrictedError

from accounts.audit import differences, record
from accounts.models import User
from core import formats
from core.errors import Refusal
from core.stale import Shown, require_unchanged
from inventory.checks import season_checks
from inventory.limits import check_season_size
from inventory.locking import lock_season
from inventory.models import Break, Demographic, Quarter, Season
from inventory.resolve import update_breaks


@transaction.atomic
def save_season(
    season: Season,
    *,
    user: User | None,
    new_demographics: Sequence[str] = (),
    renamed: Mapping[Demographic, str] | None = None,
) -> Season:
    """A demographic that is renamed to "" is removed, with its estimates."""
    stored = lock_season(season.pk) if season.pk else None
    before = _describe(stored) if stored else {}
    if stored:
        season_checks.require(stored, season)
        _follow_new_dates(stored, season)
    season.save()
    _rename_demographics(season, {each: name for each, name in (renamed or {}).items() if name != each.name})
    if new_demographics:
        check_season_size(demographics=season.demographics.count() + len(new_demographics))
    Demographic.objects.bulk_create(Demographic(season=season, name=name) for name in new_demographics)
    if stored is None:
        record(user, "season.created", season)
    elif changes := differences(before, _describe(season)):
        record(user, "season.changed", season, changes=changes)
    return season


def contents_in_words(season: Season) -> Shown:
    return {"Name": season.name, "Shows": f"{season.shows.count():,}"}


@transaction.atomic
def delete_season(season: Season, *, user: User | None, seen: str | None = None) -> None:
    """For a season made by mistake. One that holds anybody's request stays, with its plans."""
    if lock_season(season.pk).requests.exists():
        raise Refusal(f"{season} has requests, so it cannot be deleted.")
    require_unchanged(seen, contents_in_words(season))
    record(user, "season.deleted", season)
    Season.objects.filter(pk=season.pk).delete()


@transaction.atomic
def set_quarters(season: Season, spans: Sequence[tuple[date, date]], *, user: User | None) -> None:
    """`spans` are each quarter's first and last day. None at all restores the standard quarters."""
    season = lock_season(season.pk)
    before = _describe(season)
    season.dated_quarters.all().delete()
    if list(spans) != [(quarter.first_day, quarter.last_day) for quarter in season.standard_quarters()]:
        Quarter.objects.bulk_create(
            Quarter(season=season, number=number, first_day=first, last_day=last)
            for number, (first, last) in enumerate(spans, 1)
        )
    if changes := differences(before, _describe(season)):
        record(user, "quarters.changed", season, changes=changes)


def _follow_new_dates(stored: Season, season: Season) -> None:
    beyond = [show.name for show in stored.shows.all() if max(show.weeks, default=0) > season.weeks]
    if beyond:
        names = ", ".join(beyond[:3]) + (f" and {len(beyond) - 3} more" if len(beyond) > 3 else "")
        raise Refusal(f"Shows are on air after week {season.weeks}: {names}. Shorten their weeks first.")
    if season.weeks != stored.weeks:
        stored.dated_quarters.all().delete()
    for quarter in stored.dated_quarters.all():
        quarter.first_day += season.first_monday - stored.first_monday
        quarter.last_day += season.first_monday - stored.first_monday
        quarter.save()


def _rename_demographics(season: Season, renamed: Mapping[Demographic, str]) -> None:
    if not renamed:
        return
    new_names = {demographic.name: name for demographic, name in renamed.items()}
    for demographic, name in renamed.items():
        row = Demographic.objects.filter(pk=demographic.pk)
        try:
            row.update(name=name) if name else row.delete()
        except (ProtectedError, RestrictedError):
            raise Refusal(f"Requests use {demographic}, so it cannot be removed.") from None

    def relabelled(audience: Mapping[str, list[float]]) -> dict[str, list[float]]:
        return {new: pair for name, pair in audience.items() if (new := new_names.get(name, name))}

    breaks = list(Break.objects.filter(airing__show__season=season))
    for break_ in breaks:
        break_.audience = relabelled(break_.audience)
        if own := relabelled(break_.overrides.pop("audience", {})):
            break_.overrides["audience"] = own
    update_breaks(breaks, ["audience", "overrides"])


def _describe(season: Season) -> dict[str, str]:
    return {
        "Name": season.name,
        "First Monday": f"{formats.short_date(season.first_monday)} {season.first_monday.year}",
        "Weeks": str(season.weeks),
        "Currency": season.currency,
        "Notice": season.note,
        "Demographics": ", ".join(season.demographics.values_list("name", flat=True)),
    } | {str(quarter): formats.date_span(quarter.first_day, quarter.last_day) for quarter in season.quarters()}
