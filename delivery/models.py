"""How bookings are delivering, and what managers decided about those that fell short."""

from django.conf import settings
from django.db import models

from planning.models.bookings import Booking


class DeliveryTotal(models.Model):
    """A copy of a booking's engine.risk.delivery.Tally, which is good while `stamp` is."""

    booking = models.OneToOneField(Booking, on_delete=models.CASCADE, primary_key=True, related_name="+")
    stamp = models.TextField()
    figures = models.JSONField()

    def __str__(self) -> str:
        return f"Total of {self.booking}"


class MakeGoodOffer(models.Model):
    """The make-goods that were last found for a booking. It holds nothing until a manager books it."""

    booking = models.OneToOneField(Booking, on_delete=models.CASCADE, related_name="+")
    stamp = models.TextField()  # of the booking, when they were found
    market = models.TextField()  # and of what other requests held or were planned to
    spots = models.JSONField()  # [show, week, day, number, seconds, viewers, value] each
    value = models.FloatField()
    restores = models.BooleanField()
    gap = models.FloatField()  # the share of the value that a longer search might save
    is_hopeless = models.BooleanField()  # proven: no make-goods restore the service level
    clashes = models.PositiveIntegerField()
    figures = models.JSONField()  # the booking's Tally with them

    def __str__(self) -> str:
        return f"Make-goods for {self.booking}"


class Settlement(models.Model):
    """A manager's choice between make-goods and cash, with the figures that stood side by side."""

    class Choice(models.TextChoices):
        MAKE_GOODS = "make_goods", "Make-goods"
        CASH = "cash", "Cash penalty"

    booking = models.ForeignKey(Booking, on_delete=models.CASCADE, related_name="settlements")
    choice = models.CharField(max_length=10, choices=Choice)
    spot_count = models.PositiveIntegerField()
    scatter_value = models.FloatField()
    cash_at_stake = models.FloatField()
    chance = models.FloatField()
    chance_with_make_goods = models.FloatField()
    chosen_by = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.SET_NULL, related_name="+")
    chosen_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"{self.get_choice_display()} for {self.booking}"
