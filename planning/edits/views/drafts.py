"""A manager's unsaved edits of a plan."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST, require_safe

from accounts.access import permission_required, signed_in_user
from accounts.models import User
from accounts.permissions import Permission
from core.errors import Refusal, refusal_as_message
from core.stale import SEEN
from jobs.views import redirect_to_job
from planning.edits import drafts
from planning.edits.tasks import save_edits_job
from planning.edits.versions import shown_for_saving
from planning.models import Plan
from planning.plans.access import get_plan, latest_plan
from planning.plans.summary import find_results

PAGE_SIZE = 25


@permission_required(Permission.PLAN)
@require_safe
def draft(request: HttpRequest, plan_id: int) -> HttpResponse:
    user = signed_in_user(request)
    plan = get_plan(user, plan_id)
    try:
        drafts.refuse_what_if(plan)
    except Refusal as error:
        messages.error(request, str(error))
        return redirect(plan)
    words = request.GET.get("q", "")
    results = find_results(plan.results.all(), words=words, order="penalty", owed={})
    context = {"words": words, "page": Paginator(results, PAGE_SIZE).get_page(request.GET.get("page"))}
    return render(request, "planning/edits/draft.html", draft_context(plan, user) | context)


@permission_required(Permission.PLAN)
@require_POST
def undo(request: HttpRequest, plan_id: int) -> HttpResponse:
    user = signed_in_user(request)
    plan = get_plan(user, plan_id)
    with refusal_as_message(request):
        step = drafts.undo(plan, user=user, seen=request.POST.get(SEEN))
        messages.success(request, f"Undone: {step['words']}")
    return back(request, _draft_url(plan))


@permission_required(Permission.PLAN)
@require_POST
def discard(request: HttpRequest, plan_id: int) -> HttpResponse:
    user = signed_in_user(request)
    plan = get_plan(user, plan_id)
    with refusal_as_message(request):
        drafts.discard(plan, user=user, seen=request.POST.get(SEEN))
        messages.success(request, f"Your edits of {plan} are discarded.")
    return back(request, _draft_url(plan))


@permission_required(Permission.PLAN)
@require_POST
def carry_over(request: HttpRequest, plan_id: int) -> HttpResponse:
    user = signed_in_user(request)
    plan = get_plan(user, plan_id)
    with refusal_as_message(request):
        plan = drafts.carry_over(plan, user=user, seen=request.POST.get(SEEN))
        messages.success(request, f"Your edits are carried over to {plan}. Look at them, then save.")
    return redirect(_draft_url(plan))


@permission_required(Permission.PLAN)
@require_POST
def save(request: HttpRequest, plan_id: int) -> HttpResponse:
    user = signed_in_user(request)
    plan = get_plan(user, plan_id)
    title, key = f"Saving a new version of {plan}", f"{plan.pk}:{user.pk}"
    arguments = {"plan_id": plan.pk, "seen": request.POST.get(SEEN)}
    return redirect_to_job(save_edits_job.start(title, arguments, user=user, key=key, next_url=_draft_url(plan)))


def draft_context(plan: Plan, user: User) -> dict[str, Any]:
    steps = drafts.steps_of(plan, user)
    change = sum(step["change"] for step in steps)
    return {
        "season": plan.season,
        "plan": plan,
        "latest": latest_plan(plan.season),
        "steps": steps,
        "shown": shown_for_saving(plan, steps),
        "later_edits": [edit for version in drafts.later_versions(plan) for edit in version.edits],
        "draft_change": change,
        "draft_cost": plan.cost + change,
    }


def back(request: HttpRequest, otherwise: str) -> HttpResponse:
    """To the page that the form names, with its filters."""
    url = request.POST.get("next", "")
    return redirect(url if url.startswith("/") and url_has_allowed_host_and_scheme(url, None) else otherwise)


def _draft_url(plan: Plan) -> str:
    return reverse("planning:draft", args=[plan.pk])
