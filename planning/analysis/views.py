"""The managers' pages on a plan's risk and on one of its breaks."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from engine.risk.simulation import SEASONS, simulate
from planning.analysis.attention import exposure_of, requests_at_risk
from planning.analysis.break_contents import break_contents
from planning.analysis.risk_chart import describe_risk, risk_chart
from planning.plans.access import get_plan
from planning.plans.snapshots import snapshot_of

PAGE_SIZE = 25
SHOWS_LISTED = 10


@permission_required(Permission.SEE_ALL_DEALS)
@require_safe
def risk_page(request: HttpRequest, plan_id: int) -> HttpResponse:
    plan = get_plan(signed_in_user(request), plan_id)
    exposure = exposure_of(plan, snapshot_of(plan))
    context: dict[str, object] = {"season": plan.season, "plan": plan}
    if exposure.is_guaranteed.any():
        simulation, shows, expected = simulate(exposure), exposure.shows(), float(exposure.owed.sum())
        at_risk = requests_at_risk(plan, exposure, simulation)
        context |= {
            "expected": expected,
            "simulation": simulation,
            "seasons": SEASONS,
            "shared_risk": describe_risk(exposure.totals.case.risk),
            "guarantees": len(at_risk),
            "misses": float((1 - exposure.chance[exposure.is_guaranteed]).sum()),
            "chart": risk_chart(simulation, expected, plan.currency),
            "shows": shows[:SHOWS_LISTED],
            "other_shows": shows[SHOWS_LISTED:],
            "page": Paginator(at_risk, PAGE_SIZE).get_page(request.GET.get("page")),
        }
    return render(request, "planning/analysis/risk.html", context)


@permission_required(Permission.SEE_ALL_DEALS)
@require_safe
def break_page(request: HttpRequest, plan_id: int, planned_break_id: int) -> HttpResponse:
    plan = get_plan(signed_in_user(request), plan_id)
    slot = get_object_or_404(plan.breaks, pk=planned_break_id)
    context = {
        "season": plan.season,
        "plan": plan,
        "slot": slot,
        "date": plan.day_date(slot.week, slot.day),
        "airing": plan.breaks.filter(show=slot.show, week=slot.week, day=slot.day).order_by("number"),
        "contents": break_contents(slot, snapshot_of(plan)),
    }
    return render(request, "planning/analysis/break.html", context)
