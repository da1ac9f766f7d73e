"""Fills the cache of compiled code in a process of its own, so that a search need not wait for it."""

import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np

from engine.paper_cases import paper_case
from engine.search.anneal.annealer import Annealer
from engine.search.base.child import start_module
from engine.search.base.clock import Clock
from engine.search.base.compiled import CACHE_FOLDER
from engine.search.base.duals import no_guidance
from engine.search.base.encoding import encode
from engine.search.first_plan import first_plan
from engine.search.relaxation.column_generation import Relaxation

PARTS = ("annealer", "relaxation")
# A compiler marks itself alive every second. One that has been silent for this long has been killed.
PATIENCE = 5


def is_compiled() -> bool:
    return all(_mark(part, "done").exists() for part in PARTS)


def compile_here(part: str) -> None:
    """Run the part once on a tiny case. Every case has the same array types, so that covers them all."""
    problem, rng = encode(paper_case("5.1-rivals")), np.random.default_rng(0)
    clock, where = Clock(started=0, time_limit=0, work_limit=1), first_plan(problem, rng)
    if part == "annealer":
        with ThreadPoolExecutor(1) as pool:
            schedule = problem.parameters.from_scratch
            Annealer(problem, clock, pool, rng).run(where, 1e-3, schedule, no_guidance(problem.tables), lambda _: 1)
    else:
        Relaxation(problem, clock, rng).improve(where, 0)
    _mark(part, "done").touch()


@cache
def load_annealer() -> None:
    compile_here("annealer")


class Compilers:
    """Starts what is not yet under way. The processes finish even if this one ends first, so the work is kept."""

    def __init__(self) -> None:
        self._processes = []
        for part in PARTS:
            begun = _mark(part, "begun")
            if not _mark(part, "done").exists() and not _is_recent(begun):
                begun.touch()
                self._processes.append(start_module(__name__, part))

    def busy(self) -> bool:
        """False once all is compiled, or if that has failed: the caller then compiles as it goes, and sees why."""
        endings = [process.poll() for process in self._processes]
        if any(endings) or is_compiled():
            return False
        return None in endings or any(_is_recent(_mark(p, "begun")) for p in PARTS if not _mark(p, "done").exists())


def _mark(part: str, state: str) -> Path:
    return CACHE_FOLDER / f"{part}.{state}"


def _is_recent(mark: Path) -> bool:
    return mark.exists() and time.time() - mark.stat().st_mtime < PATIENCE


def _stay_marked(part: str) -> None:
    while True:
        _mark(part, "begun").touch()
        time.sleep(1)


if __name__ == "__main__":
    threading.Thread(target=_stay_marked, args=[sys.argv[1]], daemon=True).start()
    compile_here(sys.argv[1])
