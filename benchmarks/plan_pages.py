"""Times a large season's whole life: a run, edits, a re-plan, booking and delivery, with every page on the way.

    python -m benchmarks.plan_pages [--size network] [--time-limit 30] [--visits 5]

It fails if a page takes a second or more.

It uses a throwaway SQLite database. With DATABASE_URL, REDIS_URL and SECRET_KEY set, it adds a season and a user to
that database, so give it a scratch one, and starts a worker on a queue of its own.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager

import django

from benchmarks.make_case import SIZES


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--size", choices=SIZES, default="network")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--visits", type=int, default=5, help="of each page")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DJANGO_SETTINGS_MODULE"] = "salesplan_site.settings"
        os.environ["SALESPLAN_DATA_DIR"] = folder
        os.environ["SALESPLAN_QUEUE"] = f"salesplan-benchmark-{uuid.uuid4().hex}"
        django.setup()
        from benchmarks.season_life import SeasonLife  # its models need Django to be set up

        with worker_if_needed():
            slow = SeasonLife(options.size, time_limit=options.time_limit, visits=options.visits).live()
    if slow:
        raise SystemExit(f"A second or more: {', '.join(slow)}")


if __name__ == "__main__":
    main()
