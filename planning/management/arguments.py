"""What the planning commands have in common."""

import os
from pathlib import Path

from django.core.management import CommandError


def check_writable(path: Path) -> None:
    """Refuse a bad path before the work is done, rather than after."""
    if path.is_dir():
        raise CommandError(f"Cannot write {path}: it is a folder.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise CommandError(f"Cannot write {path}: its folder is missing, or permission is denied.")
