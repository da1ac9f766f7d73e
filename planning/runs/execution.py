"""Carrying out a run. A thread of the server, a Celery worker and the command all call `execute_run`."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from django.db import InterfaceError, OperationalError, connection
from django.db.models.functions import Now

from planning.errors import PlanningError
from planning.models import Checkpoint, Run
from planning.plans.saving import save_plan
from planning.plans.show_names import snapshot_named_as
from planning.runs import timing
from planning.runs.attempts import Attempt, carrier, claim
from planning.runs.search_files import Orders, Reading, unpack
from planning.runs.search_process import SearchDied, SearchProcess, start_search

logger = logging.getLogger(__name__)

MOST_READINGS = 240
DATABASE_FAULTS = (OperationalError, InterfaceError)

carried_here: set[Attempt] = set()
shutting_down = threading.Event()  # once set, this process hands its runs back and takes no more


class _ShuttingDown(Exception):
    pass


def execute_run(run_id: int) -> None:
    """Claim the run, search, check the plan and save it. A run that is not waiting is left alone."""
    attempt = None if shutting_down.is_set() else claim(run_id)
    if attempt is None:
        logger.debug("Run %s is not waiting, and is left alone", run_id)
        return
    logger.info("%s started, try %s", attempt, attempt.number)
    carried_here.add(attempt)
    try:
        with _heartbeat(attempt):
            if conclusion := _try(attempt):
                _once_the_database_answers(conclusion)
    finally:
        carried_here.discard(attempt)


def _try(attempt: Attempt) -> Callable[[], None] | None:
    """Returns what is to be recorded, if the try went wrong."""
    try:
        _carry_out(attempt)
    except _ShuttingDown:
        return partial(attempt.interrupt, f"The {carrier()} that had the run was shut down.", is_fault=False)
    except SearchDied as death:
        return partial(attempt.interrupt, str(death))
    except DATABASE_FAULTS as error:
        logger.warning("%s lost the database: %s", attempt, error)
        connection.close()
        return partial(attempt.interrupt, "The database stopped answering, and no part of a plan was saved.")
    except PlanningError as error:
        return partial(attempt.fail, str(error))
    except Exception as error:
        logger.exception("%s met an unexpected error", attempt)
        reason = f"An unexpected error ended the run ({type(error).__name__}). The server's log has the details."
        return partial(attempt.fail, reason)
    except BaseException:
        attempt.fail("The command that carried the run out was interrupted.")
        raise
    return None


def _carry_out(attempt: Attempt) -> None:
    run = attempt.row.select_related("case", "season").first()
    if run is None:
        return
    kept = Checkpoint.objects.filter(run=run).first()
    best = bytes(kept.data) if kept else None
    if not (kept and (kept.is_final or run.stop_requested)):
        best = _search(attempt, run, resume=best)
    if best and _once_the_database_answers(partial(attempt.keep, best, is_final=True)):
        plan = save_plan(run, unpack(best))
        logger.info("%s finished with %s, at a penalty of %.2f", attempt, plan, plan.cost)


def _once_the_database_answers(write: Callable[[], bool | None]) -> bool:
    """A busy or restarting database is no reason to throw a search away. Returns what `write` does."""
    while True:
        try:
            return bool(write())
        except DATABASE_FAULTS:
            connection.close()
            if shutting_down.wait(timing.POLL_SECONDS):
                return False


@contextmanager
def _heartbeat(attempt: Attempt) -> Iterator[None]:
    """Beats from a thread of its own, so that a long check or save does not look like a death."""
    ended = threading.Event()

    def beat() -> None:
        while not ended.wait(timing.HEARTBEAT_SECONDS):
            try:
                attempt.row.update(heartbeat_at=Now())
            except DATABASE_FAULTS as error:
                logger.warning("%s missed a heartbeat: %s", attempt, error)
                connection.close()
        connection.close()

    thread = threading.Thread(target=beat, name=f"heartbeat-{attempt.run_id}", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def _search(attempt: Attempt, run: Run, *, resume: bytes | None) -> bytes | None:
    """The search's packed result, or None if the run is no longer this try's."""
    deadline = time.monotonic() + 2 * run.time_limit + timing.OVERRUN_SECONDS
    if resume is None:
        run.progress = []
    with start_search(run.case.file_bytes(), _orders(run, resume)) as search:
        follower = _Follower(attempt, run, search)
        while not search.has_ended(wait=timing.POLL_SECONDS):
            if not follower.follow():
                return None
            if shutting_down.is_set():
                raise _ShuttingDown
            if time.monotonic() > deadline:
                raise PlanningError("The search ran far past its time limit and was ended.")
        if not follower.follow():
            return None
        if log := search.log():
            logger.warning("%s: the search wrote:\n%s", attempt, log)
        return search.result()


def _orders(run: Run, resume: bytes | None) -> Orders:
    orders = Orders(run.time_limit, run.seed, resume=resume, elapsed=run.elapsed)
    if run.start is None or run.move_cost is None:
        return orders
    earlier = snapshot_named_as(run.start, run.case_id)
    return orders._replace(start=earlier.as_spots(earlier.spots), move_cost=run.move_cost)


class _Follower:
    """Passes progress and the best plan to the database, and a stop to the search."""

    def __init__(self, attempt: Attempt, run: Run, search: SearchProcess) -> None:
        self._attempt, self._run, self._search = attempt, run, search
        self._unsaved: bytes | None = None

    def follow(self) -> bool:
        """False once the run is no longer wanted."""
        attempt, run = self._attempt, self._run
        if readings := self._search.new_readings():
            run.progress = thin_out([*run.readings, *readings])
        self._unsaved = self._search.new_best() or self._unsaved
        try:
            if self._unsaved:
                attempt.keep(self._unsaved, is_final=False)
                self._unsaved = None
            if readings:
                attempt.row.update(progress=run.progress, step=Run.Step.SEARCHING)
            stop_requested = attempt.row.values_list("stop_requested", flat=True).first()
        except DATABASE_FAULTS as error:
            logger.warning("%s could not report its progress: %s", attempt, error)
            connection.close()
            return True
        if stop_requested:
            self._search.stop()
        return stop_requested is not None


def thin_out(readings: list[Reading]) -> list[Reading]:
    """Keep the row small on a long run: the first and the latest reading, and the rest evenly in time."""
    if len(readings) <= MOST_READINGS:
        return readings
    spacing = 2 * readings[-1].seconds / MOST_READINGS
    kept = [readings[0]]
    for reading in readings[1:-1]:
        if reading.seconds - kept[-1].seconds > spacing:
            kept.append(reading)
    return [*kept, readings[-1]]
