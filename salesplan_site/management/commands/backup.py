from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from salesplan_site.backups.archive import BackupError, contents_in_words
from salesplan_site.backups.writing import write_backup


class Command(BaseCommand):
    help = "Write everything that is stored to one file. People may go on working meanwhile."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="such as salesplan.zip")

    def handle(self, *, file: Path, **options: Any) -> None:
        try:
            manifest = write_backup(file)
        except BackupError as error:
            raise CommandError(error) from None
        self.stdout.write(f"{file} holds {contents_in_words(manifest)}, in {file.stat().st_size / 1e6:,.1f} MB.")
