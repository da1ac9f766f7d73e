from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from salesplan_site.backups.archive import BackupError, contents_in_words
from salesplan_site.backups.restoring import restore_backup


class Command(BaseCommand):
    help = "Fill an empty SQLite or PostgreSQL database from a backup of either."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="made by `salesplan backup`")

    def handle(self, *, file: Path, **options: Any) -> None:
        try:
            manifest = restore_backup(file)
        except BackupError as error:
            raise CommandError(error) from None
        self.stdout.write(f"Restored {contents_in_words(manifest)}, as they were at {manifest['made_at']}.")
