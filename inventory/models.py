"""What is on sale.

A break holds the audience and price that plans use. The show's values, the week's overrides and the break's own
are what people type, and `inventory.resolve` works the first out from them and from any applied forecast.
"""

from datetime import date, time, timedelta
from typing import NamedTuple

from django.db import models
from django.utils import timezone

from core import formats

MAX_WEEKS = 53
MAX_BREAKS = 60
MAX_BREAK_SECONDS = 3600
WEEKS_PER_QUARTER = 13
NAME_LENGTH = 200


def next_monday() -> date:
    today = timezone.localdate()
    return today + timedelta(days=7 - today.weekday())


class Week(NamedTuple):
    number: int
    monday: date
    sunday: date


class Season(models.Model):
    name = models.CharField(max_length=NAME_LENGTH, unique=True)
    first_monday = models.DateField("first Monday")
    weeks = models.PositiveIntegerField(default=52)
    currency = models.CharField(max_length=3, default="USD")
    note = models.CharField(max_length=300, blank=True)
    risk = models.JSONField(default=dict, blank=True)  # as in a case file; empty means the paper's rule

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def week_numbers(self) -> range:
        return range(1, self.weeks + 1)

    @property
    def last_day(self) -> date:
        return self.date_of(self.weeks, 7)

    def date_of(self, week: int, day: int = 1) -> date:
        return self.first_monday + timedelta(weeks=week - 1, days=day - 1)

    def week_and_day(self, when: date) -> tuple[int, int]:
        weeks, days = divmod((when - self.first_monday).days, 7)
        return weeks + 1, days + 1

    def calendar(self) -> list[Week]:
        return [Week(week, self.date_of(week), self.date_of(week, 7)) for week in self.week_numbers]

    def quarters(self) -> list["Quarter"]:
        return list(self.dated_quarters.all()) or self.standard_quarters()

    def standard_quarters(self) -> list["Quarter"]:
        """Thirteen weeks each. The fourth runs to the season's end, so it takes a 53rd week."""
        starts = [self.date_of(week) for week in self.week_numbers[::WEEKS_PER_QUARTER][:4]]
        ends = [start - timedelta(days=1) for start in starts[1:]] + [self.last_day]
        return [
            Quarter(season=self, number=number, first_day=first, last_day=last)
            for number, (first, last) in enumerate(zip(starts, ends, strict=True), 1)
        ]


class Quarter(models.Model):
    """Stored only where a manager has set dates: use `Season.quarters`."""

    season = models.ForeignKey(Season, models.CASCADE, related_name="dated_quarters")
    number = models.PositiveSmallIntegerField()
    first_day = models.DateField()
    last_day = models.DateField()

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["season", "number"], name="one_quarter_per_number")]

    def __str__(self) -> str:
        return f"Q{self.number}"


class Demographic(models.Model):
    season = models.ForeignKey(Season, models.CASCADE, related_name="demographics")
    name = models.CharField(max_length=NAME_LENGTH)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["season", "name"], name="one_demographic_per_name")]

    def __str__(self) -> str:
        return self.name


class Daypart(models.TextChoices):
    MORNING = "morning", "Morning"
    DAYTIME = "daytime", "Daytime"
    EARLY_FRINGE = "early_fringe", "Early fringe"
    ACCESS = "access", "Prime access"
    PRIME = "prime", "Prime time"
    LATE = "late", "Late night"
    OVERNIGHT = "overnight", "Overnight"
    WEEKEND = "weekend", "Weekend"
    SPORTS = "sports", "Sports"


class Show(models.Model):
    season = models.ForeignKey(Season, models.CASCADE, related_name="shows")
    name = models.CharField(max_length=NAME_LENGTH)
    daypart = models.CharField(max_length=20, choices=Daypart, default=Daypart.PRIME)
    start_time = models.TimeField(default=time(20))
    days = models.JSONField(default=list)  # 1 is Monday
    weeks = models.JSONField(default=list)
    breaks_per_airing = models.PositiveIntegerField(default=4)
    break_seconds = models.PositiveIntegerField(default=120)
    price = models.FloatField(default=0)
    premium = models.FloatField(default=0)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["season", "name"], name="one_show_per_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def schedule_label(self) -> str:
        return f"{formats.day_ranges(self.days)} {self.start_time:%H:%M}"


class Airing(models.Model):
    show = models.ForeignKey(Show, models.CASCADE, related_name="airings")
    week = models.PositiveIntegerField()
    day = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["show", "week", "day"], name="one_airing_per_day")]

    def __str__(self) -> str:
        return f"{self.show}, week {self.week}, {formats.weekday(self.day)}"


class Break(models.Model):
    airing = models.ForeignKey(Airing, models.CASCADE, related_name="breaks")
    number = models.PositiveIntegerField()
    seconds = models.PositiveIntegerField()
    audience = models.JSONField(default=dict)  # demographic's name -> [mean, sd], in viewers
    price = models.FloatField(default=0)  # per 30-second unit, as is the premium
    premium = models.FloatField(default=0)
    aired = models.BooleanField(default=False)  # marked so. Ask inventory.aired, which also goes by the clock.
    # What was set for this break alone: any of "seconds", "price", "premium", and "audience" as above.
    overrides = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["airing", "number"], name="one_break_per_number")]

    def __str__(self) -> str:
        return f"{self.airing}, break {self.number}"


class AudienceEstimate(models.Model):
    """A show's audience in one demographic: for one week, or for all of them if `week` is empty."""

    show = models.ForeignKey(Show, models.CASCADE, related_name="estimates")
    demographic = models.ForeignKey(Demographic, models.CASCADE, related_name="estimates")
    week = models.PositiveIntegerField(null=True)
    mean = models.FloatField()
    sd = models.FloatField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["show", "demographic", "week"], name="one_estimate_per_week"),
            models.UniqueConstraint(
                fields=["show", "demographic"], condition=models.Q(week=None), name="one_estimate_per_show"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.show}, {self.demographic}"


class AppliedForecast(models.Model):
    """The forecast that a show uses in one demographic, wherever nothing is typed.

    While this row exists, the show's own estimate is an override, which later forecasts leave alone. So an override
    that is typed before any forecast is applied has a row too, without figures.
    """

    show = models.ForeignKey(Show, models.CASCADE, related_name="applied_forecasts")
    demographic = models.ForeignKey(Demographic, models.CASCADE, related_name="applied_forecasts")
    made_at = models.DateTimeField(null=True)
    figures = models.JSONField(default=dict)  # inventory.audience_layers.place_key -> [mean, sd]
    average = models.JSONField(null=True)  # [mean, sd], for breaks that are added later
    replaced = models.JSONField(null=True)  # the show's earlier [mean, sd], to go back to

    class Meta:
        constraints = [models.UniqueConstraint(fields=["show", "demographic"], name="one_applied_forecast_per_show")]

    def __str__(self) -> str:
        return f"{self.show}, {self.demographic}"


class WeekRate(models.Model):
    """One week's exception to a show's price or premium. An empty one follows the show."""

    show = models.ForeignKey(Show, models.CASCADE, related_name="week_rates")
    week = models.PositiveIntegerField()
    price = models.FloatField(null=True)
    premium = models.FloatField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["show", "week"], name="one_rate_per_week")]

    def __str__(self) -> str:
        return f"{self.show}, week {self.week}"
