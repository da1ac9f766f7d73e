"""The lock that every writer of a season's pins takes."""

from inventory.locking import lock_season
from inventory.models import Season


def lock_spots(season: Season) -> None:
    """Wait for every other writer of the season's pins, and keep them waiting until the transaction ends.

    SQLite ignores this, as its transactions already run one at a time.
    """
    lock_season(season.pk)
