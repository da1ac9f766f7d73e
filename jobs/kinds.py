"""The kinds of job, and how one is started, executed and cancelled. Apps declare their kinds in `tasks.py`."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import IntegrityError, connection, transaction

from accounts.models import User
from core.errors import Refusal
from jobs.attempts import DATABASE_FAULTS, Attempt, Outcome, until_the_database_answers
from jobs.folders import AttemptFolder
from jobs.models import Job, Queue
from jobs.wakeup import announce

logger = logging.getLogger(__name__)

Work = Callable[..., Outcome | None]

KINDS: dict[str, "Kind"] = {}


@dataclass(frozen=True, kw_only=True)
class Kind:
    """`work` takes the Attempt and the job's arguments by name. It raises a Refusal to fail the job with a message.

    It returns an Outcome, or None if it has called `Attempt.finish` in its own transaction. An interrupted job is
    started again, so work that must not happen twice either does that or is `atomic`.
    """

    name: str
    work: Work
    queue: Queue = Queue.LONG
    version: int = 1  # raise it when the arguments or the result change their meaning
    atomic: bool = False  # the work and the end of the job are one transaction
    warm_up: Callable[[], object] | None = None  # called by each new process of the queue

    def start(
        self, title: str, arguments: dict[str, Any], *, user: User | None, key: object = "", **fields: Any
    ) -> Job:
        """Queue a job. While one of this kind with the same `key` is active, that one is returned instead."""
        job = self.build(title, arguments, user=user, key=key, **fields)
        try:
            with transaction.atomic():
                job.save()
        except IntegrityError:
            if not (job.key and (other := Job.objects.filter(key=job.key).first())):
                raise
            return other
        dispatch(job)
        return job

    def build(
        self, title: str, arguments: dict[str, Any], *, user: User | None, key: object = "", **fields: Any
    ) -> Job:
        """The job, not saved yet."""
        arguments = {name: _storable(value) for name, value in arguments.items()}
        fields |= {"kind": self.name, "version": self.version, "queue": self.queue}
        return Job(title=title, arguments=arguments, owner=user, key=f"{self.name}:{key}" if key else "", **fields)


def _storable(value: object) -> object:
    """An argument may be a posted field as it came, and PostgreSQL's JSON cannot hold a NUL."""
    return value.replace("\0", "\ufffd") if isinstance(value, str) else value


def job_kind(name: str, **options: Any) -> Callable[[Work], Kind]:
    """Register a function as a kind of job. The name is stored, so it must not change."""

    def register(work: Work) -> Kind:
        KINDS[name] = Kind(name=name, work=work, **options)
        return KINDS[name]

    return register


def dispatch(job: Job) -> None:
    transaction.on_commit(partial(announce, job))


@contextmanager
def cancelling(job: Job) -> Iterator[bool]:
    """End the job and keep nothing of it, in a transaction that the block shares. Yields whether it was active."""
    AttemptFolder(job).tell_to_stop()  # first, as on SQLite the job may hold the lock that the transaction needs
    with transaction.atomic():
        yield job.end(Job.State.CANCELLED)


def execute(attempt: Attempt) -> None:
    """Do the work in this process, and record how it ended."""
    record: Callable[[], None]
    try:
        return _work(attempt)
    except Refusal as error:
        record = partial(attempt.fail, str(error))
    except ObjectDoesNotExist:
        record = partial(attempt.fail, "Nothing was done, because what it was for has been deleted.")
    except MemoryError:
        record = partial(attempt.interrupt, "It ran out of memory.")
    except DATABASE_FAULTS as error:
        logger.warning("%s lost the database: %s", attempt.job, error)
        connection.close()
        record = partial(attempt.interrupt, "The database stopped answering, and nothing was saved.")
    except Exception as error:
        logger.exception("%s met an unexpected error", attempt.job)
        record = partial(
            attempt.fail, f"An unexpected error ended it ({type(error).__name__}). The log has the details."
        )
    until_the_database_answers(record, wait=time.sleep)


def _work(attempt: Attempt) -> None:
    kind = KINDS.get(attempt.job.kind)
    if kind is None or kind.version != attempt.job.version:
        raise Refusal(f"{attempt.job} was started by another version of Salesplan, and was cut short. Try again.")
    with transaction.atomic() if kind.atomic else nullcontext():
        if (outcome := kind.work(attempt, **attempt.job.arguments)) is not None:
            attempt.finish(outcome)
