"""What the planning commands have in common."""

import os
from pathlib import Path

from django.core.management import CommandError

from inventory.models import Season
from spelling.names import find_name


def season_named(name: str) -> Season:
    if season := find_name(name, Season.objects.all()):
        return season
    known = ", ".join(f"“{other}”" for other in Season.objects.all()[:10]) or "none yet"
    raise CommandError(f"There is no season named “{name}”. The seasons are: {known}.")


def check_writable(path: Path) -> None:
    """Refuse a bad path before the work is done, rather than after."""
    if path.is_dir():
        raise CommandError(f"Cannot write {path}: it is a folder.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise CommandError(f"Cannot write {path}: its folder is missing, or permission is denied.")
