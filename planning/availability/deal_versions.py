"""The version of a request that a booking or a proposal stands on. All of its documents come from that one."""

from dataclasses import replace

from planning.models import Booking, RequestResult
from requests_app.models import Client, Request
from requests_app.terms import RequestTerms
from requests_app.versions import unchanged_deals


def booked_version(booking: Booking) -> RequestTerms:
    """Under the names that its client, agency, category, demographic and competitors have today."""
    return replace(
        _terms_at(booking.request, booking.request_version),
        client=str(booking.client or booking.request.client),
        agency=str(booking.agency or ""),
        category=str(booking.category or ""),
        demographic=str(booking.demographic or ""),
        competitors=tuple(map(str, Client.objects.filter(pk__in=booking.competitor_ids))),
    )


def planned_version(result: RequestResult) -> tuple[int, RequestTerms]:
    """Its number and terms: the one that was planned, or the latest if only a phone number or the like differs."""
    request = result.request
    is_same = bool(unchanged_deals({request.pk: (result.request_version, request.version)}))
    number = request.version if is_same else result.request_version
    return number, request.terms if is_same else _terms_at(request, number)


def _terms_at(request: Request, number: int) -> RequestTerms:
    terms = RequestTerms.from_json(request.versions.get(number=number).terms)
    days = dict(request.options.values_list("quarter", "exercised_on"))  # which format 1 lacks
    return replace(
        terms,
        options=tuple(
            replace(each, exercised_on=days.get(each.quarter))
            if each.exercised_percent and not each.exercised_on
            else each
            for each in terms.options
        ),
    )
