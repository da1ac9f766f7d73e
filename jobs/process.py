"""The parent's side of a job process. A job can be killed, or can crash, without harming the server or worker."""

import json
import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing import Pipe
from pathlib import Path

from django.db import connection
from django.db.models.functions import Now

from jobs import timing
from jobs.attempts import DATABASE_FAULTS, Attempt, host_name, until_the_database_answers
from jobs.folders import AttemptFolder
from jobs.models import Job, Queue

logger = logging.getLogger(__name__)

# Behind pages, but not far: beside a busy process, niceness 5 gets a quarter of a core, and 19 a seventieth.
NICENESS = {Queue.SHORT: 1, Queue.LONG: 5, Queue.RUNS: 5}
# After a job that takes longer, the process is ended, which gives its memory back.
REUSED_UP_TO_SECONDS = 15.0

Conclusion = Callable[[], object]


class JobProcess:
    def __init__(self, queue: str) -> None:
        self._line, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "jobs.child", queue, str(theirs.fileno())],
                env=os.environ | {"PYTHONPATH": os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])},
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                process_group=0,
            )
        self._unanswered = 1  # it says that it is idle once it has warmed up, and after each job
        self._progress: dict[str, object] = {}
        pid = self._process.pid
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, pid, os.getpriority(os.PRIO_PROCESS, 0) + NICENESS[Queue(queue)])
        with suppress(OSError):  # if memory runs out, Linux ends it rather than its parent
            Path(f"/proc/{pid}/oom_score_adj").write_text("1000")

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    @property
    def is_idle(self) -> bool:
        """False while it warms up."""
        with suppress(EOFError, OSError):
            self._receive(0)
        return not self._unanswered

    def kill(self) -> None:
        if self.is_alive:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._line.close()
        with self._process:  # closes its input, and waits
            pass

    def supervise(self, attempt: Attempt, stopping: threading.Event) -> None:
        """Have the process execute the attempt, and keep the job's row up to date until it has ended."""
        job, folder, began = attempt.job, AttemptFolder(attempt.job), time.monotonic()
        logger.log(logging.DEBUG if job.queue == Queue.SHORT else logging.INFO, "%s started, try %s", job, job.attempt)
        ended, lost = threading.Event(), threading.Event()
        self._progress = {"step": "", "share": None}
        threading.Thread(target=self._beat, args=[attempt, ended, lost], daemon=True).start()
        try:
            try:
                folder.create()
            except OSError as error:
                return attempt.fail(f"The folder {folder.path} cannot be made: {error.strerror}.")
            conclusion = self._follow(attempt, folder, stopping, lost)
        finally:
            if self._unanswered or job.queue == Queue.RUNS or time.monotonic() - began > REUSED_UP_TO_SECONDS:
                self.kill()
            ended.set()
            folder.remove()
        if conclusion:
            until_the_database_answers(conclusion, wait=stopping.wait)

    def _follow(
        self, attempt: Attempt, folder: AttemptFolder, stopping: threading.Event, lost: threading.Event
    ) -> Conclusion | None:
        """Returns what is to be recorded, if the process did not see the attempt through."""
        job, deadline = attempt.job, time.monotonic() + attempt.job.timeout
        order = {"job_id": job.pk, "number": job.attempt, "folder": str(folder.path)}
        self._unanswered += 1
        try:
            self._line.send_bytes(json.dumps(order).encode())
            while self._unanswered:
                if lost.is_set() or not folder.write_progress(self._progress):
                    return None
                if stopping.is_set():
                    return partial(attempt.interrupt, f"The {host_name()} that had it was shut down.", is_fault=False)
                if time.monotonic() > deadline:
                    return partial(attempt.fail, "It ran far past its time limit and was ended.")
                self._receive(timing.POLL_SECONDS)
        except (EOFError, ConnectionError):
            return partial(attempt.interrupt, _cause_of_death(self._process.wait()))
        return None

    def _receive(self, seconds: float) -> None:
        if self._line.poll(seconds):
            message = json.loads(self._line.recv_bytes())
            if message.pop("is_idle", False):
                self._unanswered -= 1
            else:
                self._progress = message

    def _beat(self, attempt: Attempt, ended: threading.Event, lost: threading.Event) -> None:
        """On a thread of its own, because on SQLite it waits while any job saves."""
        job, is_cut_off = attempt.job, False
        finished = Job.objects.filter(pk=job.pk, attempt=job.attempt, state=Job.State.DONE)
        while not ended.wait(timing.HEARTBEAT_SECONDS):
            try:
                if not attempt.row.update(heartbeat_at=Now(), **self._progress) and not finished.exists():
                    lost.set()
                is_cut_off = False
            except DATABASE_FAULTS as error:
                if not is_cut_off and connection.vendor != "sqlite":
                    logger.warning("%s missed a heartbeat: %s", job, error)
                is_cut_off = True
                connection.close()
        connection.close()


def _cause_of_death(status: int) -> str:
    if status == -signal.SIGKILL:
        return "Its process was killed, most likely because the machine ran out of memory."
    return f"Its process crashed: {signal.strsignal(-status) if status < 0 else f'exit status {status}'}."
