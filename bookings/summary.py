"""Bookings as pages show them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from accounts.models import User
from bookings.replacing import offered_spots
from engine.appraisal import RequestAppraisal, appraise_request
from engine.case import Rates, Spot
from inventory.case_breaks import engine_breaks
from inventory.models import Break, Season
from planning.availability.deal_terms import booked_terms
from planning.availability.pins import by_request, pinned_spots
from planning.models import Booking, DisplacedSpot, Pin
from requests_app.cases import season_risk
from requests_app.models import Request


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
