"""Each running attempt has a folder on its machine, with its progress and its temporary files.

SQLite has one writer at a time, so while a job saves, its row can record neither progress, nor a heartbeat, nor a
cancellation. The progress file stands in: it is rewritten as a sign of life, and deleting it stops the attempt.
"""

import hashlib
import json
import shutil
import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import connection

from jobs import timing
from jobs.models import Job

PROGRESS_BYTES = 2048


def jobs_folder() -> Path:
    """One for each database, since several may share a data folder."""
    database = [str(connection.settings_dict[part]) for part in ("HOST", "PORT", "NAME")]
    return Path(settings.DATA_DIR) / "jobs" / hashlib.sha256(json.dumps(database).encode()).hexdigest()[:12]


class AttemptFolder:
    def __init__(self, job: Job) -> None:
        self.path = jobs_folder() / f"{job.pk}-{job.attempt}"
        self._progress = self.path / "progress"

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._progress.touch()

    def remove(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)

    def write_progress(self, progress: dict[str, object]) -> bool:
        """False if the attempt has been told to stop."""
        with suppress(OSError), self._progress.open("r+") as file:  # a full disk need not end the work
            file.write(json.dumps(progress).ljust(PROGRESS_BYTES))
        return self._progress.exists()

    def read_progress(self, job: Job) -> None:
        """Give the job its latest step and share, if it runs on this machine."""
        with suppress(OSError, ValueError):
            progress = json.loads(self._progress.read_bytes())
            job.step, job.share = progress["step"], progress["share"]

    def tell_to_stop(self) -> None:
        self._progress.unlink(missing_ok=True)

    def was_written_within(self, seconds: float) -> bool:
        return _age(self._progress) < seconds


def remove_abandoned_folders() -> None:
    """Those of attempts whose processes were all killed."""
    for folder in jobs_folder().glob("*-*"):
        if min(_age(folder), _age(folder / "progress")) > timing.DEAD_AFTER_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)


def _age(path: Path) -> float:
    try:
        return time.time() - path.stat().st_mtime
    except OSError:
        return float("inf")
