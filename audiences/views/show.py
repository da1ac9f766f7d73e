"""One show's history and forecast, its overrides, and which history it uses."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.access import permission_required, posted_by, signed_in_user
from accounts.permissions import Permission
from audiences.applying import set_overrides, withdraw_forecast
from audiences.chart import BAND
from audiences.comparison import audience_summaries
from audiences.forms import MatchForm, OverrideTable
from audiences.making import why_out_of_date
from audiences.matching import match_show, matches
from audiences.models import Forecast, RatingSeries
from audiences.show_chart import chart_of
from audiences.views.season import chosen_demographic, start_forecast
from core.stale import Edit, atomic_post
from inventory.aired import has_aired
from inventory.fetching import show_to_edit
from inventory.models import Break, Show
from sheets.demographics import demographic_key


@permission_required(Permission.MANAGE_AUDIENCES)
@atomic_post
def show(request: HttpRequest, show_id: int) -> HttpResponse:
    show, user = show_to_edit(request, show_id), signed_in_user(request)
    season, data = show.season, posted_by(request, Permission.MANAGE_AUDIENCES)
    forecast, demographics = Forecast.objects.filter(season=season).first(), list(season.demographics.all())
    rows, is_matching = audience_summaries([show], demographics, forecast), "like" in request.POST
    edit, table = Edit(data if is_matching else None), OverrideTable(Edit(None if is_matching else data), rows)
    form = edit.bind(MatchForm(edit.posted, show))
    if edit.is_valid(form):
        match_show(show, user=user, **form.cleaned_data)
        if forecast and form.has_changed():
            return start_forecast(season, user, request.get_full_path())
        messages.success(request, "The choice of history is saved.")
        return redirect(request.get_full_path())
    if table.edit.is_valid(table):
        count = set_overrides(show, table.overrides(), user=user)
        messages.success(request, f"The overrides are saved, and in use now. Demographics changed: {count}.")
        return redirect(request.get_full_path())
    demographic, match = chosen_demographic(request, demographics), matches(season)[show.pk]
    summary = next((row for row in rows if row.demographic == demographic), None)
    rated = set(RatingSeries.objects.values_list("demographic_key", flat=True).distinct())
    ids = list(season.shows.values_list("pk", flat=True))
    context = {
        "season": season,
        "show": show,
        "forecast": forecast,
        "out_of_date": why_out_of_date(forecast) if forecast else [],
        "demographics": demographics,
        "demographic": demographic,
        "unrated": [each for each in demographics if demographic_key(each.name) not in rated],
        "summary": summary,
        "drawn": summary and chart_of(summary, match, all_years=request.GET.get("years") == "all"),
        "band": BAND,
        "match_edit": edit,
        "form": form,
        "is_in_ratings": match.key in form.names,
        "table": table,
        "can_apply": any(row.forecast and not row.applied for row in rows),
        "can_withdraw": show.applied_forecasts.exclude(made_at=None).exists(),
        "earlier": max((pk for pk in ids if pk < show.pk), default=None),
        "later": min((pk for pk in ids if pk > show.pk), default=None),
    }
    return render(request, "audiences/show.html", context)


@permission_required(Permission.MANAGE_AUDIENCES)
@require_POST
def withdraw(request: HttpRequest, show_id: int) -> HttpResponse:
    show = get_object_or_404(Show, pk=show_id)
    withdraw_forecast(show, user=signed_in_user(request))
    messages.success(request, f"{show} is back on the audiences that were typed.")
    if Break.objects.filter(~has_aired(), airing__show=show, audience={}).exists():
        messages.warning(request, f"{show} has breaks with no audience. No ad can go there until they have one.")
    return redirect("audiences:show", show_id)
