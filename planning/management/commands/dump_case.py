import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from engine.case_file import case_to_dict
from inventory.arguments import season_named
from planning.cases.building import build_case
from planning.management.arguments import check_writable


class Command(BaseCommand):
    help = "Write a season's breaks, submitted requests and rates as a case file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("season", metavar="SEASON", help="the season's name")
        parser.add_argument("--out", type=Path, metavar="CASE", help="the file to write (default: standard output)")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["out"]:
            check_writable(options["out"])
        case = build_case(season_named(options["season"]), any_size=True)
        content = json.dumps(case_to_dict(case)) + "\n"
        if options["out"]:
            options["out"].write_text(content, encoding="utf-8")
        else:
            self.stdout.write(content)
