"""Tells a runner that a job waits: through Celery, or else through a named pipe in the data folder.

A lost message only delays the job, since every runner also looks for waiting jobs once a second.
"""

import logging
import os
from contextlib import suppress
from pathlib import Path

from celery import current_app
from django.conf import settings
from kombu import Connection
from kombu.exceptions import OperationalError
from redis import RedisError

from jobs import timing
from jobs.folders import jobs_folder
from jobs.models import Job

logger = logging.getLogger(__name__)

TASK = "jobs.work"
BROKER_FAULTS = (OperationalError, RedisError, OSError)


def uses_workers() -> bool:
    """Whether Celery workers run the jobs, rather than the embedded runner."""
    return bool(settings.REDIS_URL)


def pipe_path() -> Path:
    return jobs_folder() / "wakeup"


def announce(job: Job) -> None:
    if uses_workers():
        try:
            with _broker() as broker:
                current_app.send_task(TASK, [job.queue], connection=broker)
        except BROKER_FAULTS as error:
            logger.warning("%s was not announced, because Redis did not answer: %s", job, error)
    else:
        with suppress(OSError), open(os.open(pipe_path(), os.O_WRONLY | os.O_NONBLOCK), "wb", buffering=0) as pipe:
            pipe.write(b".")


def broker_answers() -> bool:
    try:
        with _broker() as broker:
            return bool(broker.default_channel.client.ping())
    except BROKER_FAULTS:
        return False


def _broker() -> Connection:
    """A new connection that gives up quickly, so that a silent Redis cannot hang a page."""
    timeouts = dict.fromkeys(("socket_timeout", "socket_connect_timeout"), timing.BROKER_TIMEOUT_SECONDS)
    return current_app.connection_for_write(transport_options={**timeouts, "max_retries": 0})
