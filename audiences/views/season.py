"""A season's forecast: the overview, making it, applying it, and the choice of risk."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from accounts.access import permission_required, signed_in_user
from accounts.models import User
from accounts.permissions import Permission
from audiences.applying import REPLACED, effects_in_words
from audiences.comparison import audience_summaries, effects
from audiences.making import why_out_of_date
from audiences.models import Forecast, RatingSeries
from audiences.risk import choices_in_words, choose_risk, risk_choices, shares_in_words
from audiences.tasks import apply_job, forecast_job
from core.errors import Refusal, refusal_as_message
from core.numbers import read_ids
from core.stale import SEEN, atomic_post, require_unchanged
from inventory.audience_layers import Source
from inventory.fetching import season_to_edit
from inventory.models import AppliedForecast, Demographic, Season
from jobs.views import redirect_to_job
from sheets.demographics import demographic_key


def chosen_demographic(request: HttpRequest, demographics: list[Demographic]) -> Demographic | None:
    asked = (each for each in demographics if str(each.pk) == request.GET.get("demographic"))
    return next(asked, demographics[0] if demographics else None)


@permission_required(Permission.MANAGE_AUDIENCES)
@require_safe
def overview(request: HttpRequest, season_id: int) -> HttpResponse:
    season = get_object_or_404(Season, pk=season_id)
    forecast = Forecast.objects.filter(season=season).first()
    shows, demographics = list(season.shows.all()), list(season.demographics.all())
    demographic = chosen_demographic(request, demographics)
    everything = audience_summaries(shows, demographics, forecast, shown=demographic)
    rated = dict(RatingSeries.objects.values_list("demographic_key", "demographic").distinct())
    made = [each for each in everything if each.forecast]
    context = {
        "season": season,
        "forecast": forecast,
        "out_of_date": why_out_of_date(forecast) if forecast else [],
        "shows": shows,
        "demographics": demographics,
        "demographic": demographic,
        "rows": [each for each in everything if each.demographic == demographic],
        "rated": sorted(rated.values()),
        "unrated": [each for each in demographics if demographic_key(each.name) not in rated],
        "forecast_shows": len({each.show for each in made}),
        "waiting": len({each.show for each in made if not each.applied}),
        "borrowing": len({each.show for each in made if each.forecast and each.forecast.source != "own"}),
        "overridden": len({each.show for each in everything if each.source is Source.OVERRIDE}),
        "estimated_shares": shares_in_words(forecast.risk) if forecast else [],
        "risk_shown": choices_in_words(risk_choices(season, forecast)),
        "own_shares": shares_in_words(season.risk) if not forecast or season.risk != forecast.risk else [],
    }
    return render(request, "audiences/overview.html", context)


@permission_required(Permission.MANAGE_AUDIENCES)
@require_POST
def make(request: HttpRequest, season_id: int) -> HttpResponse:
    season = get_object_or_404(Season, pk=season_id)
    return start_forecast(season, signed_in_user(request), reverse("audiences:overview", args=[season_id]))


def start_forecast(season: Season, user: User, next_url: str) -> HttpResponse:
    job = forecast_job.start(f"Forecasting {season}", {"season_id": season.pk}, user=user, next_url=next_url)
    return redirect_to_job(job)


@permission_required(Permission.MANAGE_AUDIENCES)
def apply(request: HttpRequest, season_id: int) -> HttpResponse:
    season = get_object_or_404(Season, pk=season_id)
    forecast = Forecast.objects.filter(season=season).first()
    if forecast is None:
        messages.warning(request, "Make a forecast first.")
        return redirect("audiences:overview", season_id)
    if request.method == "POST":
        ticked, with_risk = read_ids(request.POST.getlist("show")), "with_risk" in request.POST
        if request.POST.get("forecast") != str(forecast.pk):
            messages.warning(request, REPLACED)
        elif not ticked:
            messages.error(request, "Tick at least one show.")
        else:
            chosen = {"show_ids": ticked, "with_risk": with_risk, "seen": request.POST.get(SEEN)}
            user, overview = signed_in_user(request), reverse("audiences:overview", args=[season_id])
            job = apply_job.start(
                "Applying the forecast", chosen | {"forecast_id": forecast.pk}, user=user, next_url=overview
            )
            return redirect_to_job(job)
    else:
        ticked = read_ids(request.GET.getlist("show"))
        # A season that has a forecast in use and the paper's rule has that rule by choice.
        in_use = AppliedForecast.objects.filter(show__season=season).exclude(made_at=None)
        with_risk = bool(season.risk) or not in_use.exists()
    by_show = effects(forecast)
    context = {
        "season": season,
        "forecast": forecast,
        "out_of_date": why_out_of_date(forecast),
        "effects": by_show,
        "shown": effects_in_words(by_show),
        "ticked": ticked if ticked or request.method == "POST" else [show.pk for show in by_show],
        "with_risk": with_risk,
    }
    return render(request, "audiences/apply.html", context)


@permission_required(Permission.MANAGE_AUDIENCES)
@require_POST
@atomic_post
def risk(request: HttpRequest, season_id: int) -> HttpResponse:
    season, choice = season_to_edit(request, season_id), request.POST.get("risk", "")
    choices = risk_choices(season, Forecast.objects.filter(season=season).first())
    with refusal_as_message(request):
        require_unchanged(request.POST.get(SEEN), choices_in_words(choices))
        if choice not in choices:
            raise Refusal("Choose the paper's rule, or make a forecast and choose its estimated risk.")
        choose_risk(season, choices[choice], user=signed_in_user(request))
        messages.success(request, "The risk is saved. Quotes and new plans use it.")
    return redirect("audiences:overview", season_id)
