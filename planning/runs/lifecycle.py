"""Starting, stopping and cancelling runs."""

import logging

from django.db import IntegrityError, transaction

from accounts import audit
from accounts.models import User
from core.errors import Refusal
from engine.case import Case
from engine.model.limits import LONGEST_TIME_LIMIT
from engine.plan import Result
from engine.support.collector import collector_paused
from inventory.models import Season
from jobs.attempts import claim
from jobs.kinds import cancelling, dispatch
from jobs.models import Job
from planning.availability.aired import catch_up
from planning.cases.building import build_case
from planning.cases.changes import current_sources
from planning.cases.freezing import freeze
from planning.models import Plan, Run
from planning.models.runs import Reading, progress_json
from planning.plans.saving import save_plan
from planning.runs.execution import execute_run

logger = logging.getLogger(__name__)

SHORTEST_TIME_LIMIT = 1
HIGHEST_MOVE_COST = 10**12
LARGEST_SEED = 2**31 - 1
# On top of twice the time limit: room to compile the engine, and to read and save a large case on a busy machine.
OVERRUN_SECONDS = 600.0


class RunUnderWay(Refusal):
    def __init__(self, run: Run) -> None:
        super().__init__(f"{run} is already under way for {run.season}.")
        self.run = run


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
    dispatch(run.job)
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
        raise Refusal("A move cost needs a plan to start from.")
    if start and start.season_id != season.pk:
        raise Refusal(f"{start} is not a plan for {season}.")
    _refuse_second_run(season)
    # Read first: an edit made while the case is built then shows as a change, rather than passing unseen.
    catch_up(season)
    sources = current_sources(season)
    with collector_paused():
        case = build_case(season)
        frozen = freeze(case, season, sources)
    if start and move_cost is None:
        move_cost = case.penalties.usual_move_cost
    time_limit = time_limit or usual_time_limit(case, replanning=start is not None)
    try:
        with transaction.atomic():
            chosen = {"time_limit": time_limit, "seed": seed, "start": start, "move_cost": move_cost}
            run = save_run(Run(season=season, case=frozen, started_by=user, **chosen))
            audit.record(user, "run.started", run, season=season.name)
    except IntegrityError:
        _refuse_second_run(season)
        raise
    return run


def save_run(run: Run) -> Run:
    """With its case and its waiting job. Call it in a transaction. A season can have one active run, and what-ifs."""
    key, timeout = "" if run.is_what_if else run.season_id, 2 * run.time_limit + OVERRUN_SECONDS
    run.job = execute_run.build("Run", {}, user=run.started_by, key=key, timeout=timeout)
    run.case.save()
    run.job.save()
    run.save()
    run.job.title, run.job.arguments = str(run), {"run_id": run.pk}
    run.job.save(update_fields=["title", "arguments"])
    return run


def check_settings(*, time_limit: float | None, move_cost: float | None, seed: int = 0) -> None:
    if time_limit is not None and not SHORTEST_TIME_LIMIT <= time_limit <= LONGEST_TIME_LIMIT:
        raise Refusal(
            f"The time limit must be from {SHORTEST_TIME_LIMIT} to {LONGEST_TIME_LIMIT:,} seconds, not {time_limit:g}."
        )
    if not 0 <= seed <= LARGEST_SEED:
        raise Refusal(f"The seed must be from 0 to {LARGEST_SEED}, not {seed}.")
    if move_cost is not None and not 0 <= move_cost <= HIGHEST_MOVE_COST:
        raise Refusal(f"The move cost must be from 0 to {HIGHEST_MOVE_COST:,}, not {move_cost:g}.")


def usual_time_limit(case: Case, *, replanning: bool) -> float:
    from engine.solve import default_time_limit  # the solvers are too heavy to load with every page

    return default_time_limit(case, replanning=replanning)


def record_plan(season: Season, result: Result, *, user: User | None) -> Plan:
    """Check and save a plan for the season as it stands, from a search made elsewhere."""
    with transaction.atomic():
        run = create_run(season, user=user, time_limit=max(round(result.seconds), SHORTEST_TIME_LIMIT))
        Run.objects.filter(pk=run.pk).update(progress=progress_json([Reading.of(result)]))
        claim(Job.objects.filter(pk=run.job_id))
        run.refresh_from_db()
        return save_plan(run, result)


def stop_run(run: Run) -> None:
    """End the search early and keep its best plan."""
    if not Run.objects.filter(pk=run.pk, job__attempt__gt=0).active().update(stop_requested=True):
        raise Refusal(f"{run} is not running, so there is nothing to stop.")
    logger.info("%s was asked to stop", run)


def cancel_run(run: Run, *, user: User | None) -> None:
    """End the run and keep nothing."""
    with cancelling(run.job) as was_active:
        if not was_active:
            raise Refusal(f"{run} had already ended.")
        audit.record(user, "run.cancelled", run, season=run.season.name)
    logger.info("%s was cancelled", run)


def _refuse_second_run(season: Season) -> None:
    if other := Run.objects.filter(season=season).real().active().first():
        raise RunUnderWay(other)
