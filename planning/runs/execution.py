"""The job of a run: search, check the plan, and save it."""

import logging
import os
import time
from functools import partial

from django.db import connection, transaction

from engine.plan import Progress, Result
from jobs.attempts import DATABASE_FAULTS, Attempt, AttemptLost, until_the_database_answers
from jobs.kinds import job_kind
from jobs.models import Queue
from planning.models import Checkpoint, Run
from planning.models.runs import Reading, progress_json
from planning.plans.saving import save_plan
from planning.plans.show_names import snapshot_named_as
from planning.runs.checkpoints import pack, unpack

logger = logging.getLogger(__name__)

MOST_READINGS = 240
REPORT_SECONDS = 0.5
CHECKPOINT_SECONDS = 5.0
# Packing a network's plan takes a while, and may take at most this share of the time.
CHECKPOINT_SHARE = 0.03


@job_kind("planning.run", queue=Queue.RUNS)
def execute_run(attempt: Attempt, *, run_id: int) -> None:
    attempt.report(Run.Step.PREPARING.label, None)
    run = Run.objects.select_related("case", "season").get(pk=run_id)
    run.job = attempt.job
    checkpoint = Checkpoint.objects.filter(run=run).first()
    best = unpack(bytes(checkpoint.data)) if checkpoint else None
    if best is None or not (run.stop_requested or (checkpoint and checkpoint.is_final)):
        best = _Search(attempt, run).run(resume=best)
    attempt.report(Run.Step.SAVING.label, None)
    plan = save_plan(run, best)
    logger.info("%s finished with %s, at a penalty of %.2f", run, plan, plan.cost)


class _Search:
    """Runs the engine. It stores the progress and the best plan so far, and passes a stop on to the search."""

    def __init__(self, attempt: Attempt, run: Run) -> None:
        self._attempt, self._run = attempt, run
        self._readings: list[Reading] = []
        self._latest: Progress | None = None
        self._checkpointed: Reading | None = None
        self._next_report = self._next_checkpoint = 0.0
        self._should_stop = False

    def run(self, *, resume: Result | None) -> Result:
        from engine.solve import solve, warm_up  # the solvers are too heavy to load with every page

        run, start = self._run, None
        self._readings = run.readings if resume else []
        if run.start and run.move_cost is not None:
            earlier = snapshot_named_as(run.start, run.case_id)
            start = earlier.as_spots(earlier.spots)
        warm_up()  # compiling, on a new install, must not come out of the time limit
        began, cpu_before = time.monotonic(), _cpu_seconds()
        result = solve(
            run.case.load(),
            time_limit=run.time_limit,
            seed=run.seed,
            on_progress=self._note,
            should_stop=self._report_and_ask,
            started=began - (run.elapsed if resume else 0.0),
            start=start,
            move_cost=None if start is None else run.move_cost,
            resume=resume.plan if resume else None,
        )
        if result.ending == "time limit":
            run.cores_used = (_cpu_seconds() - cpu_before) / (time.monotonic() - began)
        self._readings.append(Reading.of(result))
        # A busy or restarting database is no reason to throw a search away.
        until_the_database_answers(partial(self._store, pack(result), is_final=True), wait=time.sleep)
        return result

    def _note(self, progress: Progress) -> None:
        self._latest = progress
        reading = Reading(progress.seconds, progress.cost, progress.bound, int(progress.unplaced_seconds))
        self._readings = thin_out([*self._readings, reading])

    def _report_and_ask(self) -> bool:
        """Whether the search is to stop."""
        if self._latest and time.monotonic() >= self._next_report:
            try:
                self._report(self._latest)
            except DATABASE_FAULTS as error:
                logger.debug("%s could not report its progress: %s", self._run, error)
                connection.close()
            except AttemptLost:
                self._should_stop = True
            self._next_report = time.monotonic() + REPORT_SECONDS
        return self._should_stop

    def _report(self, progress: Progress) -> None:
        reading = self._readings[-1]._replace(seconds=0.0)
        if reading == self._checkpointed or time.monotonic() < self._next_checkpoint:
            self._store(None)
        else:
            began = time.thread_time()
            self._store(pack(_best_so_far(progress)))
            pause = max(CHECKPOINT_SECONDS, (time.thread_time() - began) / CHECKPOINT_SHARE)
            self._checkpointed, self._next_checkpoint = reading, time.monotonic() + pause
        self._attempt.report(Run.Step.SEARCHING.label, min(progress.seconds / self._run.time_limit, 1.0))
        self._should_stop = Run.objects.filter(pk=self._run.pk, stop_requested=True).exists()

    @transaction.atomic
    def _store(self, best: bytes | None, *, is_final: bool = False) -> None:
        if not self._attempt.row.select_for_update(no_key=True).values_list("pk"):
            raise AttemptLost(f"{self._run} had ended before its plan could be saved.")
        run = self._run
        Run.objects.filter(pk=run.pk).update(progress=progress_json(self._readings), cores_used=run.cores_used)
        if best:
            Checkpoint(run=run, data=best, is_final=is_final).save()


def _best_so_far(progress: Progress) -> Result:
    return Result(
        plan=progress.plan(),
        ending="stopped",
        seconds=progress.seconds,
        unplaced_seconds=progress.unplaced_seconds,
        least_unplaced_seconds=0,
    )


def _cpu_seconds() -> float:
    """Of this process's threads, and of the solvers that it has started."""
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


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
