"""What an admin sets: penalty rates and the legal terms. Audience rates are stored per viewer, as in a case."""

from django.conf import settings
from django.db import models

from inventory.models import Season
from requests_app.models import Client


class SeasonRates(models.Model):
    season = models.OneToOneField(Season, on_delete=models.CASCADE, related_name="rates")
    audience_short = models.FloatField()
    audience_over = models.FloatField()
    week_short = models.FloatField()
    week_over = models.FloatField()
    show_short = models.FloatField()
    show_over = models.FloatField()
    budget_short = models.FloatField()
    budget_over = models.FloatField()
    premium = models.FloatField()

    def __str__(self) -> str:
        return f"Rates of {self.season}"


class ClientRates(models.Model):
    """One client's rates in one season. Where a rate is empty, the season's holds."""

    season = models.ForeignKey(Season, on_delete=models.CASCADE, related_name="client_rates")
    client = models.ForeignKey(Client, on_delete=models.CASCADE, related_name="rates")
    audience_short = models.FloatField(null=True)
    audience_over = models.FloatField(null=True)
    week_short = models.FloatField(null=True)
    week_over = models.FloatField(null=True)
    show_short = models.FloatField(null=True)
    show_over = models.FloatField(null=True)
    budget_short = models.FloatField(null=True)
    budget_over = models.FloatField(null=True)
    premium = models.FloatField(null=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["season", "client"], name="one_set_of_rates_per_client"),)

    def __str__(self) -> str:
        return f"Rates of {self.client} in {self.season}"


class LegalTerms(models.Model):
    """One wording of the terms that proposals carry. The newest holds, and the others are its history."""

    text = models.TextField(blank=True)
    written_by = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.SET_NULL, related_name="+")
    written_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"Legal terms of {self.written_at:%Y-%m-%d}"
