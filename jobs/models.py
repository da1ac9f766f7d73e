from datetime import timedelta
from typing import Self

from django.conf import settings
from django.db import models, transaction
from django.db.models.functions import Now
from django.dispatch import Signal
from django.urls import reverse

from jobs import timing

job_ended = Signal()  # sent with `job`, in the transaction that ends it
pruning = Signal()  # sent every few minutes by each server and worker, for apps to delete what has expired


class Queue(models.TextChoices):
    """Each queue has processes of its own, so a job waits only for others of its queue."""

    SHORT = "short"  # somebody is waiting for the answer: a quote
    LONG = "long"  # up to minutes: an import or a forecast
    RUNS = "runs"  # up to hours, on every core


class State(models.TextChoices):
    QUEUED = "queued", "Waiting"
    RUNNING = "running", "Running"
    DONE = "done", "Finished"
    FAILED = "failed", "Failed"
    CANCELLED = "cancelled", "Cancelled"


ACTIVE_STATES = (State.QUEUED, State.RUNNING)


class JobQuerySet(models.QuerySet["Job"]):
    def active(self) -> Self:
        return self.filter(state__in=ACTIVE_STATES)

    def waiting(self) -> Self:
        return self.filter(state=State.QUEUED)

    def running(self) -> Self:
        return self.filter(state=State.RUNNING)

    def silent_for(self, seconds: float) -> Self:
        return self.running().filter(heartbeat_at__lt=Now() - timedelta(seconds=seconds))


class Job(models.Model):
    """One piece of slow work. Its state changes only by conditional updates, and its times are the database's."""

    State = State

    kind = models.CharField(max_length=50)  # see jobs.kinds
    version = models.PositiveSmallIntegerField(default=1)  # of the kind's arguments and result
    arguments = models.JSONField(default=dict)
    queue = models.CharField(max_length=10, choices=Queue, default=Queue.LONG)
    key = models.TextField(blank=True)  # no two active jobs have the same
    timeout = models.FloatField(default=3600)  # the seconds after which an attempt is ended
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    title = models.TextField()  # such as "Importing ratings.csv"
    next_url = models.TextField(blank=True)  # where its page leads when it has ended

    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    step = models.TextField(blank=True)
    share = models.FloatField(null=True)  # how much is done, from 0 to 1
    message = models.TextField(blank=True)  # what came of it, or why it failed
    result = models.JSONField(default=dict)
    attempt = models.PositiveIntegerField(default=0)  # how often it has been claimed
    failed_attempts = models.PositiveSmallIntegerField(default=0)
    interruptions = models.JSONField(default=list)  # a sentence each

    created_at = models.DateTimeField(db_default=Now())
    started_at = models.DateTimeField(null=True)
    heartbeat_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["state", "queue"], name="job_state_and_queue")]
        constraints = [
            models.UniqueConstraint(
                fields=["key"],
                condition=models.Q(state__in=ACTIVE_STATES) & ~models.Q(key=""),
                name="one_active_job_per_key",
            )
        ]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("jobs:job", args=[self.pk])

    @property
    def is_active(self) -> bool:
        return self.state in ACTIVE_STATES

    @transaction.atomic
    def end(self, state: str, *, among: JobQuerySet | None = None, **fields: object) -> bool:
        """End the job if it is still active, and `among` those rows. Returns whether it was."""
        rows = Job.objects.all() if among is None else among
        if ended := rows.filter(pk=self.pk).active().update(state=state, ended_at=Now(), **fields):
            job_ended.send(Job, job=self)
        return bool(ended)


class WorkerQuerySet(models.QuerySet["Worker"]):
    def alive(self) -> Self:
        return self.filter(seen_at__gte=Now() - timedelta(seconds=timing.DEAD_AFTER_SECONDS))


class Worker(models.Model):
    """A `salesplan worker` process. It reports here, so that it can be seen while Redis is down."""

    name = models.TextField(unique=True)
    seen_at = models.DateTimeField()

    objects = WorkerQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name
