"""The lock that every writer of a season takes first. With one lock, two writers cannot deadlock."""

from core.errors import Refusal
from inventory.models import Season, Show


def lock_season(season_id: int) -> Season:
    """The stored season, held until the transaction ends. SQLite's transactions already run one at a time."""
    if season := Season.objects.select_for_update(no_key=True).filter(pk=season_id).first():
        return season
    raise Refusal("The season has been deleted.")


def lock_show(show: Show) -> Show:
    """The stored show, under its season's lock. A show that has never been saved is given back as it is."""
    lock_season(show.season_id)
    if show.pk is None:
        return show
    if stored := Show.objects.filter(pk=show.pk).first():
        return stored
    raise Refusal(f"{show} has been deleted.")
