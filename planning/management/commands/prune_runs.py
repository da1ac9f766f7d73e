from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from inventory.arguments import season_named
from inventory.models import Season
from planning.runs.pruning import MOST_DAYS, USUAL_DAYS, prunable, prune


class Command(BaseCommand):
    help = "Delete old runs and plans that were never approved. Each season's latest plan stays."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--older-than", type=int, default=USUAL_DAYS, metavar="DAYS", help="(default: %(default)s)")
        parser.add_argument("--season", metavar="NAME", help="(default: every season)")
        parser.add_argument("--dry-run", action="store_true", help="say what would go, and delete nothing")

    def handle(self, *, older_than: int, season: str | None, dry_run: bool, **options: Any) -> None:
        if not 0 <= older_than <= MOST_DAYS:
            raise CommandError(f"--older-than must be from 0 to {MOST_DAYS:,} days, not {older_than}.")
        for each in Season.objects.all() if season is None else [season_named(season)]:
            old = prunable(each, days=older_than) if dry_run else prune(each, days=older_than, user=None)
            verb = "would delete" if dry_run else "deleted"
            self.stdout.write(f"{each}: {verb} {old}." if old else f"{each}: nothing to prune.")
