"""What is sold, and what may not move."""

from django.conf import settings
from django.db import models

from inventory.models import Break
from requests_app.models import Request


class Booking(models.Model):
    """A closed deal. Its figures are frozen, and hold whatever becomes of the request or the rates."""

    request = models.OneToOneField(Request, on_delete=models.RESTRICT, related_name="booking")
    plan = models.ForeignKey("planning.Plan", null=True, on_delete=models.SET_NULL, related_name="bookings")
    request_version = models.PositiveIntegerField()
    terms = models.JSONField()  # the request as a case file has it, with all of its rates and without its pins
    price = models.FloatField()
    guarantee = models.FloatField(null=True)  # viewers: the target, unless the manager booked a lower one
    approved_by = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.SET_NULL, related_name="+")
    approved_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Booking of {self.request}"


class Pin(models.Model):
    """A spot that every run must leave where it is. With a booking, it is a booked spot."""

    request = models.ForeignKey(Request, on_delete=models.CASCADE, related_name="pins")
    slot = models.ForeignKey(Break, on_delete=models.RESTRICT, related_name="pins")
    seconds = models.PositiveIntegerField()
    make_good = models.BooleanField(default=False)
    booking = models.ForeignKey(Booking, null=True, on_delete=models.CASCADE, related_name="spots")

    class Meta:
        constraints = (models.UniqueConstraint(fields=["request", "slot"], name="one_pin_per_request_and_break"),)

    def __str__(self) -> str:
        return f"{self.request} in {self.slot}"
