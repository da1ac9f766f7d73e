"""Who asks, and what they ask for.

A request's row stores its `RequestTerms`, a column for each. The grids are JSON, as they are read and written whole.
"""

from dataclasses import fields, replace
from datetime import date
from decimal import Decimal
from typing import Any, Self

import msgspec
from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse

from accounts.models import User
from accounts.permissions import Permission
from core.formats import deal_title
from core.money import MoneyField, to_cents
from core.search import search
from inventory.models import NAME_LENGTH, Demographic, Season
from requests_app.limits import MOST_AMOUNT
from requests_app.terms import GoalUnit, OptionTerms, RequestTerms, WeekBasis, cpm_of


class Named(models.Model):
    name = models.CharField(max_length=NAME_LENGTH, unique=True)

    class Meta:
        abstract = True
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Client(Named):
    pass


class Agency(Named):
    class Meta(Named.Meta):
        verbose_name_plural = "agencies"


class Category(Named):
    """Requests in one product category never share a break."""

    class Meta(Named.Meta):
        verbose_name_plural = "categories"


# The terms that are rows of other tables. Every other term is a column of the same name.
_RELATED = ("client", "agency", "category", "demographic", "competitors", "options")
_COLUMNS = [each.name for each in fields(RequestTerms) if each.name not in _RELATED]


class RequestQuerySet(models.QuerySet["Request"]):
    def visible_to(self, user: User) -> Self:
        return self.all() if user.can(Permission.SEE_ALL_DEALS) else self.filter(owner=user)

    def submitted(self) -> Self:
        return self.filter(status=Request.Status.SUBMITTED)

    def with_names(self) -> Self:
        return self.select_related("season", "owner", "client", "agency", "category", "demographic")

    def with_booking(self) -> Self:
        """For pages to show. The planning app owns bookings, and gives a request this relation."""
        return self.select_related("booking").defer("booking__deal_terms", "booking__show_ids")

    def search(self, text: str) -> Self:
        """Those in which every word is found, in any of the fields that name something."""
        names = ("code", "product", "contact", "comments", "client__name", "agency__name", "category__name")
        names_too = ("demographic__name", "owner__username", "owner__first_name", "owner__last_name")
        return search(self, text, *names, *names_too)


