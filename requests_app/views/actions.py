"""The buttons on a request's page."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from core.errors import Refusal
from core.repeats import once
from core.stale import SEEN
from engine.support.wording import figure
from requests_app.forms import ExerciseForm
from requests_app.options import exercise_option
from requests_app.posted import get_request
from requests_app.services import copy_request, delete_draft, withdraw_request
from requests_app.views.pages import render_detail, render_refusal


@permission_required(Permission.SELL)
@require_POST
@once
def copy(request: HttpRequest, request_id: int) -> HttpResponse:
    source = get_request(request, request_id)
    draft = copy_request(source, user=signed_in_user(request))
    messages.success(request, f"This draft is a copy of {source.code}.")
    return redirect("requests_app:edit", draft.pk)


@permission_required(Permission.SELL)
@require_POST
@once
def withdraw(request: HttpRequest, request_id: int) -> HttpResponse:
    sales_request = get_request(request, request_id)
    try:
        withdraw_request(sales_request, user=signed_in_user(request), seen=request.POST.get(SEEN))
    except Refusal as refusal:
        return render_refusal(request, request_id, refusal)
    booked = hasattr(sales_request, "booking")
    then = "Its spots stay booked until a manager accepts." if booked else "Later plans leave it out."
    messages.success(request, f"Withdrawn. {then}")
    return redirect(sales_request)


@permission_required(Permission.SELL)
@require_POST
@once
def delete(request: HttpRequest, request_id: int) -> HttpResponse:
    draft = get_request(request, request_id)
    try:
        delete_draft(draft, user=signed_in_user(request), seen=request.POST.get(SEEN))
    except Refusal as refusal:
        return render_refusal(request, request_id, refusal)
    messages.success(request, f"The draft for {draft.title} is deleted.")
    return redirect("requests_app:list", draft.season_id)


@permission_required(Permission.SELL)
@require_POST
@once
def exercise(request: HttpRequest, request_id: int, quarter: int) -> HttpResponse:
    before = get_request(request, request_id)
    option = get_object_or_404(before.options, quarter=quarter)
    form = ExerciseForm(request.POST)
    if not form.is_valid():
        return render_detail(request, before, refusal=(quarter, " ".join(str(e[0]) for e in form.errors.values())))
    try:
        after = exercise_option(
            option, form.signed_percent(), user=signed_in_user(request), seen=request.POST.get(SEEN)
        )
    except Refusal as error:
        return render_detail(request, get_request(request, request_id), refusal=(quarter, str(error)))
    ads = f"{figure(before.ad_count)} to {figure(after.ad_count)} ads"
    messages.success(request, f"The {option} is exercised: version {after.version} goes from {ads}.")
    return redirect(after)
