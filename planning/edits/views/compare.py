"""Any two plans of a season, side by side."""

from typing import cast

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from engine.analysis.comparison import Difference, Differences
from planning.edits.comparing import Line, cost_lines, request_changes
from planning.models import Plan
from planning.plans.access import get_plan
from planning.plans.show_names import snapshot_named_as
from planning.plans.snapshots import snapshot_of

REQUESTS_PER_PAGE = 10
SPOTS_PER_PAGE = 50


@permission_required(Permission.PLAN)
@require_safe
def compare(request: HttpRequest, plan_id: int) -> HttpResponse:
    plan = get_plan(signed_in_user(request), plan_id)
    others = list(plan.season.plans.exclude(pk=plan.pk))
    other = _chosen(plan, others, request.GET.get("with", ""))
    context: dict[str, object] = {"season": plan.season, "plan": plan, "others": others, "other": other}
    if other:
        differences = Differences(snapshot_named_as(other, plan.case_id), snapshot_of(plan))
        by_request = request_changes(other, plan, differences.by_request())
        only = by_request.by_key.get(request.GET.get("request", ""))
        listed = differences.of(only.key) if only else differences
        page = Paginator(cast(list[Difference], listed), SPOTS_PER_PAGE).get_page(request.GET.get("page"))
        if plan.run and plan.run.unmoved_cost is not None and plan.parent_id == other.pk:
            context["causes"] = [
                Line("The assumptions, with every spot where it was", other.cost, plan.run.unmoved_cost),
                Line("Then moving spots", plan.run.unmoved_cost, plan.cost),
            ]
        context |= {
            "penalty": Line("Total", other.cost, plan.cost),
            "revenue": Line("Revenue", other.revenue, plan.revenue),
            "unplaced": Line("Ads left out", other.unplaced_ads, plan.unplaced_ads),
            "cost_lines": cost_lines(other, plan),
            "by_request": by_request,
            "gainers": Paginator(by_request.gainers, REQUESTS_PER_PAGE).get_page(request.GET.get("gainers")),
            "losers": Paginator(by_request.losers, REQUESTS_PER_PAGE).get_page(request.GET.get("losers")),
            "differences": differences,
            "only": only,
            "page": page,
            "spots": [(by_request.by_key[spot.request], spot) for spot in page],
        }
    return render(request, "planning/edits/compare.html", context)


def _chosen(plan: Plan, others: list[Plan], asked: str) -> Plan | None:
    """By default the plan that it was made from, or else the one before it, or else the newest."""
    by_id = {str(other.pk): other for other in others}
    if asked:
        if asked not in by_id:
            raise Http404("The season has no such other plan.")
        return by_id[asked]
    earlier = (other for other in others if other.pk < plan.pk and not other.is_what_if)
    return by_id.get(str(plan.parent_id)) or next(earlier, None) or next(iter(others), None)
