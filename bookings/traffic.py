"""The booked schedule by day and break, as the traffic department airs it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, time
from typing import NamedTuple

from django.db.models import Count, QuerySet, Sum

from inventory.models import Season
from planning.availability.breaks import breaks_between
from planning.models import Booking, Pin
from sheets.cells import Value

HEADER = (
    *("Date", "Show starts", "Show", "Break", "Break seconds", "Unsold seconds"),
    *("Request", "Client", "Product", "Agency", "Category", "Seconds", "Make-good"),
)


class Ad(NamedTuple):
    code: str
    client: str
    product: str
    agency: str | None
    category: str | None
    seconds: int
    make_good: bool


class LoggedBreak(NamedTuple):
    day: date
    starts: time  # of the show
    show: str
    number: int
    seconds: int
    ads: list[Ad]

    @property
    def unsold(self) -> int:
        return self.seconds - sum(ad.seconds for ad in self.ads)


def _booked_between(season: Season, first: date, last: date) -> QuerySet[Pin]:
    return Pin.objects.filter(slot__in=breaks_between(season, first, last), booking__isnull=False)


def totals(season: Season, first: date, last: date) -> dict[str, int]:
    return _booked_between(season, first, last).aggregate(spots=Count("pk"), seconds=Sum("seconds", default=0))


def break_log(season: Season, first: date, last: date) -> list[LoggedBreak]:
    """Every break of these days, sold or not, in the order in which they air."""
    fields = ("request__code", "client__name", "product", "agency__name", "category__name")
    names = {pk: rest for pk, *rest in Booking.objects.filter(request__season=season).values_list("pk", *fields)}
    ads = defaultdict(list)
    pins = _booked_between(season, first, last).order_by("booking")
    for slot, booking, seconds, make_good in pins.values_list("slot", "booking", "seconds", "make_good"):
        if booking in names:  # unless it was approved between the two queries
            ads[slot].append(Ad._make((*names[booking], seconds, make_good)))
    order = ("airing__week", "airing__day", "airing__show__start_time", "airing__show__name", "number")
    rows = breaks_between(season, first, last).order_by(*order).values_list(*order, "seconds", "pk")
    return [
        LoggedBreak(season.date_of(week, day), starts, show, number, seconds, ads[pk])
        for week, day, starts, show, number, seconds, pk in rows
    ]


def log_rows(log: list[LoggedBreak]) -> Iterator[tuple[Value, ...]]:
    """One for each spot, under `HEADER`."""
    for slot in log:
        unsold = slot.unsold
        for ad in slot.ads:
            yield *slot[:5], unsold, *ad[:6], "yes" if ad.make_good else None
