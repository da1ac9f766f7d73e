"""Forecasts and backtests as they were made. Neither changes a plan: `inventory.AppliedForecast` does that."""

from django.db import models
from django.utils import timezone

from inventory.models import AppliedForecast, Demographic, Season, Show


class HistoryChange(models.Model):
    """One for each time that the ratings changed. The last one's id is the history's version."""

    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Ratings changed on {self.at:%d %b %Y}"


class ShowMatch(models.Model):
    """What a manager has said about a show's history. Both are names in the ratings."""

    show = models.OneToOneField(Show, models.CASCADE, related_name="match")
    listed_as = models.TextField(blank=True)  # the same show under another name
    like = models.TextField(blank=True)  # another show, which it borrows from

    def __str__(self) -> str:
        return str(self.show)


class Forecast(models.Model):
    """A season's latest."""

    season = models.OneToOneField(Season, models.CASCADE, related_name="forecast")
    made_at = models.DateTimeField(default=timezone.now)
    risk = models.JSONField(default=dict)
    years_replayed = models.PositiveIntegerField(default=0)
    last_rating = models.DateField()
    # What it was made from, to tell when it is out of date.
    history_version = models.PositiveIntegerField()
    fingerprints = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Forecast for {self.season}"


class ShowForecast(models.Model):
    forecast = models.ForeignKey(Forecast, models.CASCADE, related_name="rows")
    show = models.ForeignKey(Show, models.CASCADE, related_name="forecasts")
    demographic = models.ForeignKey(Demographic, models.CASCADE, related_name="forecasts")
    source = models.CharField(max_length=10)  # as in forecasting.forecast.Basis
    lender = models.TextField(blank=True)  # the show that it borrows from
    airings = models.PositiveIntegerField()  # of its own that were used
    figures = models.JSONField()  # as in AppliedForecast
    average = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["show", "demographic"], name="one_forecast_per_show")]

    def __str__(self) -> str:
        return f"{self.show}, {self.demographic}"

    @property
    def basis(self) -> str:
        return {
            "own": "Its last airing" if self.airings == 1 else f"Its last {self.airings:,} airings",
            "like": f"Borrows from {self.lender}",
            "slot": "Borrows from its time slot",
            "days": "Borrows from shows on its days",
            "network": "Borrows from the whole network",
        }[self.source]

    def as_applied(self) -> AppliedForecast:
        return AppliedForecast(
            show_id=self.show_id,
            demographic_id=self.demographic_id,
            made_at=self.forecast.made_at,
            figures=self.figures,
            average=self.average,
        )


class Backtest(models.Model):
    """The network's latest."""

    made_at = models.DateTimeField(default=timezone.now)
    first_month = models.PositiveSmallIntegerField()
    history_version = models.PositiveIntegerField()
    seasons = models.JSONField(default=list)  # see audiences.backtests

    def __str__(self) -> str:
        return "Backtest of the forecasts"
