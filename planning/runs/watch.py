"""Every server and worker keeps watch over the runs, so that none depends on one process, or on Redis's memory."""

import logging
import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.db import DatabaseError, InterfaceError, connection
from django.db.models.functions import Now

from planning.models import Run, Worker
from planning.runs import timing
from planning.runs.attempts import requeue_dead_runs
from planning.runs.dispatch import announce, has_queue
from planning.runs.execution import carried_here, shutting_down

logger = logging.getLogger(__name__)

# A run and two what-ifs: more would only slow each other down.
SERVER_SLOTS = 3
FORGOTTEN_AFTER = timedelta(days=1)


class Watch:
    """`slots` is how many runs this process may carry out at once."""

    def __init__(self, *, slots: int, is_worker: bool = False) -> None:
        self._slots = slots
        self._worker_name = f"{socket.gethostname()}:{os.getpid()}" if is_worker else None
        self._last_round = self._steady_since = time.time()
        self._is_cut_off = False

    def keep(self) -> None:
        while not shutting_down.is_set():
            self.make_round()
            shutting_down.wait(timing.ROUND_SECONDS)
        if self._worker_name:
            with suppress(DatabaseError, InterfaceError):
                Worker.objects.filter(name=self._worker_name).delete()
        connection.close()

    def make_round(self) -> None:
        try:
            self._report_in()
            if self._has_been_steady():
                requeue_dead_runs()
            free = max(self._slots - len(carried_here), 0)
            for run_id in Run.objects.waiting().order_by("pk").values_list("pk", flat=True)[:free]:
                announce(run_id)
            self._is_cut_off = False
        except (DatabaseError, InterfaceError) as error:
            if not self._is_cut_off:
                logger.warning("The runs cannot be watched until the database answers: %s", error)
            self._is_cut_off, self._steady_since = True, time.time()
            connection.close()

    def _report_in(self) -> None:
        if self._worker_name and not Worker.objects.filter(name=self._worker_name).update(seen_at=Now()):
            Worker.objects.filter(seen_at__lt=Now() - FORGOTTEN_AFTER).delete()
            Worker.objects.create(name=self._worker_name, seen_at=Now())

    def _has_been_steady(self) -> bool:
        """After an outage of the database or a laptop's sleep every run looks dead, so each gets time to beat again."""
        grace, now = 3 * timing.HEARTBEAT_SECONDS, time.time()  # the monotonic clock stands still during sleep
        if now - self._last_round > timing.DEAD_AFTER_SECONDS / 2:
            self._steady_since = now
        self._last_round = now
        return abs(now - self._steady_since) >= grace


def start_watch(*, slots: int | None = None, is_worker: bool = False) -> threading.Thread:
    """By default a server's, which carries runs out only if there is no queue."""
    if slots is None:
        slots = 0 if has_queue() else SERVER_SLOTS
    thread = threading.Thread(target=Watch(slots=slots, is_worker=is_worker).keep, name="watch", daemon=True)
    thread.start()
    return thread


@contextmanager
def watching(*, slots: int | None = None, is_worker: bool = False) -> Iterator[None]:
    """On leaving, this process's runs are handed back, so that the next one takes them up at once."""
    logging.getLogger("planning.runs").setLevel(logging.INFO)
    thread = start_watch(slots=slots, is_worker=is_worker)
    try:
        yield
    finally:
        shutting_down.set()
        deadline = time.monotonic() + timing.SHUTDOWN_SECONDS
        while (carried_here or thread.is_alive()) and time.monotonic() < deadline:
            time.sleep(0.05)
