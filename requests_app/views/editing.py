"""The request form's page, and what it asks the server while someone types."""

import json
import secrets
from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from core import formats
from engine.wording import counted
from inventory.models import Season
from requests_app import goals
from requests_app.capacity import goal_warnings
from requests_app.errors import RepeatedPostError, StaleEditError
from requests_app.forms import RequestForm
from requests_app.layout import form_grids
from requests_app.merging import merge
from requests_app.models import Agency, Category, Client, Request
from requests_app.posted import form_from_post, get_request
from requests_app.repeats import fingerprint, repeats_last_save
from requests_app.services import save_request
from requests_app.suggestion import suggest
from requests_app.typed import TypedRequest, revise

_SUGGESTION_NEEDS = ("demographic", "budget", "cpm", "target", "service_level", "length_", "starts_on", "ends_on")


@permission_required(Permission.SELL)
@require_http_methods(["GET", "HEAD", "POST"])
def new(request: HttpRequest, season_id: int) -> HttpResponse:
    return _edit(request, get_object_or_404(Season, pk=season_id), None)


@permission_required(Permission.SELL)
@require_http_methods(["GET", "HEAD", "POST"])
def edit(request: HttpRequest, request_id: int) -> HttpResponse:
    instance = get_request(request, request_id)
    return _edit(request, instance.season, instance)


@permission_required(Permission.SELL)
@require_POST
def submit(request: HttpRequest, request_id: int) -> HttpResponse:
    """Submit it as it stands, or open the form on what is missing."""
    instance = get_request(request, request_id)
    typed = revise(instance.season, {}, stored=instance)
    if typed.faults:
        form = RequestForm(season=instance.season, instance=instance, user=signed_in_user(request))
        form.show_faults(typed.faults)
        return _page(request, form)
    try:
        return _save(request, typed, submit=True)
    except StaleEditError as error:
        messages.error(request, str(error))
        return redirect(instance)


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


def _edit(request: HttpRequest, season: Season, instance: Request | None) -> HttpResponse:
    user = signed_in_user(request)
    if request.method != "POST":
        return _page(request, RequestForm(season=season, instance=instance, user=user))
    if instance and request.POST.get("revision") != str(instance.revision):
        return _saved_meanwhile(request, instance.pk)
    form, submitting = _posted_form(request, season, instance)
    if not form.is_valid():
        return _page(request, form)
    mark = "" if instance else fingerprint(request.POST, season.pk, user)
    try:
        return _save(request, form.typed(), submit=submitting, owner=form.cleaned_data.get("owner"), fingerprint=mark)
    except RepeatedPostError:
        return _saved_meanwhile(request, get_object_or_404(Request, fingerprint=mark).pk, is_repeat=True)
    except StaleEditError:
        assert instance
        return _saved_meanwhile(request, instance.pk)


def _posted_form(request: HttpRequest, season: Season, instance: Request | None) -> tuple[RequestForm, bool]:
    """And whether its Submit was pressed."""
    user, submitting = signed_in_user(request), request.POST.get("action") == "submit"
    complete = submitting or bool(instance and instance.version)
    return RequestForm(request.POST, season=season, instance=instance, complete=complete, user=user), submitting


def _saved_meanwhile(request: HttpRequest, request_id: int, *, is_repeat: bool = False) -> HttpResponse:
    """The request was saved after this form was opened: by the same form, or by someone else."""
    current = get_request(request, request_id)
    form, submitting = _posted_form(request, current.season, current)
    is_unchanged = repeats_last_save(request.POST, current, signed_in_user(request))
    is_done = is_unchanged and (not submitting or current.status == Request.Status.SUBMITTED)
    if is_unchanged and submitting and current.status == Request.Status.DRAFT:  # Save, then Submit
        if not form.is_valid():
            return _page(request, form)
        with suppress(StaleEditError):
            return _save(request, form.typed(), submit=True)
        current = get_request(request, request_id)
    elif not (is_repeat or is_done):
        return _overtaken(request, current)
    messages.info(request, f"This form was sent twice, and saved once. Status: {current.get_status_display()}.")
    return redirect(current)


def _save(request: HttpRequest, typed: TypedRequest, *, submit: bool, **options: Any) -> HttpResponse:
    before = typed.stored
    saved = save_request(typed, user=signed_in_user(request), submit=submit, **options)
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


def _overtaken(request: HttpRequest, current: Request) -> HttpResponse:
    """Someone saved first: show the form again with both people's work in it."""
    user = signed_in_user(request)
    data, changes = merge(request.POST, RequestForm(season=current.season, instance=current, user=user))
    form = RequestForm(data, season=current.season, instance=current, complete=bool(current.version), user=user)
    return _page(request, form, status=409, overtaken=True, their_changes=changes)


def _page(request: HttpRequest, form: RequestForm, *, status: int = 200, **extra: Any) -> HttpResponse:
    names = {
        model._meta.model_name: model.objects.values_list("name", flat=True) for model in (Client, Agency, Category)
    }
    context = {
        "form": form,
        "season": form.season,
        "sales_request": form.instance,
        "base": json.dumps(form.initial_as_posted()),
        "opening": secrets.token_hex(16),
        "known_names": names,
        "full_from": goals.FULL_FROM,
        "full_to": goals.FULL_TO,
    }
    return render(request, "requests_app/form.html", context | form_grids(form) | extra, status=status)
