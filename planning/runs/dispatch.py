"""Getting a waiting run to whoever will carry it out. Redis only rings the bell: if that is lost, it is rung again."""

import logging
import threading
from functools import partial

from celery import current_app
from django.conf import settings
from django.db import connection, transaction
from kombu import Connection
from kombu.exceptions import OperationalError
from redis import RedisError

from planning.models import Run
from planning.runs import timing
from planning.runs.execution import DATABASE_FAULTS, execute_run
from planning.tasks import execute_run_task

logger = logging.getLogger(__name__)

BROKER_FAULTS = (OperationalError, RedisError, OSError)


def has_queue() -> bool:
    """Whether Celery workers carry out the runs, rather than the process that starts them."""
    return bool(settings.REDIS_URL)


def dispatch(run: Run) -> None:
    """Have a waiting run carried out in the background."""
    transaction.on_commit(partial(announce, run.pk))


def announce(run_id: int) -> None:
    """Doing this twice does no harm, since a run can be claimed only once."""
    if not has_queue():
        threading.Thread(target=_carry_out_here, args=[run_id], name=f"run-{run_id}", daemon=True).start()
        return
    try:
        with _broker() as broker:
            execute_run_task.apply_async([run_id], connection=broker, argsrepr=f"Run {run_id}")
    except BROKER_FAULTS as error:
        logger.warning("Run %s waits, because Redis did not answer: %s", run_id, error)


def broker_answers() -> bool:
    try:
        with _broker() as broker:
            return bool(broker.default_channel.client.ping())
    except BROKER_FAULTS:
        return False


def _broker() -> Connection:
    """A new connection that gives up quickly, so that a silent Redis cannot hang a page."""
    patience = dict.fromkeys(("socket_timeout", "socket_connect_timeout"), timing.BROKER_PATIENCE_SECONDS)
    return current_app.connection_for_write(transport_options={**patience, "max_retries": 0})


def _carry_out_here(run_id: int) -> None:
    try:
        execute_run(run_id)
    except DATABASE_FAULTS as error:
        logger.warning("Run %s waits, because the database did not answer: %s", run_id, error)
    finally:
        connection.close()
