"""The search as a child process, which can be stopped, or crash, without harming the server or worker."""

import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from engine.case import Spot
from engine.plan import Result
from planning.errors import PlanningError

CASE_FILE = "case.json"
START_FILE = "start.pickle"
PROGRESS_FILE = "progress.jsonl"
RESULT_FILE = "result.pickle"
LOG_FILE = "search.log"

COMMAND = [sys.executable, "-m", "planning.runs.search_main"]
IMPORT_ROOT = Path(__file__).resolve().parents[2]
KILLED = -9  # SIGKILL, which is what the kernel sends when memory runs out


class Reading(NamedTuple):
    """The best cost and the proven bound at one moment of a search."""

    seconds: float
    cost: float
    bound: float | None
    unplaced_seconds: int


class Start(NamedTuple):
    """An earlier plan's spots, and what moving one must save."""

    spots: list[Spot]
    move_cost: float


class SearchProcess:
    def __init__(self, process: subprocess.Popen[bytes], folder: Path) -> None:
        self._process = process
        self._folder = folder
        self._progress_offset = 0

    def has_ended(self, *, wait: float) -> bool:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(wait)
        return self._process.returncode is not None

    def new_readings(self) -> list[Reading]:
        with (self._folder / PROGRESS_FILE).open("rb") as progress_file:
            progress_file.seek(self._progress_offset)
            lines = [line for line in progress_file if line.endswith(b"\n")]
        self._progress_offset += sum(map(len, lines))
        return [Reading(*json.loads(line)) for line in lines]

    def stop(self) -> None:
        """Ask the search to end with its best plan."""
        if self._process.stdin:
            self._process.stdin.close()

    def kill(self) -> None:
        """End the search at once, with any helper processes that it started."""
        if sys.platform == "win32":
            self._process.kill()
        else:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)

    def log(self) -> str:
        return (self._folder / LOG_FILE).read_text(errors="replace").strip()

    def result(self) -> Result:
        if self._process.returncode != 0:
            raise PlanningError(self._cause_of_death())
        result: Result = pickle.loads((self._folder / RESULT_FILE).read_bytes())
        return result

    def _cause_of_death(self) -> str:
        code = self._process.returncode
        last_line = self.log().rpartition("\n")[2][:300]
        if code == KILLED:
            return "The search was killed, most likely because the machine ran out of memory."
        if "MemoryError" in last_line:
            return "The search ran out of memory."
        if code < 0:
            return f"The search crashed: {signal.strsignal(-code)}."
        return f"The search failed: {last_line or f'exit status {code}'}"


@contextmanager
def start_search(
    case_file: bytes, *, time_limit: float, seed: int, start: Start | None = None
) -> Iterator[SearchProcess]:
    """Nothing of the search outlives the `with` block."""
    with tempfile.TemporaryDirectory(prefix="salesplan-run-") as name:
        folder = Path(name)
        (folder / CASE_FILE).write_bytes(case_file)
        (folder / START_FILE).write_bytes(pickle.dumps(start))
        (folder / PROGRESS_FILE).touch()
        with (
            (folder / LOG_FILE).open("wb") as log,
            subprocess.Popen(
                [*COMMAND, name, str(time_limit), str(seed)],
                cwd=IMPORT_ROOT,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,
            ) as process,
        ):
            search = SearchProcess(process, folder)
            try:
                yield search
            finally:
                search.kill()
