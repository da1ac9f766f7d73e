from datetime import date, timedelta
from itertools import chain

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from accounts.access import permission_required
from accounts.permissions import Permission
from bookings.forms import DaysForm
from bookings.traffic import HEADER, break_log, log_rows, totals
from core.downloads import download
from inventory.models import Season
from sheets.exporting import csv_chunks
from sheets.table_workbook import table_workbook

MOST_SPOTS_IN_A_WORKBOOK = 40_000  # more would keep the browser waiting for too long


@permission_required(Permission.BOOK)
@require_safe
def traffic_page(request: HttpRequest, season_id: int) -> HttpResponseBase:
    """One day a page, or with `format` all of the days as a file."""
    season = get_object_or_404(Season, pk=season_id)
    form = DaysForm(season, request.GET)
    context: dict[str, object] = {"season": season, "form": form}
    if form.is_valid():
        first, last = form.days()
        kind, counts = request.GET.get("format"), totals(season, first, last)
        if kind == "xlsx" and counts["spots"] > MOST_SPOTS_IN_A_WORKBOOK:
            limit = (
                f"A workbook takes at most {MOST_SPOTS_IN_A_WORKBOOK:,} spots, and these days have {counts['spots']:,}."
            )
            messages.error(request, f"{limit} Choose fewer days, or CSV.")
        elif kind in ("csv", "xlsx"):
            return _download(season, first, last, kind)
        first, last = max(first, season.first_monday), min(last, season.last_day)
        days = [first + timedelta(days=offset) for offset in range((last - first).days + 1)]
        if days:
            page = Paginator(days, 1).get_page(request.GET.get("page"))
            context |= {"page": page, "log": break_log(season, page[0], page[0]), "totals": counts}
    return render(request, "bookings/traffic.html", context)


def _download(season: Season, first: date, last: date, kind: str) -> HttpResponseBase:
    rows = log_rows(break_log(season, first, last))
    content = table_workbook("Traffic", HEADER, rows) if kind == "xlsx" else csv_chunks(chain([HEADER], rows))
    return download(content, f"traffic {season.name[:100]} {first} to {last}", kind)
