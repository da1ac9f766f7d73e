import gzip
import json
from datetime import timedelta

from django.conf import settings
from django.db import models, transaction
from django.db.models.functions import Now
from django.urls import reverse

from engine.case import Case
from engine.case_file import parse_case
from engine.collector import collector_paused
from engine.plan import relative_gap
from inventory.models import Season
from planning.runs import timing
from planning.runs.search_files import Reading


class FrozenCase(models.Model):
    """A season as it stood at one moment, so that its plans stay readable and repeatable."""

    season = models.ForeignKey(Season, on_delete=models.CASCADE, related_name="+")
    compressed_file = models.BinaryField()
    # Which requests, inventory and rates it was made from: see planning.cases.changes.
    sources = models.JSONField()

    def __str__(self) -> str:
        return f"Case {self.pk}"

    def file_bytes(self) -> bytes:
        return gzip.decompress(self.compressed_file)

    @collector_paused()
    def load(self) -> Case:
        return parse_case(json.loads(self.file_bytes()), check_names=False)


class RunState(models.TextChoices):
    QUEUED = "queued", "Waiting"
    RUNNING = "running", "Running"
    DONE = "done", "Finished"
    FAILED = "failed", "Failed"
    CANCELLED = "cancelled", "Cancelled"


ACTIVE_STATES = (RunState.QUEUED, RunState.RUNNING)


class RunQuerySet(models.QuerySet["Run"]):
    def active(self) -> "RunQuerySet":
        return self.filter(state__in=ACTIVE_STATES)

    def real(self) -> "RunQuerySet":
        return self.filter(is_what_if=False)

    def running(self) -> "RunQuerySet":
        return self.filter(state=RunState.RUNNING)

    def waiting(self) -> "RunQuerySet":
        return self.filter(state=RunState.QUEUED)

    def silent_for(self, seconds: float) -> "RunQuerySet":
        return self.running().filter(heartbeat_at__lt=Now() - timedelta(seconds=seconds))

    @transaction.atomic
    def end(self, state: RunState, **fields: object) -> int:
        ended = self.active().update(state=state, ended_at=Now(), **fields)
        Checkpoint.objects.exclude(run__state__in=ACTIVE_STATES).delete()
        return ended


class Run(models.Model):
    """One search for a plan. The row is the truth, and its state changes only by conditional updates.

    Times come from the database's clock, which the server and every worker share.
    """

    State = RunState

    class Step(models.TextChoices):
        PREPARING = "preparing", "Looking for a first plan"
        SEARCHING = "searching", "Improving the plan"
        SAVING = "saving", "Checking and saving the plan"

    season = models.ForeignKey(Season, on_delete=models.CASCADE, related_name="runs")
    case = models.ForeignKey(FrozenCase, on_delete=models.CASCADE, related_name="runs")
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.SET_NULL, related_name="+")
    time_limit = models.FloatField()
    seed = models.PositiveIntegerField(default=0)
    # When planning again: the plan whose spots stay put, unless a move saves more than the move cost.
    start = models.ForeignKey("planning.Plan", null=True, on_delete=models.SET_NULL, related_name="+")
    move_cost = models.FloatField(null=True)  # None with a start: the run owes that plan nothing but its case
    is_what_if = models.BooleanField(default=False)
    assumptions = models.JSONField(default=list)  # how a what-if's case departs from the season's, a sentence each
    unmoved_cost = models.FloatField(null=True)  # a what-if's penalty if no spot of its start moved
    state = models.CharField(max_length=12, choices=RunState.choices, default=RunState.QUEUED)
    step = models.CharField(max_length=12, choices=Step.choices, blank=True)
    stop_requested = models.BooleanField(default=False)
    progress = models.JSONField(default=list)
    failure = models.TextField(blank=True)
    attempt = models.PositiveIntegerField(default=0)  # how often it has been claimed: see planning.runs.attempts
    failed_tries = models.PositiveSmallIntegerField(default=0)
    setbacks = models.JSONField(default=list)  # what interrupted it, a sentence each
    created_at = models.DateTimeField(db_default=Now())
    started_at = models.DateTimeField(null=True)
    heartbeat_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)

    objects = RunQuerySet.as_manager()

    class Meta:
        ordering = ("-pk",)
        constraints = (
            models.UniqueConstraint(
                fields=["season"],
                condition=models.Q(state__in=ACTIVE_STATES, is_what_if=False),
                name="one_active_run_per_season",
            ),
        )

    def __str__(self) -> str:
        return f"Run {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("planning:run", args=[self.pk])

    @property
    def is_active(self) -> bool:
        return self.state in ACTIVE_STATES

    @property
    def readings(self) -> list[Reading]:
        return [Reading(*reading) for reading in self.progress]

    @property
    def latest(self) -> Reading | None:
        return Reading(*self.progress[-1]) if self.progress else None

    @property
    def elapsed(self) -> float:
        return self.latest.seconds if self.latest else 0.0

    @property
    def gap(self) -> float | None:
        return relative_gap(self.latest.cost, self.latest.bound) if self.latest else None


class Checkpoint(models.Model):
    """An active run's best plan so far, from which another try goes on. It is unchecked, and no page shows it."""

    run = models.OneToOneField(Run, on_delete=models.CASCADE, primary_key=True, related_name="+")
    data = models.BinaryField()  # see planning.runs.search_files.pack
    is_final = models.BooleanField()  # the search has ended, and only the saving is left

    def __str__(self) -> str:
        return f"Checkpoint of run {self.pk}"


class WorkerQuerySet(models.QuerySet["Worker"]):
    def alive(self) -> "WorkerQuerySet":
        return self.filter(seen_at__gte=Now() - timedelta(seconds=timing.DEAD_AFTER_SECONDS))


class Worker(models.Model):
    """A `salesplan worker` process. It reports here, so that it can be seen while Redis is down."""

    name = models.TextField(unique=True)
    seen_at = models.DateTimeField()

    objects = WorkerQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name
