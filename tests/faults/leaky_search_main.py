"""The real search. On a run's first try it leaks, once it has a plan, until it meets a limit on memory."""

import resource
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from planning.runs import search_main
from planning.runs.search_files import BEST_FILE

folder, solve = Path(sys.argv[1]), search_main.solve


def report_and_leak(report, progress):
    report(progress)
    while (folder / BEST_FILE).exists():
        time.sleep(0.05)
    limit = psutil.Process().memory_info().vms + 1_000_000_000
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
    leaked = []
    while True:
        leaked.append(np.empty(300_000_000, dtype=np.uint8))


def solve_with_leak(*arguments, resume, **options):
    if resume is None:
        options["on_progress"] = partial(report_and_leak, options["on_progress"])
    return solve(*arguments, resume=resume, **options)


search_main.solve = solve_with_leak
search_main.main(folder, int(sys.argv[2]))
