"""A saved plan. It holds the engine's figures and its own copy of the breaks, so later edits cannot alter it."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse

from core.formats import deal_title
from core.records import from_columns, to_columns
from engine.appraisal import Goal, exceeds_budget, misses_service_level
from engine.case import UNIT_SECONDS, Place
from engine.plan import relative_gap
from inventory.models import Season
from planning.models.runs import FrozenCase, Run
from requests_app.models import Request


class Plan(models.Model):
    season = models.ForeignKey(Season, on_delete=models.CASCADE, related_name="plans")
    run = models.OneToOneField(Run, null=True, on_delete=models.CASCADE, related_name="plan")  # None if edited by hand
    case = models.ForeignKey(FrozenCase, on_delete=models.CASCADE, related_name="plans")
    created_at = models.DateTimeField(auto_now_add=True)
    is_what_if = models.BooleanField(default=False)  # made from other data than the season's, and never booked
    assumptions = models.JSONField(default=list)  # a what-if's, a sentence each
    # The plan that this one is a re-plan, a what-if or an edited version of.
    parent = models.ForeignKey("self", null=True, on_delete=models.SET_NULL, related_name="children")
    moved = models.PositiveIntegerField(default=0)  # spots that are elsewhere in the parent
    edited_by = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.SET_NULL, related_name="+")
    edits = models.JSONField(default=list)  # a sentence each
    was_approved = models.BooleanField(default=False)  # in part or whole, even if released since
    first_monday = models.DateField()
    week_count = models.PositiveIntegerField()
    currency = models.CharField(max_length=10)
    ending = models.CharField(max_length=20)  # the engine's, or "no time" if the time limit left none to search
    search_seconds = models.FloatField()
    cost = models.FloatField()
    bound = models.FloatField(null=True)
    costs = models.JSONField()  # by kind, as engine.appraisal.Cost
    placed_ads = models.PositiveIntegerField()
    unplaced_ads = models.PositiveIntegerField()
    unplaced_seconds = models.PositiveBigIntegerField()
    least_unplaced_seconds = models.PositiveBigIntegerField()
    sold_seconds = models.PositiveBigIntegerField()
    capacity_seconds = models.PositiveBigIntegerField()
    revenue = models.FloatField()
    premium = models.FloatField()
    scatter_seconds = models.PositiveBigIntegerField()
    scatter_price = models.FloatField()
    scatter_premium = models.FloatField()

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"Plan {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("planning:plan", args=[self.pk])

    def day_date(self, week: int, day: int = 1) -> date:
        return self.first_monday + timedelta(weeks=week - 1, days=day - 1)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.bound)

    @property
    def unavoidable(self) -> float | None:
        """The part of the cost that is proven to be in every plan."""
        return None if self.bound is None else min(max(self.bound, 0.0), self.cost)

    @property
    def avoidable(self) -> float | None:
        """The most that a better plan could save."""
        return None if self.unavoidable is None else self.cost - self.unavoidable

    @property
    def sellout(self) -> float:
        return self.sold_seconds / self.capacity_seconds if self.capacity_seconds else 0.0


class PlanSnapshot(models.Model):
    """A copy of the plan and its case that is quick to load: see engine.analysis.snapshot."""

    plan = models.OneToOneField(Plan, on_delete=models.CASCADE, primary_key=True, related_name="+")
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"Snapshot of plan {self.pk}"


class Draft(models.Model):
    """One manager's edits of a plan, until they are saved as a new version."""

    plan = models.ForeignKey(Plan, on_delete=models.CASCADE, related_name="drafts")
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.CASCADE, related_name="+")
    steps = models.JSONField(default=list)  # see planning.edits.draft_plan.Step

    class Meta:
        constraints = (models.UniqueConstraint(fields=["plan", "owner"], name="one_draft_per_plan_and_owner"),)

    def __str__(self) -> str:
        return f"Edits of {self.plan}"


GOALS_VERSION = 1


def stored_goals(goals: Mapping[Any, Goal], key: str) -> dict[str, Any]:
    """A result's goals by "week" or by "show", as they are stored."""
    return to_columns((key, *Goal._fields), ((name, *goal) for name, goal in goals.items()), version=GOALS_VERSION)


