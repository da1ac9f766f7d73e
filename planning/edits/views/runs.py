"""Runs that start from a plan: re-planning and what-ifs."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from core.errors import Refusal
from planning.cases.changes import changes_since
from planning.edits.what_if_form import WhatIfForm
from planning.edits.what_ifs import start_what_if
from planning.forms import ReplanForm
from planning.models import Pin, Run
from planning.plans.access import get_plan, latest_plan
from planning.plans.snapshots import snapshot_of
from planning.rates import season_rates
from planning.runs import lifecycle

WHAT_IFS_SHOWN = 10


@permission_required(Permission.PLAN)
def replan(request: HttpRequest, plan_id: int) -> HttpResponse:
    user = signed_in_user(request)
    plan = get_plan(user, plan_id)
    data = request.POST if request.method == "POST" else None
    form = ReplanForm(data, usual_move_cost=season_rates(plan.season).usual_move_cost)
    if form.is_valid():
        try:
            return redirect(lifecycle.start_run(plan.season, user=user, start=plan, **form.cleaned_data))
        except lifecycle.RunUnderWay as refusal:
            messages.info(request, str(refusal))
            return redirect(refusal.run)
        except Refusal as error:
            form.add_error(None, str(error))
    context = {
        "season": plan.season,
        "plan": plan,
        "form": form,
        "latest": latest_plan(plan.season),
        "changes": changes_since(plan, user),
        "pins": Pin.objects.filter(request__season=plan.season).count(),
        "has_draft": plan.drafts.filter(owner=user).exists(),
    }
    return render(request, "planning/edits/replan.html", context)


@permission_required(Permission.PLAN)
def what_if(request: HttpRequest, plan_id: int) -> HttpResponse:
    user = signed_in_user(request)
    plan = get_plan(user, plan_id)
    form = WhatIfForm(request.POST if request.method == "POST" else None, plan=plan, snapshot=snapshot_of(plan))
    if form.is_valid():
        chosen = {name: form.cleaned_data[name] for name in ("time_limit", "move_cost", "afresh")}
        try:
            return redirect(start_what_if(plan, form.what_if(), user=user, **chosen))
        except lifecycle.RunUnderWay as refusal:
            messages.info(request, str(refusal))
            return redirect(refusal.run)
        except Refusal as error:
            form.add_error(None, str(error))
    runs = Run.objects.filter(start=plan, is_what_if=True).select_related("plan", "job").defer("progress")
    context = {"season": plan.season, "plan": plan, "form": form, "runs": runs[:WHAT_IFS_SHOWN]}
    return render(request, "planning/edits/what_if.html", context)
