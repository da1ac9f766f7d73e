"""One try at a run. Every write names the try's number, so a worker that was taken for dead can change nothing."""

import logging
from dataclasses import dataclass

from django.conf import settings
from django.db import transaction
from django.db.models.functions import Coalesce, Now
from django.utils import timezone

from planning.models import Checkpoint, Run
from planning.models.runs import RunQuerySet
from planning.runs import timing

logger = logging.getLogger(__name__)

MOST_TRIES = 3


def carrier() -> str:
    """What carries runs out here, in a word for the user."""
    return "worker" if settings.REDIS_URL else "server"


@dataclass(frozen=True)
class Attempt:
    run_id: int
    number: int

    def __str__(self) -> str:
        return f"Run {self.run_id}"

    @property
    def row(self) -> RunQuerySet:
        """Empty once the run has ended, or has been taken from this try."""
        return Run.objects.filter(pk=self.run_id, attempt=self.number).running()

    @transaction.atomic
    def keep(self, best: bytes, *, is_final: bool) -> bool:
        """Store the best plan. False if the run is no longer this try's."""
        if not self.row.update(step=Run.Step.SAVING if is_final else Run.Step.SEARCHING):
            return False
        Checkpoint(run_id=self.run_id, data=best, is_final=is_final).save()
        return True

    def fail(self, reason: str) -> None:
        if self.row.end(Run.State.FAILED, failure=reason):
            logger.warning("%s failed: %s", self, reason)

    @transaction.atomic
    def interrupt(self, cause: str, *, is_fault: bool = True) -> None:
        """Put the run back to wait for another try, or fail it if this fault was one too many."""
        run = self.row.select_for_update(no_key=True).only("failed_tries", "setbacks").first()
        if run is None:
            return
        tries = run.failed_tries + is_fault
        if tries >= MOST_TRIES:
            self.row.update(failed_tries=tries)
            self.fail(f"{cause} It is not tried again, after {MOST_TRIES} tries.")
            return
        has_plan = Checkpoint.objects.filter(run=run).exists()
        sequel = "It goes on from its last saved plan." if has_plan else "It begins again."
        setback = f"{timezone.localtime():%H:%M:%S}: {cause} {sequel}"
        self.row.update(state=Run.State.QUEUED, step="", failed_tries=tries, setbacks=[*run.setbacks, setback])
        logger.warning("%s was interrupted: %s %s", self, cause, sequel)


def claim(run_id: int) -> Attempt | None:
    """Of any number of workers handed the same run, exactly one changes the row."""
    waiting = Run.objects.filter(pk=run_id).waiting()
    last = waiting.values_list("attempt", flat=True).first()
    if last is None:
        return None
    is_ours = waiting.filter(attempt=last).update(
        state=Run.State.RUNNING,
        step=Run.Step.PREPARING,
        attempt=last + 1,
        started_at=Coalesce("started_at", Now()),
        heartbeat_at=Now(),
    )
    return Attempt(run_id, last + 1) if is_ours else None


def requeue_dead_runs() -> None:
    dead = Run.objects.silent_for(timing.DEAD_AFTER_SECONDS)
    if not dead.exists():  # looking must not take SQLite's write lock
        return
    with transaction.atomic():
        for run_id, number in dead.select_for_update(skip_locked=True, no_key=True).values_list("pk", "attempt"):
            Attempt(run_id, number).interrupt(f"The {carrier()} that had the run stopped answering.")
