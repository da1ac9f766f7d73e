"""The lock that every writer of a season's pins takes."""

from inventory.models import Season


def lock_spots(season: Season) -> None:
    """Wait for every other writer of the season's pins, and keep them waiting until the transaction ends.

    SQLite ignores this, as its transactions already run one at a time.
    """
    Season.objects.select_for_update(no_key=True).only("pk").get(pk=season.pk)
