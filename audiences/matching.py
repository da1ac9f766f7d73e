"""Which show in the ratings a season's show is, and which one it borrows from."""

from typing import NamedTuple

from django.db import transaction

from accounts.audit import differences, record
from accounts.models import User
from audiences.models import Rating, RatingSeries, ShowMatch
from inventory.locking import lock_show
from inventory.models import Season, Show
from sheets.cells import name_key


class Match(NamedTuple):
    key: str
    like: str  # a name in the ratings, or ""


def matches(season: Season) -> dict[int, Match]:
    """By show's id."""
    rows = season.shows.values_list("pk", "name", "match__listed_as", "match__like")
    return {pk: Match(name_key(listed_as or name), like or "") for pk, name, listed_as, like in rows}


def history_keys(season: Season) -> dict[int, str]:
    """The `RatingSeries.show_key` of each show's own ratings, by show's id."""
    return {pk: match.key for pk, match in matches(season).items()}


def history_names() -> dict[str, str]:
    """Every show in the ratings, by its key."""
    return dict(RatingSeries.objects.order_by("show_key", "-pk").values_list("show_key", "show"))


@transaction.atomic
def match_show(show: Show, *, listed_as: str = "", like: str = "", user: User | None) -> None:
    lock_show(show)
    match = ShowMatch.objects.get_or_create(show=show)[0]
    before = _describe(match)
    match.listed_as, match.like = listed_as, like
    match.save()
    if changes := differences(before, _describe(match)):
        record(user, "show_history.chosen", show, changes=changes)


def keep_ratings(*, show: Show, old_name: str, user: User | None, **_: object) -> None:
    """A renamed show keeps this season's ratings, or its deals would lose what they have delivered."""
    match = ShowMatch.objects.filter(show=show).first() or ShowMatch()
    ratings = Rating.objects.filter(date__range=(show.season.first_monday, show.season.last_day))
    had, has = (ratings.filter(series__show_key=name_key(name)).exists() for name in (old_name, show.name))
    if had and not has and not match.listed_as:
        match_show(show, listed_as=old_name, like=match.like, user=user)


def _describe(match: ShowMatch) -> dict[str, str]:
    return {"Called in the ratings": match.listed_as, "Borrows from": match.like}
