"""How bookings are delivering, and what managers decided about those that fell short."""

from typing import Any, NamedTuple

from django.conf import settings
from django.db import models

from core.money import MoneyField
from core.records import from_columns, values_of
from engine.risk.delivery import Tally
from planning.models.bookings import Booking

JSON_VERSION = 1  # of `figures` and `spots`


class OfferedSpot(NamedTuple):
    show: str
    week: int
    day: int
    number: int
    seconds: int
    viewers: float
    value: float


def stored_tally(tally: Tally) -> dict[str, Any]:
    return {"version": JSON_VERSION} | tally._asdict()


def read_tally(figures: dict[str, Any]) -> Tally:
    return Tally(*values_of(figures, Tally._fields, version=JSON_VERSION))


class DeliveryTotal(models.Model):
    """A cached Tally of a booking's spots, valid while `data_version` matches the booking's."""

    booking = models.OneToOneField(Booking, on_delete=models.CASCADE, primary_key=True, related_name="+")
    data_version = models.TextField()
    figures = models.JSONField()

    def __str__(self) -> str:
        return f"Total of {self.booking}"


class MakeGoodOffer(models.Model):
    """The make-goods that were last found for a booking. It holds nothing until a manager books it."""

    booking = models.OneToOneField(Booking, on_delete=models.CASCADE, related_name="+")
    data_version = models.TextField()  # of the booking and its breaks, when they were found
    availability_version = models.TextField()  # of what other requests held or were planned to
    spots = models.JSONField()  # OfferedSpots, by column
    value = models.FloatField()
    restores = models.BooleanField()
    gap = models.FloatField()  # the share of the value that a longer search might save
    is_hopeless = models.BooleanField()  # proven: no make-goods restore the service level
    clashes = models.PositiveIntegerField()
    figures = models.JSONField()  # the booking's Tally with them

    def __str__(self) -> str:
        return f"Make-goods for {self.booking}"

    @property
    def offered(self) -> list[OfferedSpot]:
        return [OfferedSpot(*row) for row in from_columns(self.spots, OfferedSpot._fields, version=JSON_VERSION)]


class Settlement(models.Model):
    """A manager's choice between make-goods and cash, with the figures that stood side by side."""

    class Choice(models.TextChoices):
        MAKE_GOODS = "make_goods", "Make-goods"
        CASH = "cash", "Cash penalty"

    booking = models.ForeignKey(Booking, on_delete=models.CASCADE, related_name="settlements")
    choice = models.CharField(max_length=10, choices=Choice)
    spot_count = models.PositiveIntegerField()
    scatter_value = MoneyField()
    cash_at_stake = MoneyField()
    chance = models.FloatField()
    chance_with_make_goods = models.FloatField()
    chosen_by = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.SET_NULL, related_name="+")
    chosen_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"{self.get_choice_display()} for {self.booking}"
