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

from planning.priority import give_way
from planning.runs.search_files import (
    BEST_FILE,
    CASE_FILE,
    LOG_FILE,
    ORDERS_FILE,
    PROGRESS_FILE,
    RESULT_FILE,
    Orders,
    Reading,
)

COMMAND = [sys.executable, "-m", "planning.runs.search_main"]
IMPORT_ROOT = Path(__file__).resolve().parents[2]
OUT_OF_MEMORY = ("MemoryError", "bad_alloc", "Cannot allocate memory", "out of memory", "failed to map segment")
NICENESS = 19
KILLED = -9  # SIGKILL, which is what the kernel sends when memory runs out


class SearchDied(Exception):
    """The message says how, for the user."""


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

    def new_best(self) -> bytes | None:
        """The packed best plan, if the search has left one since the last call."""
        try:
            return (self._folder / BEST_FILE).replace(self._folder / f"{BEST_FILE}.taken").read_bytes()
        except FileNotFoundError:
            return None

    def stop(self) -> None:
        """Ask the search to end with its best plan."""
        if self._process.stdin:
            self._process.stdin.close()

    def kill(self) -> None:
        """End the search at once, with any helper processes that it started."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)

    def log(self) -> str:
        return (self._folder / LOG_FILE).read_text(errors="replace").strip()

    def result(self) -> bytes:
        if self._process.returncode != 0:
            raise SearchDied(self._cause_of_death())
        return (self._folder / RESULT_FILE).read_bytes()

    def _cause_of_death(self) -> str:
        code = self._process.returncode
        last_line = self.log().rpartition("\n")[2][:300]
        if code == KILLED:
            return "The search was killed, most likely because the machine ran out of memory."
        if any(sign in self.log() for sign in OUT_OF_MEMORY):
            return "The search ran out of memory."
        if code < 0:
            return f"The search crashed: {signal.strsignal(-code)}."
        return f"The search failed: {last_line.removesuffix('.') or f'exit status {code}'}."


@contextmanager
def start_search(case_file: bytes, orders: Orders) -> Iterator[SearchProcess]:
    """Nothing of the search outlives the `with` block."""
    with tempfile.TemporaryDirectory(prefix="salesplan-run-") as name:
        folder = Path(name)
        (folder / CASE_FILE).write_bytes(case_file)
        (folder / ORDERS_FILE).write_bytes(pickle.dumps(orders))
        (folder / PROGRESS_FILE).touch()
        with (
            (folder / LOG_FILE).open("wb") as log,
            subprocess.Popen(
                [*COMMAND, name, str(os.getpid())],
                cwd=IMPORT_ROOT,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                process_group=0,
            ) as process,
        ):
            give_way(process.pid, NICENESS)
            search = SearchProcess(process, folder)
            try:
                yield search
            finally:
                search.kill()
