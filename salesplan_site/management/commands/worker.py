from argparse import ArgumentParser
from typing import Any

from celery.signals import worker_shutting_down
from django.conf import settings
from django.core.management import BaseCommand, CommandError

from planning.runs.execution import shutting_down
from planning.runs.watch import watching
from salesplan_site import serving
from salesplan_site.celery import app
from salesplan_site.processes import stop_on_sigterm


class Command(BaseCommand):
    help = "Solve the runs that are queued in Redis. Start one worker on each machine that is to solve."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--concurrency", type=int, default=1, help="runs at once; each uses every core (default: 1)"
        )

    def handle(self, *, concurrency: int, **options: Any) -> None:
        if not settings.REDIS_URL:
            raise CommandError("A worker needs REDIS_URL. Without it, `salesplan serve` solves runs itself.")
        if concurrency < 1:
            raise CommandError(f"--concurrency must be at least 1, not {concurrency}.")
        stop_on_sigterm()
        # Threads suffice, because each search has a process of its own.
        arguments = ["--pool=threads", f"--concurrency={concurrency}", "--loglevel=INFO"]
        # Celery would wait for a run to end, which may take hours.
        worker_shutting_down.connect(lambda **_: shutting_down.set(), weak=False)
        with serving.warming_engine(), watching(slots=concurrency, is_worker=True):
            app.worker_main(["worker", *arguments, "--without-gossip", "--without-mingle", "--without-heartbeat"])