def _goals(stored: Mapping[str, Any], key: str) -> dict[Any, Goal]:
    return {name: Goal(*goal) for name, *goal in from_columns(stored, (key, *Goal._fields), version=GOALS_VERSION)}


class RequestResult(models.Model):
    """One request's share of a plan. Audiences are in viewers."""

    plan = models.ForeignKey(Plan, on_delete=models.CASCADE, related_name="results")
    request = models.ForeignKey(Request, on_delete=models.CASCADE, related_name="results")
    request_version = models.PositiveIntegerField()
    key = models.TextField()  # the request's id in the case
    client_name = models.TextField()
    product = models.TextField(blank=True)
    demographic = models.TextField()
    target = models.FloatField(null=True)
    service_level = models.FloatField(null=True)
    budget = models.FloatField(null=True)
    week_basis = models.CharField(max_length=10)
    open_weeks = models.JSONField()  # the weeks in which it may air
    expected_audience = models.FloatField()
    safe_audience = models.FloatField()
    chance = models.FloatField(null=True)
    price = models.FloatField()
    cpm = models.FloatField(null=True)
    premium = models.FloatField()
    cost = models.FloatField()
    costs = models.JSONField()
    placed_ads = models.PositiveIntegerField()
    unplaced_ads = models.PositiveIntegerField()
    weeks = models.JSONField()  # see `stored_goals`
    shows = models.JSONField()
    # For each length: seconds, count, a `reason` that names nobody, and a `named_reason` for managers.
    unplaced = models.JSONField()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["plan", "request"], name="one_result_per_plan_and_request"),)

    def __str__(self) -> str:
        return deal_title(self.client_name, self.product)

    def get_absolute_url(self) -> str:
        return reverse("planning:result", args=[self.pk])

    def newer(self) -> "RequestResult | None":
        """The request's result in the latest real plan, if that came after this one."""
        later = self.request.results.filter(plan_id__gt=self.plan_id, plan__is_what_if=False)
        return later.order_by("-plan_id").first()

    @property
    def ordered_ads(self) -> int:
        return self.placed_ads + self.unplaced_ads

    @property
    def is_short(self) -> bool:
        return misses_service_level(self.chance, self.service_level)

    @property
    def is_over_budget(self) -> bool:
        return exceeds_budget(self.price, self.budget)

    @property
    def week_goals(self) -> dict[int, Goal]:
        return _goals(self.weeks, "week")

    @property
    def show_goals(self) -> dict[str, Goal]:
        return _goals(self.shows, "show")


class PlannedBreak(models.Model):
    """A break as the plan's case had it."""

    plan = models.ForeignKey(Plan, on_delete=models.CASCADE, related_name="breaks", db_index=False)
    show = models.TextField()
    week = models.PositiveIntegerField()
    day = models.PositiveSmallIntegerField()
    number = models.PositiveIntegerField()
    time = models.TimeField(null=True)  # when the show starts
    seconds = models.PositiveIntegerField()
    sold_seconds = models.PositiveIntegerField()

    class Meta:
        indexes = (models.Index(fields=["plan", "week"], name="planned_breaks_by_week"),)

    def __str__(self) -> str:
        return str(self.place)

    @property
    def place(self) -> Place:
        return Place(self.show, self.week, self.day, self.number)


class PlannedSpot(models.Model):
    # Written once, in the transaction that writes what they point to. Having PostgreSQL check each row's two keys
    # took over a quarter of the time to save a network's plan.
    result = models.ForeignKey(RequestResult, on_delete=models.CASCADE, related_name="spots", db_constraint=False)
    slot = models.ForeignKey(PlannedBreak, on_delete=models.CASCADE, related_name="spots", db_constraint=False)
    seconds = models.PositiveIntegerField()
    make_good = models.BooleanField(default=False)
    audience = models.FloatField()  # expected viewers, times its units
    price = models.FloatField()

    def __str__(self) -> str:
        return f"{self.result} in {self.slot}"

    @property
    def units(self) -> float:
        return self.seconds / UNIT_SECONDS
