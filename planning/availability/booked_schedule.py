"""A booking's spots, with their dates, audiences and prices."""

from collections.abc import Sequence
from datetime import date, time
from decimal import Decimal
from typing import NamedTuple

from engine.case import UNIT_SECONDS
from inventory.aired import aired_flag
from planning.models import Booking


class BookedSpot(NamedTuple):
    day: date
    starts: time  # of the show
    week: int
    show: str
    number: int
    seconds: int
    audience: float  # expected or measured viewers, times its units
    price: Decimal
    make_good: bool
    aired: bool


def booked_schedule(booking: Booking) -> list[BookedSpot]:
    """In the order in which they air."""
    season, demographic = booking.request.season, str(booking.demographic)
    airing = ("slot__airing__week", "slot__airing__day", "slot__airing__show__start_time", "slot__airing__show__name")
    rows = booking.spots.order_by(*airing, "slot__number").values_list(
        *airing, "slot__number", "seconds", "slot__audience", "price", "make_good", aired_flag("slot__")
    )
    return [
        BookedSpot(
            season.date_of(week, day),
            starts,
            week,
            show,
            number,
            seconds,
            _viewers(audience.get(demographic), seconds),
            *rest,
        )
        for week, day, starts, show, number, seconds, audience, *rest in rows
    ]


def _viewers(estimate: Sequence[float] | None, seconds: int) -> float:
    return estimate[0] * seconds / UNIT_SECONDS if estimate else 0.0


def rounding_order(show: str, week: int, day: int, number: int) -> tuple[int, int, str, int]:
    """Spots get a price's odd cents in this order, so that a proposal and its booking agree spot by spot."""
    return week, day, show, number
