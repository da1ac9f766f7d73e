"""Accepting or declining a change to a booked request."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST

from accounts.access import permission_required, require, signed_in_user
from accounts.permissions import Permission
from bookings import amending
from bookings.approval import release_of
from bookings.forms import AcceptForm, CommentForm
from bookings.summary import with_counts
from bookings.tasks import preview_change_job
from core.errors import Refusal, refusal_as_message
from core.numbers import read_ids
from core.stale import SEEN
from engine.case import Place, Spot
from engine.support.wording import counted
from inventory.aired import has_aired
from inventory.case_breaks import PLACE
from inventory.models import Season
from jobs.models import Job
from jobs.views import job_fragment, shows_result_of
from planning.availability.breaks import season_breaks
from planning.models import Booking
from requests_app.models import Request
from requests_app.posted import get_request
from requests_app.versions import changes_between


@permission_required(Permission.BOOK)
@require_http_methods(["GET", "HEAD", "POST"])
def change_page(request: HttpRequest, request_id: int) -> HttpResponse:
    sales_request = get_request(request, request_id)
    try:
        booking = amending.waiting_change(sales_request)
    except Refusal as error:
        messages.info(request, str(error))
        return redirect(sales_request)
    action = request.POST.get("action")
    decline_form = CommentForm(request.POST if action == "decline" else None)
    accept_form = AcceptForm(sales_request.target, request.POST if action == "accept" else None)
    preview_context = {}
    with refusal_as_message(request):
        if done := _decide(request, sales_request, accept_form, decline_form):
            messages.success(request, done)
            return redirect(sales_request)
        if accept_form.is_bound and "spots" in accept_form.cleaned_data:
            preview_context = _preview(
                amending.assess(booking, _spots(sales_request, accept_form.seconds_by_break())), accept_form
            )
    versions = {each.number: each for each in sales_request.versions.select_related("author")}
    booked, latest = versions[booking.request_version], versions[sales_request.version]
    context = {
        "season": sales_request.season,
        "sales_request": sales_request,
        "booking": with_counts(Booking.objects.filter(pk=booking.pk)).get(),
        "aired": booking.spots.filter(has_aired("slot__")).count(),
        "release": release_of(booking),
        "latest": latest,
        "changes": changes_between(booked.terms, latest.terms, sales_request),
        "decline_form": decline_form,
    }
    return render(request, "bookings/change.html", context | preview_context)


def _decide(request: HttpRequest, sales_request: Request, accept_form: AcceptForm, decline_form: CommentForm) -> str:
    """What was done, if anything."""
    user, version = signed_in_user(request), next(iter(read_ids(request.POST.getlist("version"))), 0)
    seen = request.POST.get(SEEN)
    if decline_form.is_valid():
        amending.decline_change(sales_request, decline_form.cleaned_data["comment"], user=user, version=version)
        return "Declined. The request is back to its booked terms."
    if request.POST.get("action") == "withdraw":
        released = amending.accept_withdrawal(sales_request, user=user, version=version, seen=seen)
        return f"The withdrawal is accepted: {counted(released, 'spot')} released."
    if accept_form.is_valid():
        choices = {name: accept_form.cleaned_data.get(name) for name in ("revision", "guarantee")}
        spots, confirmed = _spots(sales_request, accept_form.seconds_by_break()), accept_form.cleaned_data["confirmed"]
        amending.accept_change(
            sales_request, spots, user=user, version=version, confirmed=confirmed, seen=seen, **choices
        )
        return f"Version {version} is booked."
    return ""


def _spots(sales_request: Request, seconds: dict[int, int]) -> list[Spot]:
    """`seconds` is by break's id."""
    rows = season_breaks(sales_request.season).filter(pk__in=seconds).values_list("pk", *PLACE)
    if len(rows) < len(seconds):
        raise Refusal("A break has been removed since these places were found. Look at the new ones.")
    return [Spot(sales_request.code, Place(*place), seconds[pk]) for pk, *place in rows]


@permission_required(Permission.BOOK)
@require_POST
def preview(request: HttpRequest, request_id: int) -> HttpResponse:
    """The part of the change's page that needs a search."""
    pk, user = get_request(request, request_id).pk, signed_in_user(request)
    next_url = reverse("bookings:booking_change", args=[pk])
    job = preview_change_job.start(
        "Fitting the spots to the new terms", {"request_id": pk}, user=user, next_url=next_url
    )
    return job_fragment(request, job)


@shows_result_of(preview_change_job)
def _found_spots(request: HttpRequest, job: Job) -> HttpResponse:
    require(request, Permission.BOOK)
    sales_request, found = get_request(request, job.arguments["request_id"]), job.result
    context: dict[str, Any] = {"season": sales_request.season, "sales_request": sales_request}
    seconds = {spot["break_id"]: spot["seconds"] for spot in found["spots"]}
    try:
        booking = amending.waiting_change(sales_request, found["version"])
        amendment = amending.assess(booking, _spots(sales_request, seconds))
    except Refusal as error:
        context["refusal"] = str(error)
    else:
        spots = " ".join(f"{pk}:{length}" for pk, length in seconds.items())
        form = AcceptForm(sales_request.target, initial={"revision": found["revision"], "spots": spots})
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
