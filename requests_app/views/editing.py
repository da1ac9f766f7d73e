"""The request form's page, and what it asks the server while someone types."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from accounts.access import permission_required, signed_in_user
from accounts.models import User
from accounts.permissions import Permission
from core import formats
from core.errors import Refusal
from core.repeats import once
from core.stale import SEEN, Edit, atomic_post, unseal
from engine.support.wording import counted
from inventory.models import Season
from requests_app import goals
from requests_app.capacity import goal_warnings
from requests_app.forms import FIELD_GROUPS, RequestForm, field_group
from requests_app.layout import form_grids
from requests_app.models import Agency, Category, Client, Request
from requests_app.posted import form_from_post, get_request, posted_season
from requests_app.services import lock_request, save_request
from requests_app.suggestion import suggest
from requests_app.typed import TypedRequest, revise
from requests_app.views.pages import render_refusal

_SUGGESTION_NEEDS = ("demographic", "budget", "cpm", "target", "service_level", "length_", "starts_on", "ends_on")
_WHICH = "Request"  # in the guard's state: the id of the request that the form was opened on


@permission_required(Permission.SELL)
@require_http_methods(["GET", "HEAD", "POST"])
@once
def new(request: HttpRequest, season_id: int) -> HttpResponse:
    form = _form(request, get_object_or_404(Season, pk=season_id), None)
    return _save_form(request, form) if form.is_valid() else _page(request, form)


@permission_required(Permission.SELL)
@require_http_methods(["GET", "HEAD", "POST"])
@atomic_post
def edit(request: HttpRequest, request_id: int) -> HttpResponse:
    try:
        stored = get_request(request, request_id, lock=request.method == "POST")
    except Http404:
        # Only someone who had the form open learns what became of the request.
        if unseal(request.POST.get(SEEN, "")).get(_WHICH) != [str(request_id)]:
            raise
        return _out_of_reach(request, request_id)
    form = _form(request, stored.season, stored)
    guard = _guarded(form, stored, Edit(request.POST if form.is_bound else None))
    if guard.differences and _is_saved_already(request, stored):
        form = _form(request, stored.season, stored)
    elif not guard.is_valid(form):
        return _page(request, form, guard, status=409 if guard.differences else 200)
    return _save_form(request, form) if form.is_valid() else _page(request, form, guard)


@permission_required(Permission.SELL)
@require_POST
@once
def submit(request: HttpRequest, request_id: int) -> HttpResponse:
    """Submit it as it stands, or open the form on what is missing."""
    stored = get_request(request, request_id)
    try:
        lock_request(stored, request.POST.get(SEEN))
    except Refusal as refusal:
        return render_refusal(request, request_id, refusal)
    typed = revise(stored.season, {}, stored=stored)
    if not typed.faults:
        return _save(request, typed, submit=True)
    form = RequestForm(season=stored.season, instance=stored, user=signed_in_user(request))
    form.show_faults(typed.faults)
    return _page(request, form, _guarded(form, stored, Edit(None)))


@permission_required(Permission.SELL)
@require_POST
def check(request: HttpRequest) -> HttpResponse:
    form = form_from_post(request, complete=False)
    warnings = goal_warnings(form.typed(), form.shows)
    return JsonResponse({"warnings": [warning._asdict() for warning in warnings]})


@permission_required(Permission.SELL)
@require_POST
def suggest_ads(request: HttpRequest) -> HttpResponse:
    form = form_from_post(request, complete=False)
    terms = form.typed().terms
    for field in form:
        if field.errors and field.name.startswith(_SUGGESTION_NEEDS):
            return JsonResponse({"message": f"{field.label}: {field.errors[0]}"})
    if not terms.demographic or not (terms.target or terms.budget) or (terms.target and not terms.service_level):
        return JsonResponse({"message": "First give a demographic, and a target and service level or a budget."})
    if not (terms.length_percents or terms.ads):
        return JsonResponse({"message": "First give the mix of lengths."})
    suggestion = suggest(terms, form.season, form.shows)
    if suggestion is None:
        return JsonResponse({"message": "The open breaks suggest no number of ads for these terms."})
    ads, price = counted(sum(suggestion.ads.values()), "ad"), formats.money(suggestion.price, form.season.currency)
    if terms.target:
        message = f"About {ads} will meet the target with a {formats.percent(terms.service_level, 4)} chance"
    else:
        message = f"The budget buys about {ads}"
    message += f", at about {price} in average breaks." if suggestion.price else "."
    if terms.target and terms.budget and suggestion.price > terms.budget:
        message += " That is over the budget: a quote looks for cheaper ones."
    return JsonResponse({"ads": suggestion.ads, "message": message})


def _form(request: HttpRequest, season: Season, stored: Request | None, *, may_submit: bool = True) -> RequestForm:
    complete = (may_submit and request.POST.get("action") == "submit") or bool(stored and stored.version)
    posted = request.POST if request.method == "POST" else None
    return RequestForm(posted, season=season, instance=stored, complete=complete, user=signed_in_user(request))


def _guarded(form: RequestForm, stored: Request, guard: Edit) -> Edit:
    """Figures that an option has changed since the page was drawn are never put back."""
    guard.watch(_WHICH, str(stored.pk))
    guard.watch("Status", stored.get_status_display())
    exercised = ", ".join(f"Q{quarter}" for quarter in sorted(form.exercised))
    form.option_was_exercised = guard.watch("Options exercised", exercised or "none")
    guard.bind(form, group=field_group, overruled=FIELD_GROUPS if form.option_was_exercised else ())
    return guard


def _is_saved_already(request: HttpRequest, stored: Request) -> bool:
    """Whether the form says just what is stored, as after a double click. It must not undo a withdrawal."""
    form = _form(request, stored.season, stored, may_submit=False)
    return (
        stored.status in (Request.Status.DRAFT, Request.Status.SUBMITTED)
        and form.is_valid()
        and (form.typed().terms, form.cleaned_data.get("owner") or stored.owner) == (stored.terms, stored.owner)
    )


def _out_of_reach(request: HttpRequest, request_id: int) -> HttpResponse:
    """Say why the request cannot be saved, and offer what was typed as a new one."""
    found = Request.objects.filter(pk=request_id).first()
    why = f"given to {found.owner or 'someone else'}" if found else "deleted"
    return _page(request, _form(request, posted_season(request), None, may_submit=False), status=409, gone=why)


def _save_form(request: HttpRequest, form: RequestForm) -> HttpResponse:
    is_submitted = request.POST.get("action") == "submit"
    return _save(request, form.typed(), submit=is_submitted, owner=form.cleaned_data.get("owner"))


def _save(request: HttpRequest, typed: TypedRequest, *, submit: bool, owner: User | None = None) -> HttpResponse:
    before = typed.stored
    saved = save_request(typed, user=signed_in_user(request), submit=submit, owner=owner)
    if before and before.revision == saved.revision:
        news = "Nothing was changed."
    elif saved.status == Request.Status.DRAFT:
        news = "Draft saved. Plans leave it out until you submit it."
    elif before and before.status == saved.status:
        news = f"Saved as version {saved.version}."
    else:
        news = "Submitted. The next plan will include it."
    if typed.ads_were_suggested:
        news += f" It orders the suggested {counted(saved.ad_count, 'ad')}."
    messages.success(request, news)
    return redirect(saved)


def _page(
    request: HttpRequest, form: RequestForm, guard: Edit | None = None, *, status: int = 200, **extra: Any
) -> HttpResponse:
    names = {
        model._meta.model_name: model.objects.values_list("name", flat=True) for model in (Client, Agency, Category)
    }
    context = {
        "form": form,
        "season": form.season,
        "sales_request": form.instance,
        "edit": guard,
        "known_names": names,
        "full_from": goals.FULL_FROM,
        "full_to": goals.FULL_TO,
    }
    return render(request, "requests_app/form.html", context | form_grids(form) | extra, status=status)
