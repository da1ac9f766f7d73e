from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from accounts.models import User
from core.errors import Refusal
from engine.case_file import CaseError, read_case
from engine.files.version_2 import keys_used
from engine.support.wording import counted, listed, shown
from planning.cases.loading import load_case
from requests_app.models import Category
from spelling.names import duplicates


class Command(BaseCommand):
    help = "Make a season, with submitted requests, from a case file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("case", type=Path, metavar="CASE")
        parser.add_argument("--name", help="the season's name (default: the case's, or else the file's)")
        parser.add_argument("--owner", metavar="USERNAME", help="who owns the requests (default: nobody)")

    def handle(self, *args: Any, **options: Any) -> None:
        owner = None
        if options["owner"] and not (owner := User.named(options["owner"])):
            raise CommandError(f"There is no user named “{options['owner']}”.")
        try:
            case = read_case(options["case"])
            if keys := keys_used(case):
                raise CommandError(
                    f"{options['case']}: a season cannot store {listed([shown(key) for key in keys], 'or')}, "
                    "so nothing was loaded. `salesplan solve` plans such a case."
                )
            season = load_case(case, name=options["name"] or case.name or options["case"].stem, owner=owner)
        except (CaseError, Refusal) as error:
            raise CommandError(error) from None
        sizes = f"{counted(len(case.requests), 'request')} and {counted(len(case.breaks), 'break')}"
        self.stdout.write(f"Loaded the season “{season}” with {sizes}.")
        for same in duplicates(Category.objects.filter(requests__season=season).distinct().order_by("pk")):
            spellings = " and ".join(f"“{each}”" for each in same)
            self.stderr.write(f"The categories {spellings} count as different ones until a manager merges them.")
