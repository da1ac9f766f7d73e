"""Carries a job out on a thread of the web server. Workers are left to the runs, which may hold them for hours."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import NamedTuple

from django.db import DatabaseError, connection, transaction
from django.db.models.functions import Now

from accounts.models import User
from jobs.models import Job
from jobs.progress import Progress, read_progress

logger = logging.getLogger(__name__)

HEARTBEAT_SECONDS = 1.0
DEAD_AFTER = timedelta(seconds=45)
KEPT_FOR = timedelta(days=7)
QUICK_SECONDS = 1.0

Report = Callable[[str, float | None], None]  # the step, and the share of the whole job that is done


class JobError(Exception):
    """Fails the job. The message is for the user."""


class Outcome(NamedTuple):
    message: str = ""
    next_url: str = ""  # in place of the one that the job was started with


# In one process, more large jobs at once would only slow each other down, and double the memory.
_turns = threading.Semaphore(2)


def start_job(title: str, work: Callable[[Report], Outcome], *, user: User, next_url: str) -> Job:
    """Redirect to the job that is returned. A quick one has ended by then, and its page leads straight on.

    `work` should save in one transaction, so that a job that dies leaves nothing behind. If the caller is in a
    transaction, no other thread could see its rows, and so the work is done at once.
    """
    Job.objects.filter(created_at__lt=Now() - KEPT_FOR).delete()
    job = Job.objects.create(owner=user, title=title, next_url=next_url)
    progress = Progress(job, "Waiting for other work to end")
    if transaction.get_connection().in_atomic_block:
        _carry_out(job.pk, work, progress)
    else:
        thread = threading.Thread(target=_on_own_thread, args=[job.pk, work, progress], daemon=True)
        thread.start()
        thread.join(QUICK_SECONDS)
    return job


def up_to_date(job: Job) -> Job:
    """With its latest progress, or failed if the server that had it is gone."""
    if job.state == Job.State.RUNNING and not read_progress(job):
        dead = Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, heartbeat_at__lt=Now() - DEAD_AFTER)
        if dead.exists():
            dead.update(state=Job.State.FAILED, message=f"{job} was cut short by a restart of the server. Try again.")
        job.refresh_from_db()
    return job


def _on_own_thread(job_id: int, work: Callable[[Report], Outcome], progress: Progress) -> None:
    ended = threading.Event()
    heartbeat = threading.Thread(target=_beat, args=[job_id, progress, ended], daemon=True)
    heartbeat.start()
    try:
        with _turns:
            _carry_out(job_id, work, progress)
    finally:
        ended.set()
        connection.close()


def _carry_out(job_id: int, work: Callable[[Report], Outcome], progress: Progress) -> None:
    row = Job.objects.filter(pk=job_id)
    progress.report("Starting", None)
    try:
        outcome = work(progress.report)
        row.update(state=Job.State.DONE, **{name: text for name, text in outcome._asdict().items() if text})
    except JobError as error:
        row.update(state=Job.State.FAILED, message=str(error))
    except Exception as error:
        logger.exception("Job %s failed", job_id)
        message = f"An unexpected error ended the work ({type(error).__name__}). The server's log has the details."
        row.update(state=Job.State.FAILED, message=message)
    finally:
        progress.end()


def _beat(job_id: int, progress: Progress, ended: threading.Event) -> None:
    while not ended.wait(HEARTBEAT_SECONDS):
        with suppress(DatabaseError):
            Job.objects.filter(pk=job_id).update(heartbeat_at=Now(), step=progress.step, share=progress.share)
    connection.close()
