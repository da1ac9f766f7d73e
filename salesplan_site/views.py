"""The home page."""

from typing import Any

from django.db.models import Count, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from accounts.access import permission_required, signed_in_user
from accounts.models import AuditEntry, User
from accounts.permissions import Permission
from bookings.summary import visible_bookings
from bookings.todo import todo_for
from core.money import MoneySum
from delivery.todo import followed_seasons, shortfalls
from duplicates.todo import names_to_merge
from inventory.current import current_season
from inventory.models import Season
from planning.availability.deal_terms import planned_requests
from planning.models import Plan
from planning.plans.access import visible_plans, visible_results
from requests_app.models import Option, Request

LISTED = 8


@permission_required(Permission.USE_APP)
def home(request: HttpRequest, season_id: int | None = None) -> HttpResponse:
    user = signed_in_user(request)
    season = current_season(request) if season_id is None else get_object_or_404(Season, pk=season_id)
    if season is None:
        return render(request, "home.html")
    plan = visible_plans(user).filter(season=season, is_what_if=False).first()
    context = {"season": season, "plan": plan, "has_shows": season.shows.exists(), **_requests(user, season)}
    short = shortfalls(user, season)
    context |= {
        "waiting": [
            *names_to_merge(user),
            *todo_for(user, season, followed_seasons(user, season)[1:]),
            *short.decisions,
        ],
        "short": short.requests,
        "is_updating": short.is_updating,
    }
    if plan:
        context |= _results(user, plan)
    if user.can(Permission.PLAN):
        context["run"] = season.runs.real().active().first()
    if user.can(Permission.SEE_CHANGE_LOG):
        context["entries"] = AuditEntry.objects.select_related("user")[:4]
    return render(request, "home.html", context)


def _requests(user: User, season: Season) -> dict[str, Any]:
    requests = Request.objects.visible_to(user).filter(season=season)
    submitted = Q(status=Request.Status.SUBMITTED)
    options = Option.objects.filter(
        request__in=requests.submitted(), exercised_percent=None, deadline__gte=timezone.localdate()
    )
    return {
        "totals": requests.aggregate(
            submitted=Count("pk", filter=submitted),
            drafts=Count("pk", filter=Q(status=Request.Status.DRAFT)),
            budgets=Sum("budget", filter=submitted),
        ),
        "booked": visible_bookings(user)
        .filter(request__season=season)
        .aggregate(count=Count("pk"), price=MoneySum("price")),
        "recent": requests.with_names().with_booking().order_by("-updated_at", "-pk")[:LISTED],
        "options": options.select_related("request__client").order_by("deadline", "pk")[:5],
    }


def _results(user: User, plan: Plan) -> dict[str, Any]:
    """Without requests that have been withdrawn or sent back since, unless they are still booked."""
    results = visible_results(user).filter(plan=plan, request__in=planned_requests(plan.season))
    shown = ("client_name", "product", "target", "service_level", "chance", "price", "budget", "unplaced_ads")
    figures = list(results.only(*shown, "safe_audience").order_by("-cost"))
    guaranteed = [result for result in figures if result.target is not None]
    troubled = [result for result in figures if result.unplaced_ads or result.is_short or result.is_over_budget]
    return {
        "revenue": sum(result.price for result in figures),
        "guaranteed": len(guaranteed),
        "kept": sum(not result.is_short for result in guaranteed),
        "troubled": troubled[:5],
        "troubled_count": len(troubled),
    }
