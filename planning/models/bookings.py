"""Bookings, their spots, and pins."""

from datetime import date

from django.conf import settings
from django.db import models

from core.formats import deal_title
from core.money import MoneyField
from inventory.models import Break, Demographic, Season
from requests_app.models import Agency, Category, Client, Request


class BookingQuerySet(models.QuerySet["Booking"]):
    def changed(self) -> "BookingQuerySet":
        """Those whose request has a later version, which waits for a manager."""
        return self.filter(request__version__gt=models.F("request_version"))


class Booking(models.Model):
    """A closed deal. Its figures are frozen, and hold whatever becomes of the request or the rates."""

    request = models.OneToOneField(Request, on_delete=models.RESTRICT, related_name="booking")
    plan = models.ForeignKey("planning.Plan", null=True, on_delete=models.SET_NULL, related_name="bookings")
    request_version = models.PositiveIntegerField()
    price = MoneyField()  # the sum of its booked and displaced spots' prices
    guarantee = models.FloatField(null=True)  # viewers: the target, unless the manager booked a lower one
    approved_by = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.SET_NULL, related_name="+")
    approved_at = models.DateTimeField(auto_now_add=True)
    revision = models.PositiveIntegerField(default=0)  # counts later changes to its spots or terms

    # The request as a case file has it, with all of its rates and without its pins. Names can change, so what the
    # terms name is also kept by id: read them through planning.availability.deal_terms.
    deal_terms = models.JSONField()
    show_ids = models.JSONField(default=dict)  # name -> id, for the shows that the terms name
    newest_show_id = models.PositiveBigIntegerField(default=0)  # later shows are open to it only in its dayparts
    dayparts = models.JSONField(default=list)
    client = models.ForeignKey(Client, null=True, on_delete=models.PROTECT, related_name="+")
    product = models.TextField(blank=True)
    agency = models.ForeignKey(Agency, null=True, on_delete=models.PROTECT, related_name="+")
    category = models.ForeignKey(Category, null=True, on_delete=models.PROTECT, related_name="+")
    demographic = models.ForeignKey(Demographic, null=True, on_delete=models.RESTRICT, related_name="+")
    competitor_ids = models.JSONField(default=list)  # of the clients that it names

    objects = BookingQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Booking of {self.request}"

    @property
    def title(self) -> str:
        """Client and product as they are booked, which a waiting change does not alter."""
        return deal_title(self.client, self.product)

    @property
    def cpm(self) -> float | None:
        return 1000 * float(self.price) / self.guarantee if self.guarantee else None

    @property
    def has_change(self) -> bool:
        return self.request.version > self.request_version


class Pin(models.Model):
    """A spot that every run must leave where it is. With a booking, it is a booked spot."""

    request = models.ForeignKey(Request, on_delete=models.CASCADE, related_name="pins")
    slot = models.ForeignKey(Break, on_delete=models.RESTRICT, related_name="pins")
    seconds = models.PositiveIntegerField()
    make_good = models.BooleanField(default=False)
    booking = models.ForeignKey(Booking, null=True, on_delete=models.CASCADE, related_name="spots")
    price = MoneyField(default=0, db_default=0)  # its part of the booking's price

    class Meta:
        constraints = (models.UniqueConstraint(fields=["request", "slot"], name="one_pin_per_request_and_break"),)

    def __str__(self) -> str:
        return f"{self.request} in {self.slot}"


class DisplacedSpot(models.Model):
    """A booked spot that lost its break. The client is owed it until a manager re-places it or cancels it."""

    booking = models.ForeignKey(Booking, on_delete=models.CASCADE, related_name="displaced")
    show = models.TextField()
    week = models.PositiveIntegerField()
    day = models.PositiveSmallIntegerField()
    number = models.PositiveIntegerField()
    seconds = models.PositiveIntegerField()
    make_good = models.BooleanField(default=False)
    price = MoneyField()
    cause = models.TextField()
    offer = models.ForeignKey(Break, null=True, on_delete=models.SET_NULL, related_name="+")  # found, and not yet held

    class Meta:
        ordering = ("week", "day", "show", "number", "pk")

    def __str__(self) -> str:
        return f"{self.seconds} s in {self.show}, week {self.week}"

    @property
    def date(self) -> date:
        return self.booking.request.season.date_of(self.week, self.day)


class SeasonDelivery(models.Model):
    """Made once a season has a booking. From then on its breaks follow the ratings."""

    season = models.OneToOneField(Season, on_delete=models.CASCADE, primary_key=True, related_name="+")
    revision = models.PositiveIntegerField(default=0)  # counts changes to its breaks
    names = models.JSONField(default=list)  # under which its shows and demographics were last looked up
    rehearsed_until = models.DateField(null=True)  # a day yet to come, up to which it is treated as aired
    aired_anyway = models.JSONField(default=list)  # ids of the breaks that had aired before the rehearsal

    def __str__(self) -> str:
        return f"Delivery of {self.season}"
