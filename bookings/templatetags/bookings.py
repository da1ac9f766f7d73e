"""Lets pages of other apps, and of plans, show what is booked."""

from django import template

from accounts.models import User
from accounts.permissions import Permission
from bookings.review import Candidate, priced_candidates
from bookings.summary import with_counts
from inventory.models import Season
from planning.models import Booking, DisplacedSpot, RequestResult
from requests_app.models import Client, Request

register = template.Library()


@register.simple_tag
def booking_of(sales_request: Request) -> Booking | None:
    bookings = Booking.objects.filter(request=sales_request)
    if not bookings.exists():  # far quicker to ask than the counts
        return None
    return with_counts(bookings).select_related("request", "client", "demographic", "approved_by").first()


@register.simple_tag
def candidate_of(result: RequestResult) -> Candidate:
    return priced_candidates(result.plan, [result.pk])[0]


@register.simple_tag
def deals_of(client: Client, season: Season) -> dict[str, int]:
    """How many of the client's requests are `booked`, and how many are `open` to new rates."""
    live = season.requests.exclude(status=Request.Status.WITHDRAWN)
    return {
        "open": live.filter(client=client, booking=None).count(),
        "booked": Booking.objects.filter(request__season=season, client=client).count(),
    }


@register.simple_tag
def displaced_count(user: User, season: object) -> int:
    """Every page asks, so that whichever edit or import displaced them, its manager hears of it at once."""
    if not isinstance(season, Season) or not season.pk or not user.is_authenticated or not user.can(Permission.BOOK):
        return 0
    return DisplacedSpot.objects.filter(booking__request__season=season).count()
