import gzip
import json
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

from django.conf import settings
from django.db import models
from django.db.models.functions import Now
from django.urls import reverse

from engine.case import Case
from engine.case_file import parse_case
from engine.plan import Result, relative_gap
from engine.support.collector import collector_paused
from inventory.models import Season
from jobs.models import ACTIVE_STATES, Job

STARVED_BELOW_CORES = 0.75  # even a search on one thread gets more on an idle machine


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


class Reading(NamedTuple):
    """The best cost and the proven bound at one moment of a search."""

    seconds: float
    cost: float
    bound: float | None
    unplaced_seconds: int

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls(result.seconds, result.plan.cost, result.plan.bound, int(result.unplaced_seconds))


def progress_json(readings: Iterable[Reading] = ()) -> dict[str, Any]:
    return {"version": 1, "readings": [reading._asdict() for reading in readings]}


class RunQuerySet(models.QuerySet["Run"]):
    def active(self) -> Self:
        return self.filter(job__state__in=ACTIVE_STATES)

    def real(self) -> Self:
        return self.filter(is_what_if=False)


class Run(models.Model):
    """One search for a plan. Its state, attempts and times are its job's."""

    State = Job.State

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
    job = models.OneToOneField(Job, on_delete=models.PROTECT, related_name="+")
    stop_requested = models.BooleanField(default=False)
    progress = models.JSONField(default=progress_json)
    cores_used = models.FloatField(null=True)  # CPU time over time passed, of a search that ran into its time limit
    created_at = models.DateTimeField(db_default=Now())

    objects = RunQuerySet.as_manager()

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"Run {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("planning:run", args=[self.pk])

    @property
    def state(self) -> str:
        return self.job.state

    @property
    def is_active(self) -> bool:
        return self.job.is_active

    @property
    def failure(self) -> str:
        return self.job.message

    @property
    def cpu_warning(self) -> str:
        if self.cores_used is None or self.cores_used >= STARVED_BELOW_CORES:
            return ""
        return (
            f"The machine was busy, and the search got only {self.cores_used:.0%} of one core. "
            "Its plan may be poorer than usual: run it again when the machine is free, or give it more time."
        )

    @property
    def readings(self) -> list[Reading]:
        return [Reading(**reading) for reading in self.progress["readings"]]

    @property
    def latest(self) -> Reading | None:
        return Reading(**self.progress["readings"][-1]) if self.progress["readings"] else None

    @property
    def elapsed(self) -> float:
        return self.latest.seconds if self.latest else 0.0

    @property
    def gap(self) -> float | None:
        return relative_gap(self.latest.cost, self.latest.bound) if self.latest else None


class Checkpoint(models.Model):
    """An active run's best plan so far, from which another try goes on. It is unchecked, and no page shows it."""

    run = models.OneToOneField(Run, on_delete=models.CASCADE, primary_key=True, related_name="+")
    data = models.BinaryField()  # see planning.runs.checkpoints
    is_final = models.BooleanField()  # the search has ended, and only the saving is left

    def __str__(self) -> str:
        return f"Checkpoint of run {self.pk}"