class Request(models.Model):
    class Status(models.TextChoices):
        DRAFT = "draft", "Draft"
        SUBMITTED = "submitted", "Submitted"
        RETURNED = "returned", "Sent back"
        WITHDRAWN = "withdrawn", "Withdrawn"

    season = models.ForeignKey(Season, models.CASCADE, related_name="requests")
    code = models.CharField(max_length=NAME_LENGTH)  # its id in a case
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="requests")
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT)
    version = models.PositiveIntegerField(default=0)  # 0 until it is first submitted
    revision = models.PositiveIntegerField(default=0)  # counts every save, drafts too, to catch two edits at once
    updated_at = models.DateTimeField(auto_now=True)
    updated_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    client = models.ForeignKey(Client, models.PROTECT, related_name="requests")
    agency = models.ForeignKey(Agency, models.PROTECT, null=True, related_name="requests")
    product = models.CharField(max_length=NAME_LENGTH, blank=True)
    contact = models.CharField(max_length=NAME_LENGTH, blank=True)
    phone = models.CharField(max_length=50, blank=True)
    email = models.EmailField(blank=True)
    requested_on = models.DateField(null=True)
    comments = models.TextField(blank=True)

    category = models.ForeignKey(Category, models.PROTECT, null=True, related_name="requests")
    competitors = models.ManyToManyField(Client, related_name="named_by")
    conflicts = models.ManyToManyField("self")  # pairs that a case file listed

    demographic = models.ForeignKey(Demographic, models.RESTRICT, null=True, related_name="requests")
    target = models.FloatField(null=True)  # viewers
    service_level = models.FloatField(null=True)
    budget = MoneyField(null=True)
    # Only where `budget` cannot hold a case file's figure exactly, so that the case is written back unchanged.
    unrounded_budget = models.FloatField(null=True)
    no_guarantee = models.BooleanField(default=False)  # tells a draft without a target yet from a deal without one
    ads = models.JSONField(default=dict)  # seconds -> how many
    length_percents = models.JSONField(default=dict)  # seconds -> % of the ads; empty if counts were given
    penalties = models.JSONField(default=dict)  # its own rates, from a case file

    starts_on = models.DateField(null=True)
    ends_on = models.DateField(null=True)
    weeks = models.JSONField(null=True)  # the weeks that are not hiatus; null means all
    week_goals = models.JSONField(default=dict)  # week -> goal
    week_goal_unit = models.CharField(max_length=10, choices=GoalUnit, default=GoalUnit.PERCENT)
    week_basis = models.CharField(max_length=10, choices=WeekBasis, default=WeekBasis.ADS)
    blank_weeks_open = models.BooleanField(default=False)  # even when the week goals take every ad

    show_goals = models.JSONField(default=dict)  # show's id -> goal
    show_goal_unit = models.CharField(max_length=10, choices=GoalUnit, default=GoalUnit.UNITS)
    barred_shows = models.JSONField(default=list)  # shows' ids
    dayparts = models.JSONField(default=list)  # empty means all
    max_per_airing = models.PositiveIntegerField(null=True)

    objects = RequestQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["season", "code"], name="one_request_per_code"),
            models.CheckConstraint(
                condition=~models.Q(status="submitted", demographic=None), name="submitted_has_demographic"
            ),
        ]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("requests_app:detail", args=[self.pk])

    @property
    def title(self) -> str:
        return deal_title(self.client, self.product)

    @property
    def cpm(self) -> Decimal | None:
        return cpm_of(self.budget, self.target)

    @property
    def ad_count(self) -> int:
        return sum(self.ads.values())

    @property
    def terms(self) -> RequestTerms:
        return replace(
            self.planning_terms,
            client=self.client.name,
            agency=str(self.agency or ""),
            competitors=tuple(map(str, self.competitors.all())),
            options=tuple(option.terms for option in self.options.all()),
        )

    @property
    def planning_terms(self) -> RequestTerms:
        """Without the client, agency, competitors and options, which take more queries."""
        values: dict[str, Any] = {name: getattr(self, name) for name in _COLUMNS}
        values |= {"category": str(self.category or ""), "demographic": str(self.demographic or "")}
        if self.unrounded_budget is not None:
            values["budget"] = Decimal(repr(self.unrounded_budget))
        return msgspec.convert(values, RequestTerms, str_keys=True)

    def set_columns(self, terms: RequestTerms) -> None:
        """Take every term that is a column. `services.store` saves them with the rest."""
        as_json = terms.to_json()
        for name in _COLUMNS:
            value = getattr(terms, name)
            setattr(self, name, as_json[name] if isinstance(value, dict | tuple | str) else value)
        self.budget = self.unrounded_budget = None
        if terms.budget is not None:
            self.budget = to_cents(terms.budget)
            if self.budget != terms.budget or self.budget > int(MOST_AMOUNT):  # SQLite keeps 15 digits
                self.unrounded_budget = float(terms.budget)


class Option(models.Model):
    """A request's stored `OptionTerms`."""

    request = models.ForeignKey(Request, models.CASCADE, related_name="options")
    quarter = models.PositiveSmallIntegerField()
    cut_percent = models.FloatField(null=True)
    expand_percent = models.FloatField(null=True)
    deadline = models.DateField()
    exercised_percent = models.FloatField(null=True)  # negative for a cut
    exercised_on = models.DateField(null=True)

    class Meta:
        ordering = ["quarter"]
        constraints = [models.UniqueConstraint(fields=["request", "quarter"], name="one_option_per_quarter")]

    def __str__(self) -> str:
        return f"Q{self.quarter} option"

    @property
    def terms(self) -> OptionTerms:
        return msgspec.convert(self, OptionTerms, from_attributes=True)

    def has_lapsed(self, today: date) -> bool:
        return self.exercised_percent is None and today > self.deadline


class RequestVersion(models.Model):
    """A request as it stood after one change. Never edited."""

    class Action(models.TextChoices):
        SUBMITTED = "submitted", "Submitted"
        LOADED = "loaded", "Loaded from a case file"
        CHANGED = "changed", "Changed"
        OPTION = "option", "Option exercised"
        RETURNED = "returned", "Sent back"
        DECLINED = "declined", "Change declined"
        WITHDRAWN = "withdrawn", "Withdrawn"

    request = models.ForeignKey(Request, models.CASCADE, related_name="versions")
    number = models.PositiveIntegerField()
    action = models.CharField(max_length=10, choices=Action)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    terms = models.JSONField(encoder=DjangoJSONEncoder)  # a requests_app.versions.Snapshot
    comment = models.TextField(blank=True)  # a manager's reason for sending it back or declining a change

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["request", "number"], name="one_version_per_number")]

    def __str__(self) -> str:
        return f"Version {self.number}"
