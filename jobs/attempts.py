"""One attempt at a job. Every write names the attempt's number, so a process taken for dead can change nothing."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models.functions import Coalesce, Now
from django.utils import timezone

from accounts.models import User
from core.errors import Refusal
from jobs import timing
from jobs.folders import AttemptFolder
from jobs.models import Job, JobQuerySet

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
DATABASE_FAULTS = (OperationalError, InterfaceError)

Report = Callable[[str, float | None], None]  # the step, and the share of the whole job that is done


def no_report(step: str, share: float | None) -> None:
    pass


def host_name() -> str:
    """What runs jobs in this install, in a word for the user."""
    return "worker" if settings.REDIS_URL else "server"


class Outcome(NamedTuple):
    message: str = ""
    next_url: str = ""  # in place of the one that the job was started with
    result: dict[str, Any] | None = None


class AttemptLost(Refusal):
    """The job was cancelled, or another attempt has taken it over."""


@dataclass
class Attempt:
    job: Job  # as it was when this attempt claimed it
    report: Report = no_report

    @property
    def row(self) -> JobQuerySet:
        """Empty once the job has ended, or has been taken from this attempt."""
        return Job.objects.filter(pk=self.job.pk, attempt=self.job.attempt).running()

    @property
    def user(self) -> User:
        if self.job.owner is None:
            raise Refusal("The user who started this has been deleted.")
        return self.job.owner

    def finish(self, outcome: Outcome) -> None:
        """Call it last in the transaction that saves the work, which then happens once, and never after a cancel."""
        fields = {name: value for name, value in outcome._asdict().items() if value}
        if not self.job.end(Job.State.DONE, among=self.row, **fields):
            raise AttemptLost(f"{self.job} had ended before its work could be saved.")

    def fail(self, reason: str) -> None:
        if self.job.end(Job.State.FAILED, among=self.row, message=reason):
            logger.info("%s failed: %s", self.job, reason)

    @transaction.atomic
    def interrupt(self, cause: str, *, is_fault: bool = True) -> None:
        """Put the job back to wait for another attempt, or fail it if this fault was one too many."""
        job = self.row.select_for_update(no_key=True).first()
        if job is None:
            return
        logger.warning("%s was interrupted: %s", job, cause)
        self.row.update(failed_attempts=job.failed_attempts + is_fault)
        if job.failed_attempts + is_fault >= MOST_ATTEMPTS:
            self.fail(f"{cause} It is not tried again, after {MOST_ATTEMPTS} tries.")
        else:
            interruptions = [*job.interruptions, f"{timezone.localtime():%H:%M:%S}: {cause}"]
            self.row.update(state=Job.State.QUEUED, step="", share=None, interruptions=interruptions)


def claim(jobs: JobQuerySet) -> Attempt | None:
    """The oldest of these that waits. Of any number of callers who want the same job, exactly one changes its row."""
    while job := jobs.waiting().order_by("pk").first():
        unclaimed = Job.objects.filter(pk=job.pk, attempt=job.attempt).waiting()
        job.state, job.attempt = Job.State.RUNNING, job.attempt + 1
        started_at = Coalesce("started_at", Now())
        if unclaimed.update(state=job.state, attempt=job.attempt, started_at=started_at, heartbeat_at=Now()):
            return Attempt(job)
    return None


def requeue_dead_jobs() -> None:
    dead = Job.objects.silent_for(timing.DEAD_AFTER_SECONDS)
    for job in dead:  # looking must not take SQLite's write lock
        if not AttemptFolder(job).was_written_within(timing.DEAD_AFTER_SECONDS):
            with transaction.atomic():
                if dead.filter(pk=job.pk).select_for_update(skip_locked=True, no_key=True).first():
                    Attempt(job).interrupt(f"The {host_name()} that had it stopped answering.")


def until_the_database_answers(write: Callable[[], object], *, wait: Callable[[float], object]) -> None:
    """Repeat a write while the database is busy or restarting. `wait` pauses, and returns true to give up."""
    while True:
        try:
            write()
            return
        except DATABASE_FAULTS:
            connection.close()
            if wait(timing.POLL_SECONDS):
                return
