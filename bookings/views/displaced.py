"""The spots that lost their breaks, and the places found for them."""

from collections import defaultdict

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from bookings.replacing import cancel_and_credit, credit_shown, offered_spots, places_shown
from bookings.summary import prospects
from bookings.tasks import NONE_DISPLACED, book_places_job, chosen_bookings, find_places_job
from core.errors import refusal_as_message
from core.money import MoneySum
from core.numbers import read_ids
from core.stale import SEEN
from engine.support.wording import counted
from inventory.models import Season
from jobs.views import redirect_to_job
from planning.availability.pins import by_request
from planning.models import Booking, DisplacedSpot
from planning.plans.access import latest_plan

PAGE_SIZE = 10


@permission_required(Permission.BOOK)
@require_http_methods(["GET", "HEAD", "POST"])
def displaced_page(request: HttpRequest, season_id: int) -> HttpResponse:
    season = get_object_or_404(Season, pk=season_id)
    bookings = Booking.objects.filter(request__season=season)
    if request.method == "POST":
        one = request.POST.getlist("booking")
        return _act(request, season, read_ids(one) if one else None)
    displaced = DisplacedSpot.objects.filter(booking__request__season=season)
    owing = bookings.filter(pk__in=displaced.values("booking")).order_by("client__name", "pk")
    page = Paginator(owing.select_related("request", "client", "demographic", "category"), PAGE_SIZE).get_page(
        request.GET.get("page")
    )
    shown, spots = list(page), defaultdict(list)
    for spot in displaced.filter(booking__in=shown).select_related("offer__airing__show"):
        offered_on = spot.offer and season.date_of(spot.offer.airing.week, spot.offer.airing.day)
        spots[spot.booking_id].append((spot, season.date_of(spot.week, spot.day), offered_on))
    outlook = prospects(season, shown)
    places = by_request(offered_spots(displaced))
    context = {
        "shown": places_shown(spot for own in places.values() for spot in own),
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
                "credit_shown": credit_shown([spot for spot, *_ in spots[booking.pk]], season.currency),
                "places_shown": places_shown(places[booking.request.code]),
                "prospect": outlook[booking.pk],
            }
            for booking in shown
        ],
    }
    return render(request, "bookings/displaced.html", context)


def _act(request: HttpRequest, season: Season, booking_ids: list[int] | None) -> HttpResponse:
    user, action, here = signed_in_user(request), request.POST.get("action"), request.get_full_path()
    seen = request.POST.get(SEEN)
    if kind := {"find": find_places_job, "book": book_places_job}.get(action or ""):
        arguments = {"season_id": season.pk, "booking_ids": booking_ids} | ({"seen": seen} if action == "book" else {})
        return redirect_to_job(kind.start("Re-placing displaced spots", arguments, user=user, next_url=here))
    if action == "give_up":
        with refusal_as_message(request):
            count = cancel_and_credit(season, chosen_bookings(season.pk, booking_ids), user=user, seen=seen)
            done = f"Cancelled {counted(count, 'spot')}, and credited what was paid."
            messages.success(request, done if count else NONE_DISPLACED)
    return redirect(here)
