"""How far a job is, in a file that every process of the server can read.

SQLite has one writer at a time, so while a job saves, its row can tell neither that nor that it is alive.
"""

import fcntl
import json
import os
from contextlib import suppress
from pathlib import Path

from django.conf import settings

from jobs.models import Job

NOTE_BYTES = 2048


class Progress:
    """The file stays locked until `end`, or until this process dies."""

    def __init__(self, job: Job, step: str) -> None:
        self._path = _path_of(job)
        self._path.parent.mkdir(exist_ok=True)
        self._file = os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o600)
        fcntl.flock(self._file, fcntl.LOCK_EX)
        self.report(step, None)

    def report(self, step: str, share: float | None) -> None:
        self.step, self.share = step, share
        with suppress(OSError):  # a full disk need not end the work
            os.pwrite(self._file, json.dumps([step, share]).encode().ljust(NOTE_BYTES), 0)

    def end(self) -> None:
        self._path.unlink(missing_ok=True)
        os.close(self._file)


def read_progress(job: Job) -> bool:
    """Whether the job is under way on this machine. If so, it is given its latest step and share."""
    path = _path_of(job)
    with suppress(FileNotFoundError), path.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            with suppress(ValueError):  # caught in mid-write
                job.step, job.share = json.loads(file.read())
            return True
        path.unlink(missing_ok=True)
    return False


def _path_of(job: Job) -> Path:
    # The time tells apart the jobs of databases that share a data folder.
    return Path(settings.DATA_DIR) / "jobs" / f"{job.pk}-{job.created_at.timestamp()}"
