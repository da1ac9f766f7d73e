"""The pages of a finished plan."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import urlencode
from django.views.decorators.http import require_POST, require_safe

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from core.downloads import download
from core.errors import refusal_as_message
from core.stale import SEEN
from engine.support.wording import counted
from planning.analysis.attention import costliest, exposure_of, owed_by_request, riskiest
from planning.analysis.heat_map import heat_map
from planning.analysis.missed import missed_by
from planning.availability.pins import release_pins
from planning.cases.changes import changes_since
from planning.plans.access import get_plan, get_result, visible_plans, visible_results
from planning.plans.flowchart import build_flowchart
from planning.plans.schedule import week_schedule, week_summaries
from planning.plans.snapshots import snapshot_of
from planning.plans.spots_csv import spots_csv
from planning.plans.summary import BY_RISK, ORDERS, cost_lines, find_results
from requests_app.models import Request

PAGE_SIZE = 50


@permission_required(Permission.SELL)
@require_safe
def overview(request: HttpRequest, plan_id: int) -> HttpResponse:
    user = signed_in_user(request)
    plan = get_plan(user, plan_id)
    words, order = request.GET.get("q", ""), request.GET.get("order", "")
    order = order if order in ORDERS or (order == BY_RISK and user.can(Permission.SEE_ALL_DEALS)) else "penalty"
    context: dict[str, object] = {"season": plan.season, "plan": plan, "words": words, "order": order}
    owed: dict[str, float] = {}
    if user.can(Permission.SEE_ALL_DEALS):
        snapshot = snapshot_of(plan)
        exposure = exposure_of(plan, snapshot)
        owed = owed_by_request(exposure)
        context |= {
            "cost_lines": cost_lines(plan.costs),
            "owed": sum(owed.values()),
            "costliest": costliest(plan),
            "riskiest": riskiest(plan, exposure),
            "heat_map": heat_map(plan, snapshot),
        }
    results = find_results(visible_results(user).filter(plan=plan), words=words, order=order, owed=owed)
    page = Paginator(results, PAGE_SIZE).get_page(request.GET.get("page"))
    context |= {"page": page, "rows": [(result, owed.get(result.key)) for result in page]}
    if not plan.is_what_if:
        newer = visible_plans(user).filter(season=plan.season, pk__gt=plan.pk, is_what_if=False).first()
        context |= {"newer": newer} if newer else {"changes": changes_since(plan, user)}
    return render(request, "planning/plan.html", context)


@permission_required(Permission.SELL)
@require_safe
def unplaced(request: HttpRequest, plan_id: int) -> HttpResponse:
    user = signed_in_user(request)
    plan = get_plan(user, plan_id)
    results = visible_results(user).filter(plan=plan, unplaced_ads__gt=0).order_by("-unplaced_ads", "pk")
    page = Paginator(results, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "planning/unplaced.html", {"season": plan.season, "plan": plan, "page": page})


@permission_required(Permission.SELL)
@require_safe
def week_page(request: HttpRequest, plan_id: int, week: int) -> HttpResponse:
    user = signed_in_user(request)
    plan = get_plan(user, plan_id)
    if not 1 <= week <= plan.week_count:
        raise Http404("The plan has no such week.")
    show = request.GET.get("show", "").replace("\0", "")
    context = {
        "season": plan.season,
        "plan": plan,
        "week": week,
        "monday": plan.day_date(week),
        "sunday": plan.day_date(week, 7),
        "weeks": week_summaries(plan, user, show),
        "days": week_schedule(plan, week, user, show),
        "show": show,
        "query": f"?{urlencode({'show': show})}" if show else "",
    }
    return render(request, "planning/week.html", context)


@permission_required(Permission.SELL)
@require_safe
def result_page(request: HttpRequest, result_id: int) -> HttpResponse:
    user = signed_in_user(request)
    result = get_result(user, result_id)
    context: dict[str, object] = {
        "season": result.plan.season,
        "plan": result.plan,
        "result": result,
        "cost_lines": cost_lines(result.costs),
        "flowchart": build_flowchart(result),
        "missed": missed_by(result, user),
    }
    if not result.plan.is_what_if:
        newer = result.newer()
        context |= {"newer": newer} if newer else {"changes": changes_since(result.plan, user, only=result.request)}
    return render(request, "planning/result.html", context)


@permission_required(Permission.SELL)
@require_safe
def plan_csv(request: HttpRequest, plan_id: int) -> HttpResponseBase:
    user = signed_in_user(request)
    plan = get_plan(user, plan_id)
    return download(spots_csv(plan, visible_results(user)), f"{plan.season} {plan}", "csv")


@permission_required(Permission.SELL)
@require_safe
def result_csv(request: HttpRequest, result_id: int) -> HttpResponseBase:
    user = signed_in_user(request)
    result = get_result(user, result_id)
    return download(
        spots_csv(result.plan, visible_results(user).filter(pk=result.pk)), f"{result} {result.plan}", "csv"
    )


@permission_required(Permission.PLAN)
@require_POST
def unpin(request: HttpRequest, request_id: int) -> HttpResponse:
    sales_request = get_object_or_404(Request, pk=request_id)
    with refusal_as_message(request):
        released = release_pins(sales_request, signed_in_user(request), seen=request.POST.get(SEEN))
        messages.success(request, f"Released {counted(released, 'pinned spot')}.")
    return redirect(sales_request)
