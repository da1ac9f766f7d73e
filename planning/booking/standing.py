"""Bookings as pages show them."""

from collections.abc import Iterable, Sequence
from datetime import date, time
from typing import NamedTuple

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from accounts.models import User
from engine.appraisal import RequestAppraisal, appraise_request
from engine.case import UNIT_SECONDS, Rates, Spot
from inventory.case_breaks import engine_breaks
from inventory.models import Break, Season
from planning.booking.holdings import pinned_spots
from planning.booking.replacing import offered_spots
from planning.booking.spots import by_request
from planning.booking.terms import booked_terms
from planning.models import Booking, DisplacedSpot, Pin
from requests_app.cases import season_risk
from requests_app.models import Request


class BookedSpot(NamedTuple):
    day: date
    starts: time  # of the show
    week: int
    show: str
    number: int
    seconds: int
    audience: float  # expected or measured viewers, times its units
    price: float
    make_good: bool
    aired: bool


def visible_bookings(user: User) -> QuerySet[Booking]:
    return Booking.objects.filter(request__in=Request.objects.visible_to(user))


def with_counts(bookings: QuerySet[Booking]) -> QuerySet[Booking]:
    """With `ad_count`, `make_good_count` and `displaced_count`."""

    def count(rows: QuerySet[Pin] | QuerySet[DisplacedSpot]) -> Coalesce:
        own = rows.filter(booking=OuterRef("pk")).order_by().values("booking")
        return Coalesce(Subquery(own.annotate(count=Count("pk")).values("count")), 0)

    return bookings.annotate(
        ad_count=count(Pin.objects.filter(make_good=False)),
        make_good_count=count(Pin.objects.filter(make_good=True)),
        displaced_count=count(DisplacedSpot.objects.all()),
    )


def booked_schedule(booking: Booking) -> list[BookedSpot]:
    """In the order in which they air."""
    season, demographic = booking.request.season, str(booking.demographic)
    airing = ("slot__airing__week", "slot__airing__day", "slot__airing__show__start_time", "slot__airing__show__name")
    rows = booking.spots.order_by(*airing, "slot__number").values_list(
        *airing, "slot__number", "seconds", "slot__audience", "price", "make_good", "slot__aired"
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


class Prospect(NamedTuple):
    now: RequestAppraisal
    with_offers: RequestAppraisal


def prospects(season: Season, bookings: Sequence[Booking]) -> dict[int, Prospect]:
    """By booking's id: what its spots deliver, without and with the places found for its displaced ones."""
    pins, displaced = Pin.objects.filter(booking__in=bookings), DisplacedSpot.objects.filter(booking__in=bookings)
    slots = Break.objects.filter(Q(pk__in=pins.values("slot")) | Q(pk__in=displaced.values("offer")))
    breaks = {slot.place: slot for slot in engine_breaks(slots).values()}
    held, offered = by_request(pinned_spots(pins)), by_request(offered_spots(displaced))
    all_terms = booked_terms(bookings, list(season.shows.all()))

    def appraise(booking: Booking, spots: Iterable[Spot]) -> RequestAppraisal:
        terms = all_terms[booking.request_id]
        # An offer is not held, and its break may have lost the estimate since.
        measurable = [spot for spot in spots if terms.demographic in breaks[spot.place].audience]
        return appraise_request(terms, measurable, breaks, Rates(**terms.penalties), season_risk(season))

    return {
        booking.pk: Prospect(appraise(booking, held[code]), appraise(booking, [*held[code], *offered[code]]))
        for booking in bookings
        for code in [all_terms[booking.request_id].id]
    }
