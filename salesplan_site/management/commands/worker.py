from argparse import ArgumentParser
from typing import Any

from celery.signals import worker_shutting_down
from django.conf import settings
from django.core.management import BaseCommand, CommandError

from jobs.models import Queue
from jobs.runner import LONG_SLOTS, SHORT_SLOTS, Runner
from jobs.wakeup import TASK
from salesplan_site.celery import app
from salesplan_site.serving import stop_on_sigterm


class Command(BaseCommand):
    help = "Run the jobs of every queue: runs, quotes, imports and the rest. Start one worker on each machine."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--concurrency", type=int, default=1, help="runs at once; each uses every core (default: 1)"
        )
        parser.add_argument(
            "--processes", type=int, default=SHORT_SLOTS, help="for quotes and other short jobs (default: %(default)s)"
        )

    def handle(self, *, concurrency: int, processes: int, **options: Any) -> None:
        if not settings.REDIS_URL:
            raise CommandError("A worker needs REDIS_URL. Without it, `salesplan serve` solves runs itself.")
        for flag, count in (("--concurrency", concurrency), ("--processes", processes)):
            if count < 1:
                raise CommandError(f"{flag} must be at least 1, not {count}.")
        stop_on_sigterm()
        slots = {Queue.RUNS: concurrency, Queue.LONG: LONG_SLOTS, Queue.SHORT: processes}
        runner = Runner(slots, is_worker=True)

        @app.task(name=TASK)
        def work(queue: str) -> None:
            runner.work(queue)

        # Celery would wait for a run to end, which may take hours.
        worker_shutting_down.connect(lambda **_: runner.stopping.set(), weak=False)
        # Threads suffice, as each job has a process. The spare one takes the tasks that find their queue's slots full.
        arguments = ["--pool=threads", f"--concurrency={sum(slots.values()) + 1}", "--loglevel=INFO"]
        runner.start()
        try:
            app.worker_main(["worker", *arguments, "--without-gossip", "--without-mingle", "--without-heartbeat"])
        finally:
            runner.stop()
