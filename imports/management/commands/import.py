import math
from argparse import ArgumentParser
from dataclasses import replace
from typing import Any

from django.core.management import BaseCommand, CommandError

from accounts.models import User
from accounts.permissions import least_role
from imports.catalogue import IMPORTERS, Importer
from imports.comparing.comparison import Comparison, Target
from imports.importing import ImportRefusal, check_importable, import_book
from inventory.arguments import season_named
from inventory.models import Season
from sheets.books import open_path
from sheets.errors import SheetError
from sheets.kinds import KINDS
from sheets.options import add_file_arguments, choices_from
from sheets.reporting import error_lines, notice_lines, question_line


class Command(BaseCommand):
    help = "Save a spreadsheet: all of it, or nothing if a row has an error."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser, KINDS)
        add = parser.add_argument
        add("--season", metavar="NAME", help="needed if there are several, except for ratings")
        add("--user", metavar="USERNAME", help="import as this person, who then owns new requests that name nobody")
        add("--deviation", metavar="D", help="of audience estimates that have none, such as 12%%")
        add(
            "--remove-missing",
            action="store_true",
            help="remove the breaks of a schedule's shows that it does not list",
        )
        add("--skip-errors", action="store_true", help="save the rows that have no error")
        add("--dry-run", action="store_true", help="say what would change, and save nothing")

    def handle(self, *args: Any, **options: Any) -> None:
        importer, path = IMPORTERS[KINDS[options["kind"]].name], options["file"]
        target = Target(
            season=Season() if importer.name == "ratings" else season_named(options["season"]),
            user=_user(options["user"], importer),
            remove_missing=options["remove_missing"],
        )
        choices = choices_from(options)
        if options["deviation"]:
            choices = replace(choices, fixed={**choices.fixed, "deviation": options["deviation"]})
        skippable = math.inf if options["skip_errors"] else 0
        try:
            book = open_path(path, encoding=choices.encoding)
            if options["dry_run"]:
                comparison = importer.read(book, choices, target)()
                check_importable(comparison, skippable)
            else:
                comparison = import_book(importer, book, choices, target, file_name=path.name, skippable=skippable)
        except SheetError as error:
            raise CommandError(f"{path.name}: {error}") from None
        except ImportRefusal as refusal:
            if questions := refusal.comparison.reading.questions:
                raise CommandError(f"{path.name}: {' '.join(map(question_line, questions))}") from None
            self._explain(refusal.comparison)
            can_skip = refusal.comparison.faulty > skippable and refusal.comparison.counts.total()
            raise CommandError(f"{refusal}{' Correct them, or use --skip-errors.' if can_skip else ''}") from None
        self._explain(comparison)
        self.stdout.write(f"{importer.title}: {comparison.summary()}{' Nothing was saved.' * options['dry_run']}")

    def _explain(self, comparison: Comparison) -> None:
        lines = [*notice_lines(comparison.reading), *comparison.notices, *error_lines(comparison.listed_errors)]
        if comparison.unlisted:
            lines.append(f"Breaks of these shows that the file does not list: {comparison.unlisted:,}.")
        self.stderr.write("\n".join(lines), style_func=str)


def _user(username: str | None, importer: Importer) -> User | None:
    if username is None:
        return None
    if not (user := User.named(username)):
        raise CommandError(f"There is no user named “{username}”.")
    if not user.can(importer.permission):
        raise CommandError(f"This needs the {least_role(importer.permission).label} role, which {username} lacks.")
    return user
