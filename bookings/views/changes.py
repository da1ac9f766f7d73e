"""Accepting or declining a change to a booked request."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from bookings import amending
from bookings.forms import AcceptForm, CommentForm, posted_ids
from bookings.summary import with_counts
from engine.case import Place, Spot
from engine.wording import counted
from inventory.case_breaks import PLACE
from inventory.models import Season
from planning.availability.breaks import season_breaks
from planning.errors import PlanningError
from planning.models import Booking
from requests_app.errors import RequestError
from requests_app.models import Request
from requests_app.posted import get_request
from requests_app.versions import changes_between


@permission_required(Permission.BOOK)
@require_http_methods(["GET", "HEAD", "POST"])
def change_page(request: HttpRequest, request_id: int) -> HttpResponse:
    sales_request = get_request(request, request_id)
    try:
        booking = amending.waiting_change(sales_request)
    except PlanningError as error:
        messages.info(request, str(error))
        return redirect(sales_request)
    action = request.POST.get("action")
    decline_form = CommentForm(request.POST if action == "decline" else None)
    accept_form = AcceptForm(sales_request.target, request.POST if action == "accept" else None)
    preview_context = {}
    try:
        if done := _decide(request, sales_request, accept_form, decline_form):
            messages.success(request, done)
            return redirect(sales_request)
        if accept_form.is_bound and "spots" in accept_form.cleaned_data:
            preview_context = _preview(amending.assess(booking, _spots(sales_request, accept_form)), accept_form)
    except (PlanningError, RequestError) as error:
        messages.error(request, str(error))
    versions = {each.number: each for each in sales_request.versions.select_related("author")}
    booked, latest = versions[booking.request_version], versions[sales_request.version]
    context = {
        "season": sales_request.season,
        "sales_request": sales_request,
        "booking": with_counts(Booking.objects.filter(pk=booking.pk)).get(),
        "aired": booking.spots.filter(slot__aired=True).count(),
        "latest": latest,
        "changes": changes_between(booked.terms, latest.terms, sales_request),
        "decline_form": decline_form,
    }
    return render(request, "bookings/change.html", context | preview_context)


def _decide(request: HttpRequest, sales_request: Request, accept_form: AcceptForm, decline_form: CommentForm) -> str:
    """What was done, if anything."""
    user, version = signed_in_user(request), next(iter(posted_ids(request.POST.getlist("version"))), 0)
    if decline_form.is_valid():
        amending.decline_change(sales_request, decline_form.cleaned_data["comment"], user=user, version=version)
        return "Declined. The request is back to its booked terms."
    if request.POST.get("action") == "withdraw":
        released = amending.accept_withdrawal(sales_request, user=user, version=version)
        return f"The withdrawal is accepted: {counted(released, 'spot')} released."
    if accept_form.is_valid():
        choices = {name: accept_form.cleaned_data.get(name) for name in ("revision", "guarantee")}
        spots, confirmed = _spots(sales_request, accept_form), accept_form.cleaned_data["confirmed"]
        amending.accept_change(sales_request, spots, user=user, version=version, confirmed=confirmed, **choices)
        return f"Version {version} is booked."
    return ""


def _spots(sales_request: Request, form: AcceptForm) -> list[Spot]:
    seconds = form.seconds_by_break()
    rows = season_breaks(sales_request.season).filter(pk__in=seconds).values_list("pk", *PLACE)
    if len(rows) < len(seconds):
        raise PlanningError("A break has been removed since these places were found. Look at the new ones.")
    return [Spot(sales_request.code, Place(*place), seconds[pk]) for pk, *place in rows]


@permission_required(Permission.BOOK)
@require_safe
def preview(request: HttpRequest, request_id: int) -> HttpResponse:
    """The part of the change's page that needs a search."""
    sales_request = get_request(request, request_id)
    context: dict[str, Any] = {"season": sales_request.season, "sales_request": sales_request}
    try:
        booking = amending.waiting_change(sales_request)
        amendment = amending.propose(booking)
    except PlanningError as error:
        context["refusal"] = str(error)
    else:
        ids = amendment.occupancy.break_ids
        spots = " ".join(f"{ids[spot.place]}:{spot.seconds}" for spot in amendment.paid_spots)
        form = AcceptForm(sales_request.target, initial={"revision": booking.revision, "spots": spots})
        context |= _preview(amendment, form) | {"booking": booking}
    return render(request, "bookings/_change_spots.html", context)


def _preview(amendment: amending.Amendment, form: AcceptForm) -> dict[str, Any]:
    season = amendment.booking.request.season
    return {
        "amendment": amendment,
        "form": form,
        "concerns": amendment.figures.concerns(season.currency),
        "dropped": _dated(season, amendment.dropped),
        "added": _dated(season, dict.fromkeys(amendment.added, "")),
    }


def _dated(season: Season, reasons: dict[Spot, str]) -> list[tuple[object, Spot, str]]:
    return sorted((season.date_of(spot.place.week, spot.place.day), spot, why) for spot, why in reasons.items())
