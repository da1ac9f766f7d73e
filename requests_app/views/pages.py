"""The list of requests, a request's page, and its earlier versions."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, F, FloatField, Q
from django.db.models.functions import Cast, Lower, NullIf
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from core.errors import Refusal
from core.money import MoneySum
from inventory.models import Daypart, Season
from requests_app import layout, versions
from requests_app.capacity import goal_warnings
from requests_app.models import Request, RequestVersion
from requests_app.options import describe_option, why_closed
from requests_app.posted import get_request
from requests_app.typed import TypedRequest

PAGE_SIZE = 50
STAGES = {status.value: (status.label, Q(status=status, booking=None)) for status in Request.Status} | {
    "booked": ("Booked", Q(booking__isnull=False))
}
ORDERS = {
    "client": Lower("client__name").asc(),
    "agency": Lower("agency__name").asc(nulls_last=True),
    "target": F("target").desc(nulls_last=True),
    "budget": F("budget").desc(nulls_last=True),
    "cpm": (Cast("budget", FloatField()) / NullIf("target", 0.0)).desc(nulls_last=True),
    "changed": F("updated_at").desc(),
}


@permission_required(Permission.SELL)
@require_safe
def request_list(request: HttpRequest, season_id: int) -> HttpResponse:
    season = get_object_or_404(Season, pk=season_id)
    query, status, order = (request.GET.get(name, "").strip() for name in ("q", "status", "sort"))
    status = status if status in STAGES else ""
    order = order if order in ORDERS else "changed"
    found = Request.objects.filter(season=season).visible_to(signed_in_user(request)).search(query)
    counts = found.aggregate(all=Count("id"), **{key: Count("id", filter=rule) for key, (_, rule) in STAGES.items()})
    listed = found.filter(STAGES[status][1]) if status else found
    context = {
        "season": season,
        "query": query,
        "status": status,
        "order": order,
        "tabs": [
            ("", "All", counts["all"]),
            *((key, label, counts[key]) for key, (label, _) in STAGES.items()),
        ],
        "submitted_budget": listed.submitted().aggregate(total=MoneySum("budget"))["total"],
        "page": Paginator(listed.with_names().with_booking().order_by(ORDERS[order], "id"), PAGE_SIZE).get_page(
            request.GET.get("page")
        ),
    }
    return render(request, "requests_app/list.html", context)


@permission_required(Permission.SELL)
@require_safe
def detail(request: HttpRequest, request_id: int) -> HttpResponse:
    return render_detail(request, get_request(request, request_id))


@permission_required(Permission.SELL)
@require_safe
def version(request: HttpRequest, request_id: int, number: int) -> HttpResponse:
    sales_request = get_request(request, request_id)
    shown = get_object_or_404(sales_request.versions, number=number)
    context = {
        "season": sales_request.season,
        "sales_request": sales_request,
        "version": shown,
        "lines": versions.describe(shown.terms, sales_request),
        "history": versions.history(sales_request),
    }
    return render(request, "requests_app/version.html", context)


def render_refusal(request: HttpRequest, request_id: int, refusal: Refusal) -> HttpResponse:
    """The request's page as it is now. It is no redirect, which `once` would take for a save."""
    messages.error(request, str(refusal))
    response = render_detail(request, get_request(request, request_id))
    response.status_code = 409
    return response


def render_detail(request: HttpRequest, sales_request: Request, refusal: tuple[int, str] = (0, "")) -> HttpResponse:
    """`refusal` is a quarter, and why its option was just refused."""
    season, terms, today = sales_request.season, sales_request.terms, timezone.localdate()
    history = versions.history(sales_request)
    shows, quarters = list(season.shows.all()), season.quarters()
    options = [
        {
            "option": option,
            "text": describe_option(option, quarters),
            "closed": why_closed(option, today),
            "refusal": refusal[1] if refusal[0] == option.quarter else "",
        }
        for option in sales_request.options.all()
    ]
    context = {
        "season": season,
        "sales_request": sales_request,
        "terms": terms,
        "shown": versions.in_words(sales_request),
        "open_weeks": terms.open_weeks(season),
        "has_hiatus": bool(terms.hiatus_weeks(season)),
        # A case file's pairs name other people's requests.
        "conflicts": sales_request.conflicts.visible_to(signed_in_user(request)).select_related("client"),
        "own_rates": {name.replace("_", " ").capitalize(): rate for name, rate in sales_request.penalties.items()},
        "dayparts": [Daypart(daypart).label for daypart in sales_request.dayparts],
        "week_columns": layout.week_columns(layout.week_lines(terms, season)),
        "show_columns": layout.show_columns(layout.show_lines(terms, shows)),
        "warnings": goal_warnings(TypedRequest(season, terms, sales_request), shows),
        "options": options,
        "refused": refusal[1],
        "history": history,
        "answer": _answer(sales_request, [entry.version for entry in history]),
    }
    return render(request, "requests_app/detail.html", context)


def _answer(sales_request: Request, newest_first: list[RequestVersion]) -> RequestVersion | None:
    """The version with a manager's comment, while it still applies."""
    recent = newest_first if sales_request.status == Request.Status.RETURNED else newest_first[:1]
    return next((version for version in recent if version.comment), None)
