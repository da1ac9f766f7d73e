"""The season that a command is given."""

from django.core.management import CommandError

from inventory.models import Season
from spelling.names import find_name


def season_named(name: str | None) -> Season:
    """Without a name, the only one."""
    seasons = list(Season.objects.all())
    if name is None and len(seasons) == 1:
        return seasons[0]
    if name is not None and (season := find_name(name, seasons)):
        return season
    fault = "Say which season, with --season." if name is None else f"There is no season named “{name}”."
    known = ", ".join(f"“{season}”" for season in seasons[:10]) or "none yet. Make one in the app, or with load-case"
    raise CommandError(f"{fault} The seasons are: {known}.")
