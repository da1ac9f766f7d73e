"""A season's bookings, and one booking's spots."""

from collections import Counter

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, F, Q, Sum
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from bookings.approval import release, release_of
from bookings.summary import visible_bookings, with_counts
from core.errors import refusal_as_message
from core.money import MoneySum
from core.stale import SEEN
from engine.support.wording import counted
from inventory.models import Season
from planning.availability.booked_schedule import booked_schedule
from planning.availability.breaks import season_breaks
from planning.models import Pin
from planning.plans.access import latest_plan
from requests_app.models import Request
from requests_app.posted import get_request
from spelling.names import natural_order

PAGE_SIZE = 50


@permission_required(Permission.SELL)
@require_safe
def booking_list(request: HttpRequest, season_id: int) -> HttpResponse:
    user, season = signed_in_user(request), get_object_or_404(Season, pk=season_id)
    bookings = visible_bookings(user).filter(request__season=season)
    query, only_changed = request.GET.get("q", "").strip(), request.GET.get("show") == "changed"
    changed = Q(request__version__gt=F("request_version"))
    found = bookings.filter(request__in=Request.objects.filter(season=season).search(query)) if query else bookings
    listed = with_counts(found.filter(changed) if only_changed else found).defer("deal_terms", "show_ids")
    listed = listed.select_related("request", "client", "demographic", "approved_by")
    context = {
        "season": season,
        "query": query,
        "only_changed": only_changed,
        "totals": bookings.aggregate(count=Count("pk"), price=MoneySum("price"), changed=Count("pk", filter=changed)),
        "unbooked": season.requests.visible_to(user).submitted().filter(booking=None).count(),
        "page": Paginator(listed.order_by(Lower("client__name"), "pk"), PAGE_SIZE).get_page(request.GET.get("page")),
    }
    if user.can(Permission.SEE_ALL_DEALS):
        sold = Pin.objects.filter(booking__in=bookings).aggregate(seconds=Sum("seconds"))["seconds"] or 0
        capacity = season_breaks(season).aggregate(seconds=Sum("seconds"))["seconds"]
        context |= {"plan": latest_plan(season), "sellout": sold / capacity if capacity else 0}
    return render(request, "bookings/bookings.html", context)


@permission_required(Permission.SELL)
@require_safe
def booked_spots(request: HttpRequest, request_id: int) -> HttpResponse:
    sales_request = get_request(request, request_id)
    own = with_counts(visible_bookings(signed_in_user(request)).filter(request=sales_request))
    booking = own.select_related("client", "demographic", "approved_by", "request__season").first()
    if booking is None:
        messages.info(request, "This request is not booked.")
        return redirect(sales_request)
    spots = booked_schedule(booking)
    counts = Counter((spot.show, spot.week) for spot in spots)
    weeks = range(spots[0].week, spots[-1].week + 1) if spots else range(0)
    shows = sorted({spot.show for spot in spots}, key=natural_order)
    context = {
        "season": sales_request.season,
        "sales_request": sales_request,
        "booking": booking,
        "page": Paginator(spots, 2 * PAGE_SIZE).get_page(request.GET.get("page")),
        "aired": sum(spot.aired for spot in spots),
        "weeks": [(week, sum(counts[show, week] for show in shows)) for week in weeks],
        "rows": [(show, cells, sum(cells)) for show in shows for cells in [[counts[show, week] for week in weeks]]],
        "result_id": sales_request.results.filter(plan__is_what_if=False).values_list("pk", flat=True).last(),
        "release": release_of(booking),
        "displaced": booking.displaced.all(),
    }
    return render(request, "bookings/booked_spots.html", context)


@permission_required(Permission.BOOK)
@require_POST
def release_booking(request: HttpRequest, request_id: int) -> HttpResponse:
    sales_request = get_request(request, request_id)
    with refusal_as_message(request):
        released = release(sales_request, user=signed_in_user(request), seen=request.POST.get(SEEN))
        rest = " Those that have aired stay booked." if sales_request.pins.exclude(booking=None).exists() else ""
        messages.success(request, f"Released {counted(released, 'spot')}.{rest}")
    return redirect(sales_request)
