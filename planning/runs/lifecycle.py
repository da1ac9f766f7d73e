"""Starting, stopping and cancelling runs, and clearing up after those that died."""

import logging
import threading
from datetime import timedelta

from django.conf import settings
from django.db import IntegrityError, connection, transaction
from django.db.models.functions import Now
from kombu.exceptions import OperationalError
from redis import RedisError

from accounts.models import User
from engine.case import Case
from engine.collector import collector_paused
from engine.plan import Result
from inventory.models import Season
from planning.case_building import build_case
from planning.changes import current_sources
from planning.errors import PlanningError
from planning.models import Plan, Run
from planning.plans.saving import save_plan
from planning.runs.execution import execute_run
from planning.runs.freezing import freeze
from planning.tasks import execute_run_task

logger = logging.getLogger(__name__)

SHORTEST_TIME_LIMIT = 1
LONGEST_TIME_LIMIT = 12 * 3600
HIGHEST_MOVE_COST = 10**12
LARGEST_SEED = 2**31 - 1
DEAD_AFTER = timedelta(seconds=45)
WORKER_EXPECTED_WITHIN = 10  # seconds


class RunUnderWay(PlanningError):
    def __init__(self, run: Run) -> None:
        super().__init__(f"{run} is already under way for {run.season}.")
        self.run = run


def has_queue() -> bool:
    """Whether Celery workers carry out the runs, rather than the process that starts them."""
    return bool(settings.REDIS_URL)


def start_run(
    season: Season,
    *,
    user: User | None,
    time_limit: float | None = None,
    seed: int = 0,
    start: Plan | None = None,
    move_cost: float | None = None,
) -> Run:
    """Freeze the season and have it planned in the background."""
    run = create_run(season, user=user, time_limit=time_limit, seed=seed, start=start, move_cost=move_cost)
    dispatch(run)
    return run


def create_run(
    season: Season,
    *,
    user: User | None,
    time_limit: float | None = None,
    seed: int = 0,
    start: Plan | None = None,
    move_cost: float | None = None,
) -> Run:
    """Freeze the season in a waiting run. The engine picks a time limit or a move cost that is not given.

    The spots of `start` stay where they are, unless a move saves more than `move_cost`.
    """
    check_settings(time_limit=time_limit, seed=seed, move_cost=move_cost)
    if start is None and move_cost is not None:
        raise PlanningError("A move cost needs a plan to start from.")
    if start and start.season_id != season.pk:
        raise PlanningError(f"{start} is not a plan for {season}.")
    fail_dead_runs()
    _refuse_second_run(season)
    # Read first: an edit made while the case is built then shows as a change, rather than passing unseen.
    sources = current_sources(season)
    with collector_paused():
        case = build_case(season)
        frozen = freeze(case, season, sources)
    if start and move_cost is None:
        move_cost = case.penalties.usual_move_cost
    time_limit = time_limit or usual_time_limit(case, replanning=start is not None)
    try:
        with transaction.atomic():
            frozen.save()
            return Run.objects.create(
                season=season,
                case=frozen,
                started_by=user,
                time_limit=time_limit,
                seed=seed,
                start=start,
                move_cost=move_cost,
            )
    except IntegrityError:
        _refuse_second_run(season)
        raise


def check_settings(*, time_limit: float | None, move_cost: float | None, seed: int = 0) -> None:
    if time_limit is not None and not SHORTEST_TIME_LIMIT <= time_limit <= LONGEST_TIME_LIMIT:
        raise PlanningError(
            f"The time limit must be from {SHORTEST_TIME_LIMIT} to {LONGEST_TIME_LIMIT:,} seconds, not {time_limit:g}."
        )
    if not 0 <= seed <= LARGEST_SEED:
        raise PlanningError(f"The seed must be from 0 to {LARGEST_SEED}, not {seed}.")
    if move_cost is not None and not 0 <= move_cost <= HIGHEST_MOVE_COST:
        raise PlanningError(f"The move cost must be from 0 to {HIGHEST_MOVE_COST:,}, not {move_cost:g}.")


def usual_time_limit(case: Case, *, replanning: bool) -> float:
    from engine.solve import default_time_limit  # the solvers are too heavy to load with every page

    return default_time_limit(case, replanning=replanning)


def dispatch(run: Run) -> None:
    """Have a waiting run carried out in the background."""
    transaction.on_commit(lambda: _enqueue(run.pk) if has_queue() else _start_thread(run.pk))


def record_plan(season: Season, result: Result, *, user: User | None) -> Plan:
    """Check and save a plan for the season as it stands, from a search made elsewhere."""
    with transaction.atomic():
        run = create_run(season, user=user, time_limit=max(round(result.seconds), SHORTEST_TIME_LIMIT))
        Run.objects.filter(pk=run.pk).update(state=Run.State.RUNNING, started_at=Now())
        return save_plan(run, result)


def stop_run(run: Run) -> None:
    """End the search early and keep its best plan."""
    if not Run.objects.filter(pk=run.pk).running().update(stop_requested=True):
        raise PlanningError(f"{run} is not running, so there is nothing to stop.")


def cancel_run(run: Run) -> None:
    """End the run and keep nothing. Whoever is carrying it out sees the row change and kills the search."""
    if not Run.objects.filter(pk=run.pk).active().update(state=Run.State.CANCELLED, ended_at=Now()):
        raise PlanningError(f"{run} had already ended.")


def fail_dead_runs() -> None:
    """Called wherever runs are shown or started, so that a dead one never appears to be running."""
    cutoff = Now() - DEAD_AFTER
    dead = Run.objects.running().filter(heartbeat_at__lt=cutoff)
    if not has_queue():
        dead |= Run.objects.filter(state=Run.State.QUEUED, created_at__lt=cutoff)
    if dead.exists():  # polling must not take SQLite's write lock
        carrier = "worker" if has_queue() else "server"
        dead.fail(f"The {carrier} that had this run stopped answering. It may have been shut down or restarted.")


def _refuse_second_run(season: Season) -> None:
    if other := Run.objects.filter(season=season).real().active().first():
        raise RunUnderWay(other)


def _enqueue(run_id: int) -> None:
    try:
        execute_run_task.delay(run_id)
    except (OperationalError, RedisError) as error:
        logger.error("Run %s could not be queued: %s", run_id, error)
        Run.objects.filter(pk=run_id, state=Run.State.QUEUED).fail(
            "The run could not be handed to a worker, because Redis did not answer."
        )


def _start_thread(run_id: int) -> None:
    def carry_out() -> None:
        try:
            execute_run(run_id)
        finally:
            connection.close()

    threading.Thread(target=carry_out, name=f"run-{run_id}", daemon=True).start()
