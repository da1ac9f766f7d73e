"""The search process: `python -m planning.runs.search_main FOLDER SECONDS SEED`. Imports no Django.

It reads the case from the folder and leaves its progress and its result there. It stops when its
standard input closes, which is how the parent asks, and also what happens if the parent dies.
"""

import json
import os
import pickle
import sys
import threading
import time
from pathlib import Path

from engine.case_file import read_case
from engine.plan import Progress
from engine.solve import solve, warm_up
from planning.runs.search_process import CASE_FILE, PROGRESS_FILE, RESULT_FILE, START_FILE, Reading


def watch_for_stop() -> threading.Event:
    stop = threading.Event()

    def wait_for_end_of_input() -> None:
        os.read(sys.stdin.fileno(), 1)
        stop.set()

    threading.Thread(target=wait_for_end_of_input, daemon=True).start()
    return stop


def search(folder: Path, time_limit: float, seed: int) -> None:
    stop = watch_for_stop()
    warm_up()  # compiling, on a new install, must not eat the time limit
    started = time.monotonic()
    case = read_case(folder / CASE_FILE)
    start, move_cost = pickle.loads((folder / START_FILE).read_bytes()) or (None, None)
    with (folder / PROGRESS_FILE).open("a", buffering=1) as progress_file:

        def write(reading: Reading) -> None:
            print(json.dumps(reading, default=float), file=progress_file)

        def report(progress: Progress) -> None:
            write(Reading(progress.seconds, progress.cost, progress.bound, progress.unplaced_seconds))

        result = solve(
            case,
            time_limit=time_limit,
            seed=seed,
            on_progress=report,
            should_stop=stop.is_set,
            started=started,
            start=start,
            move_cost=move_cost,
        )
        write(Reading(result.seconds, result.plan.cost, result.plan.bound, result.unplaced_seconds))
    (folder / RESULT_FILE).write_bytes(pickle.dumps(result))


if __name__ == "__main__":
    search(Path(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3]))
