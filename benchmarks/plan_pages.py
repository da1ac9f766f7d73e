"""Times a large case on its way through the app: load-case, a run, and every page of its plan.

    python -m benchmarks.plan_pages [--size network] [--time-limit 30]

It uses a throwaway SQLite database. With DATABASE_URL, REDIS_URL and SECRET_KEY set, it adds a season and a user to
that database, so give it a scratch one, and starts a worker on a queue of its own.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median

import django

from benchmarks.make_case import SIZES, make_case

VISITS = 5


@contextmanager
def timed(step: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    print(f"{step:<24}{time.perf_counter() - started:7.2f} s", flush=True)


@contextmanager
def worker_if_needed() -> Iterator[None]:
    if not os.environ.get("REDIS_URL"):
        yield
        return
    with subprocess.Popen([sys.executable, "-m", "salesplan_site", "worker"], stdout=subprocess.DEVNULL) as worker:
        try:
            yield
        finally:
            worker.terminate()


def measure(size: str, time_limit: float) -> None:
    from django.core.management import call_command
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext
    from django.urls import reverse

    from accounts.models import Role, User
    from engine.case_file import parse_case
    from planning.case_loading import load_case
    from planning.models import Run
    from planning.runs.lifecycle import start_run

    call_command("migrate", verbosity=0)
    name = f"{size}-{uuid.uuid4().hex[:8]}"
    manager = User.objects.create_user(name, role=Role.MANAGER)
    content = make_case(size)
    with timed("load the case"):
        season = load_case(parse_case(content), name=name)
    with timed("start the run"):
        run = start_run(season, user=manager, time_limit=time_limit)
    row = Run.objects.filter(pk=run.pk)
    while row.active().exclude(step=Run.Step.SAVING).exists():
        time.sleep(0.2)
    with timed("check and save the plan"):
        while row.active().exists():
            time.sleep(0.1)
    run = row.get()
    if run.state != Run.State.DONE:
        raise SystemExit(run.failure)
    plan = run.plan
    print(f"{plan.placed_ads:,} ads placed, on {connection.vendor}. Median of {VISITS} visits:")

    client = Client(headers={"host": "localhost"})
    client.force_login(manager)
    pages = {
        "plans": [season.pk],
        "run": [run.pk],
        "plan": [plan.pk],
        "result": [plan.results.latest("placed_ads").pk],
        "week": [plan.pk, 2],
        "unplaced": [plan.pk],
        "plan_csv": [plan.pk],
    }
    for page, args in pages.items():
        seconds = []
        for _ in range(VISITS):
            with CaptureQueriesContext(connection) as queries:
                started = time.perf_counter()
                response = client.get(reverse(f"planning:{page}", args=args))
                kilobytes = len(response.getvalue()) / 1000
                seconds.append(time.perf_counter() - started)
            if response.status_code != 200:
                raise SystemExit(f"{page} answered {response.status_code}")
        print(f"{page:<24}{median(seconds):7.2f} s{len(queries):4} queries{kilobytes:9,.0f} kB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--size", choices=SIZES, default="network")
    parser.add_argument("--time-limit", type=float, default=30)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DJANGO_SETTINGS_MODULE"] = "salesplan_site.settings"
        os.environ["SALESPLAN_DATA_DIR"] = folder
        os.environ["SALESPLAN_QUEUE"] = f"salesplan-benchmark-{uuid.uuid4().hex}"
        django.setup()
        with worker_if_needed():
            measure(options.size, options.time_limit)


if __name__ == "__main__":
    main()
