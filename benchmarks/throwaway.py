"""An install that lasts for one benchmark, on loopback, with a database and a Redis of its own."""

import os
import secrets
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import django
from django.core.management import call_command

from benchmarks.services import Postgres, Redis


@contextmanager
def salesplan(*arguments: str, **options: Any) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen([sys.executable, "-m", "salesplan_site", *arguments], text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def throwaway_install(*, embedded: bool, runs_jobs: bool = True) -> Iterator[None]:
    """Sets Django up, on SQLite if `embedded`, and else on PostgreSQL and Redis with one worker.

    On SQLite, this process runs the jobs, unless the benchmark starts a server that does.
    """
    with ExitStack() as stack:
        for name in ("DATABASE_URL", "REDIS_URL", "SALESPLAN_HTTPS", "SALESPLAN_DEBUG"):
            os.environ.pop(name, None)
        os.environ["DJANGO_SETTINGS_MODULE"] = "salesplan_site.settings"
        os.environ["SALESPLAN_DATA_DIR"] = stack.enter_context(tempfile.TemporaryDirectory())
        os.environ["SECRET_KEY"] = secrets.token_hex(32)
        if not embedded:
            os.environ["DATABASE_URL"] = stack.enter_context(Postgres(durable=True)).new_database()
            os.environ["REDIS_URL"] = stack.enter_context(Redis()).url
        django.setup()
        call_command("migrate", verbosity=0)
        if not embedded:
            stack.enter_context(salesplan("worker", stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
        elif runs_jobs:
            from jobs.runner import Runner  # the models can be imported only now

            stack.callback(Runner.for_server().start().stop)
        yield
