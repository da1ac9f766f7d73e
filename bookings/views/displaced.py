"""The spots that lost their breaks, and the places found for them."""

from collections import defaultdict

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from bookings.forms import posted_ids
from bookings.replacing import book_places, cancel_and_credit, find_places
from bookings.summary import prospects
from core.money import MoneySum
from engine.wording import counted
from inventory.models import Season
from jobs.running import JobError, Outcome, Report, start_job
from planning.errors import PlanningError
from planning.models import Booking, DisplacedSpot
from planning.plans.access import latest_plan

PAGE_SIZE = 10
NONE_DISPLACED = "No spot is displaced."


@permission_required(Permission.BOOK)
@require_http_methods(["GET", "HEAD", "POST"])
def displaced_page(request: HttpRequest, season_id: int) -> HttpResponse:
    season = get_object_or_404(Season, pk=season_id)
    bookings = Booking.objects.filter(request__season=season)
    if request.method == "POST":
        one = request.POST.getlist("booking")
        return _act(request, season, bookings.filter(pk__in=posted_ids(one)) if one else bookings)
    displaced = DisplacedSpot.objects.filter(booking__request__season=season)
    owing = bookings.filter(pk__in=displaced.values("booking")).order_by("request__client__name", "pk")
    page = Paginator(owing.select_related("request__client", "demographic", "category"), PAGE_SIZE).get_page(
        request.GET.get("page")
    )
    shown, spots = list(page), defaultdict(list)
    for spot in displaced.filter(booking__in=shown).select_related("offer__airing__show"):
        offered_on = spot.offer and season.date_of(spot.offer.airing.week, spot.offer.airing.day)
        spots[spot.booking_id].append((spot, season.date_of(spot.week, spot.day), offered_on))
    outlook = prospects(season, shown)
    context = {
        "season": season,
        "plan": latest_plan(season),
        "page": page,
        "totals": displaced.aggregate(count=Count("pk"), offered=Count("offer"), price=MoneySum("price")),
        "groups": [
            {
                "booking": booking,
                "spots": spots[booking.pk],
                "offered": sum(bool(offered_on) for *_, offered_on in spots[booking.pk]),
                "price": sum(spot.price for spot, *_ in spots[booking.pk]),
                "prospect": outlook[booking.pk],
            }
            for booking in shown
        ],
    }
    return render(request, "bookings/displaced.html", context)


def _act(request: HttpRequest, season: Season, bookings: QuerySet[Booking]) -> HttpResponse:
    user, action, here = signed_in_user(request), request.POST.get("action"), request.get_full_path()

    def find(report: Report) -> Outcome:
        report("Looking for legal breaks", None)
        found, wanted = find_places(season, bookings)
        if not found:
            return Outcome("No legal break is left for these spots." if wanted else NONE_DISPLACED)
        return Outcome(
            f"Found places for {found:,} of {counted(wanted, 'spot')}. They are not held until you book them."
        )

    def book(report: Report) -> Outcome:
        report("Checking the hard rules and booking the spots", None)
        try:
            count = book_places(season, bookings, user=user)
        except PlanningError as error:
            raise JobError(str(error)) from None
        return Outcome(f"Re-placed {counted(count, 'spot')}." if count else "No places were waiting to be booked.")

    if action in ("find", "book"):
        return redirect(
            start_job("Re-placing displaced spots", find if action == "find" else book, user=user, next_url=here)
        )
    if action == "give_up":
        count = cancel_and_credit(season, bookings, user=user)
        messages.success(
            request, f"Cancelled {counted(count, 'spot')}, and credited what was paid." if count else NONE_DISPLACED
        )
    return redirect(here)
