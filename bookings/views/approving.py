"""Choosing a plan's requests, confirming what they miss, and booking them. Or sending one back."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from accounts.access import permission_required, signed_in_user
from accounts.models import User
from accounts.permissions import Permission
from bookings.approval import WHAT_IF_REFUSAL, send_back, send_back_shown
from bookings.forms import CommentForm, GuaranteesForm
from bookings.review import Candidate, check, priced_candidates, shown_for
from bookings.tasks import approve_job
from core.errors import Refusal
from core.money import total
from core.numbers import read_ids
from core.stale import SEEN, StalePage, require_unchanged, seal
from jobs.models import Job
from jobs.views import redirect_to_job
from planning.cases.changes import changes_since
from planning.models import Plan
from planning.plans.access import get_plan, latest_plan
from requests_app.posted import get_request
from spelling.names import matcher

PAGE_SIZE = 100
# Checking a network's spots takes seconds, which are spent before the job only if the plan may be out of date.
ALWAYS_CHECKED_UP_TO = 2000
GROUPS = {
    "": ("All", lambda each: True),
    "ready": ("Ready", lambda each: each.is_open and not each.concerns),
    "confirm": ("To confirm", lambda each: each.is_open and bool(each.concerns)),
    "blocked": ("Cannot be booked", lambda each: bool(each.obstacle)),
    "booked": ("Booked", lambda each: each.is_done),
}


@permission_required(Permission.BOOK)
@require_http_methods(["GET", "HEAD", "POST"])
def approve_page(request: HttpRequest, plan_id: int) -> HttpResponse:
    user = signed_in_user(request)
    plan = get_plan(user, plan_id)
    if plan.is_what_if:
        messages.error(request, WHAT_IF_REFUSAL)
        return redirect(plan)
    if request.method == "POST":
        return _approve(request, plan, user)
    everything = priced_candidates(plan)
    group = request.GET.get("show", "") if request.GET.get("show") in GROUPS else ""
    matches = matcher(request.GET.get("q", ""))
    found = [each for each in everything if matches(f"{each.title} {each.result.key}")]
    groups = {key: list(filter(belongs, found)) for key, (_, belongs) in GROUPS.items()}
    waiting = [each for each in everything if each.is_open]
    context = {
        "season": plan.season,
        "plan": plan,
        "latest": latest_plan(plan.season),
        "changes": changes_since(plan, user),
        "page": Paginator(groups[group], PAGE_SIZE).get_page(request.GET.get("page")),
        "group": group,
        "groups": [(key, label, len(groups[key])) for key, (label, _) in GROUPS.items()],
        "shown": shown_for(waiting),
        "waiting": len(waiting),
        "waiting_price": total(each.figures.price for each in waiting),
    }
    return render(request, "bookings/approve.html", context)


def _approve(request: HttpRequest, plan: Plan, user: User) -> HttpResponse:
    here = reverse("bookings:approve", args=[plan.pk])
    if "all" in request.POST:
        asked = [each for each in priced_candidates(plan) if not each.obstacle]
    else:
        asked = priced_candidates(plan, read_ids(request.POST.getlist("result")))
    chosen = [each for each in asked if not each.is_done]
    if not chosen:
        messages.info(request, "That is booked already." if asked else "Tick the requests to approve.")
        return redirect(here)
    if sum(each.result.placed_ads for each in chosen) <= ALWAYS_CHECKED_UP_TO or changes_since(plan, user):
        check(plan, [each for each in chosen if each.is_open])
    bookable = [each for each in chosen if each.is_open]
    doubtful = [each for each in bookable if each.concerns]
    confirmed = set(read_ids(request.POST.getlist("confirmed")))
    form = GuaranteesForm(doubtful, request.POST if confirmed else None)
    all_seen = all(each.result.request_id in confirmed for each in doubtful)
    shown, stale = shown_for(bookable), None
    try:
        require_unchanged(request.POST.get(SEEN), shown, only=None if "all" in request.POST else shown)
    except StalePage as error:
        stale = str(error)
    if len(bookable) == len(chosen) and all_seen and not stale and (not form.is_bound or form.is_valid()):
        return redirect_to_job(_book(plan, bookable, user, confirmed, form.guarantees() if form.is_bound else {}))
    context = {
        "season": plan.season,
        "plan": plan,
        "bookable": bookable,
        "shown": shown,
        "stale": stale,
        "price": total(each.figures.price for each in bookable),
        "doubtful": [(each, form[form.name(each)] if form.name(each) in form.fields else None) for each in doubtful],
        "blocked": [each for each in chosen if each.obstacle],
        "form": form,
    }
    return render(request, "bookings/confirm.html", context)


def _book(plan: Plan, chosen: list[Candidate], user: User, confirmed: set[int], guarantees: dict[int, float]) -> Job:
    arguments = {
        "plan_id": plan.pk,
        "result_ids": [each.result.pk for each in chosen],
        "confirmed": sorted(confirmed),
        "guarantees": guarantees,
        "seen": seal(shown_for(chosen)),  # the job compares again, under the lock
    }
    return approve_job.start(
        f"Approving {plan}", arguments, user=user, next_url=reverse("bookings:approve", args=[plan.pk])
    )


@permission_required(Permission.BOOK)
@require_http_methods(["GET", "HEAD", "POST"])
def send_back_page(request: HttpRequest, request_id: int) -> HttpResponse:
    sales_request = get_request(request, request_id)
    form = CommentForm(request.POST if request.method == "POST" else None)
    form.fields["comment"].widget.attrs["autofocus"] = True
    if form.is_valid():
        try:
            send_back(
                sales_request, form.cleaned_data["comment"], user=signed_in_user(request), seen=request.POST.get(SEEN)
            )
        except Refusal as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, "Sent back. Runs leave it out until it is submitted again.")
            return redirect(sales_request)
    context = {"season": sales_request.season, "sales_request": sales_request, "form": form}
    return render(request, "bookings/send_back.html", context | {"shown": send_back_shown(sales_request)})
