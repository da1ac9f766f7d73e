"""Carrying out a run. A thread of the server, a Celery worker and the command all call `execute_run`."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import DatabaseError, close_old_connections, connection
from django.db.models.functions import Now

from engine.plan import Result
from planning.errors import PlanningError
from planning.models import Run
from planning.plans.saving import save_plan
from planning.plans.show_names import snapshot_named_as
from planning.runs.search_process import Reading, SearchProcess, Start, start_search

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.5
HEARTBEAT_SECONDS = 3.0
# On top of twice the time limit: room to compile the engine and read a large case on a busy machine.
OVERRUN_SECONDS = 300.0
MOST_READINGS = 240


def execute_run(run_id: int) -> None:
    """Claim the run, search, check the plan and save it. A run that is not waiting is left alone."""
    if not _claim(run_id):
        return
    this_run = Run.objects.filter(pk=run_id)
    logger.info("Run %s started", run_id)
    try:
        with _heartbeat(run_id):
            run = this_run.select_related("case", "season").get()
            result = _search(run)
            if result is not None and this_run.running().update(step=Run.Step.SAVING):
                save_plan(run, result)
    except PlanningError as error:
        logger.warning("Run %s failed: %s", run_id, error)
        this_run.fail(str(error))
    except Exception as error:
        logger.exception("Run %s failed", run_id)
        close_old_connections()  # the fault may have been the connection itself
        this_run.fail(f"An unexpected error ended the run ({type(error).__name__}). The server's log has the details.")
    except BaseException:
        this_run.fail("The run was interrupted: the program that carried it out was shut down.")
        raise


def _claim(run_id: int) -> bool:
    """Of any number of workers handed the same run, exactly one changes the row."""
    waiting = Run.objects.filter(pk=run_id, state=Run.State.QUEUED)
    return waiting.update(state=Run.State.RUNNING, step=Run.Step.PREPARING, started_at=Now(), heartbeat_at=Now()) == 1


@contextmanager
def _heartbeat(run_id: int) -> Iterator[None]:
    """Beats from a thread of its own, so that a long check or save does not look like a death."""
    ended = threading.Event()

    def beat() -> None:
        while not ended.wait(HEARTBEAT_SECONDS):
            try:
                Run.objects.filter(pk=run_id).running().update(heartbeat_at=Now())
            except DatabaseError as error:
                logger.warning("Run %s missed a heartbeat: %s", run_id, error)
                connection.close()
        connection.close()

    thread = threading.Thread(target=beat, name=f"heartbeat-{run_id}", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def _search(run: Run) -> Result | None:
    """The search's result, or None if the run was cancelled meanwhile."""
    deadline = time.monotonic() + 2 * run.time_limit + OVERRUN_SECONDS
    with start_search(run.case.file_bytes(), time_limit=run.time_limit, seed=run.seed, start=_start(run)) as search:
        while not search.has_ended(wait=POLL_SECONDS):
            if not _follow(run, search):
                return None
            if time.monotonic() > deadline:
                raise PlanningError("The search ran far past its time limit and was ended.")
        if not _follow(run, search):
            return None
        if log := search.log():
            logger.warning("Run %s: the search wrote:\n%s", run.pk, log)
        return search.result()


def _start(run: Run) -> Start | None:
    if run.start is None or run.move_cost is None:
        return None
    earlier = snapshot_named_as(run.start, run.case_id)
    return Start(earlier.as_spots(earlier.spots), run.move_cost)


def _follow(run: Run, search: SearchProcess) -> bool:
    """Pass progress to the row, and a stop to the search. False once the run is no longer wanted."""
    row = Run.objects.filter(pk=run.pk).running()
    if readings := search.new_readings():
        run.progress = thin_out([*run.readings, *readings])
    try:
        if readings:
            row.update(progress=run.progress, step=Run.Step.SEARCHING)
        stop_requested = row.values_list("stop_requested", flat=True).first()
    except DatabaseError as error:
        # A busy or restarting database is no reason to throw a search away.
        logger.warning("Run %s could not report its progress: %s", run.pk, error)
        connection.close()
        return True
    if stop_requested:
        search.stop()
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
