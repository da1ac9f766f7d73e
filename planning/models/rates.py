"""The penalty rates that an admin sets. Audience rates are stored per viewer, as in a case."""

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
