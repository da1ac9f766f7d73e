"""The search process: `python -m planning.runs.search_main FOLDER PARENT_ID`. Imports no Django.

It reads the case from the folder and leaves its progress, its best plan so far and its result there. It stops when its
standard input closes, which is how the parent asks, and also what happens if the parent dies.
"""

import json
import os
import pickle
import shutil
import sys
import threading
import time
from pathlib import Path

from engine.case_file import parse_case
from engine.collector import collector_paused
from engine.plan import Progress, Result
from engine.solve import solve, warm_up
from planning.runs import timing
from planning.runs.search_files import (
    BEST_FILE,
    CASE_FILE,
    ORDERS_FILE,
    PROGRESS_FILE,
    RESULT_FILE,
    Orders,
    Reading,
    pack,
    unpack,
)

# Packing a network's plan takes a while, and may take at most this share of the time.
CHECKPOINT_SHARE = 0.03


def watch_for_stop(folder: Path, parent: int) -> threading.Event:
    stop = threading.Event()

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        stop.set()
        while True:
            leave_if_orphaned(folder, parent)
            time.sleep(0.05)

    threading.Thread(target=watch, daemon=True).start()
    return stop


def leave_if_orphaned(folder: Path, parent: int) -> None:
    """With the parent dead, nobody else would delete the clients' terms."""
    if os.getppid() != parent:
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(1)


class Reporter:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._kept: Reading | None = None
        self._due = 0.0

    def report(self, progress: Progress) -> None:
        reading = Reading(progress.seconds, progress.cost, progress.bound, progress.unplaced_seconds)
        if time.monotonic() >= self._due and (self._kept is None or self._kept[1:] != reading[1:]):
            self._keep(progress)
            self._kept = reading
        self._write(reading)

    def finish(self, result: Result) -> None:
        self._write(Reading(result.seconds, result.plan.cost, result.plan.bound, result.unplaced_seconds))
        (self._folder / RESULT_FILE).write_bytes(pack(result))

    def _keep(self, progress: Progress) -> None:
        began = time.thread_time()
        best = Result(
            plan=progress.plan(),
            ending="stopped",
            seconds=progress.seconds,
            unplaced_seconds=progress.unplaced_seconds,
            least_unplaced_seconds=0,
        )
        draft = self._folder / f"{BEST_FILE}.part"
        draft.write_bytes(pack(best))
        draft.replace(self._folder / BEST_FILE)
        self._due = time.monotonic() + max(timing.CHECKPOINT_SECONDS, (time.thread_time() - began) / CHECKPOINT_SHARE)

    def _write(self, reading: Reading) -> None:
        with (self._folder / PROGRESS_FILE).open("a") as progress_file:
            print(json.dumps(reading, default=float), file=progress_file)


def search(folder: Path, stop: threading.Event) -> None:
    orders: Orders = pickle.loads((folder / ORDERS_FILE).read_bytes())
    warm_up()  # compiling, on a new install, must not eat the time limit
    started = time.monotonic() - orders.elapsed
    with collector_paused():
        case = parse_case(json.loads((folder / CASE_FILE).read_bytes()), check_names=False)
    reporter = Reporter(folder)
    result = solve(
        case,
        time_limit=orders.time_limit,
        seed=orders.seed,
        on_progress=reporter.report,
        should_stop=stop.is_set,
        started=started,
        start=orders.start,
        move_cost=orders.move_cost,
        resume=unpack(orders.resume).plan if orders.resume else None,
    )
    reporter.finish(result)


def main(folder: Path, parent: int) -> None:
    try:
        search(folder, watch_for_stop(folder, parent))
    finally:
        leave_if_orphaned(folder, parent)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
