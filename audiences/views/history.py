"""The network's ratings history, and the backtest on it. The season in the address only keeps the top bar's place."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Avg, Count, Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from accounts.access import permission_required, posted_by, signed_in_user
from accounts.permissions import Permission
from audiences.backtests import promises, season_tests
from audiences.forms import BacktestForm
from audiences.history import history_span, history_version
from audiences.matching import history_keys
from audiences.models import Backtest, Rating, RatingSeries
from audiences.tasks import backtest_job, delete_ratings_job
from core.numbers import read_ids
from core.search import search
from forecasting import backtest as method
from inventory.models import Season
from jobs.views import redirect_to_job
from sheets.demographics import demographic_key

PER_PAGE = 50


@permission_required(Permission.MANAGE_AUDIENCES)
@require_safe
def history(request: HttpRequest, season_id: int) -> HttpResponse:
    season, query = get_object_or_404(Season, pk=season_id), request.GET.get("q", "").replace("\0", "").strip()
    found = RatingSeries.objects.order_by("show_key", "demographic_key")
    if query:
        found = search(found, query, "show") | found.filter(demographic_key=demographic_key(query))
    page = Paginator(found, PER_PAGE).get_page(request.GET.get("page"))
    ratings = Rating.objects.filter(series__in=list(page)).values("series")
    extents = ratings.annotate(count=Count("*"), first=Min("date"), last=Max("date"), average=Avg("viewers"))
    by_series = {extent["series"]: extent for extent in extents}
    keys, shows = history_keys(season), list(season.shows.all())
    context = {
        "season": season,
        "query": query,
        "page": page,
        "rows": [
            (series, by_series.get(series.pk), [show for show in shows if keys.get(show.pk) == series.show_key])
            for series in page
        ],
        "span": history_span(),
        "ratings": Rating.objects.count(),
        "counts": RatingSeries.objects.aggregate(
            shows=Count("show_key", distinct=True), demographics=Count("demographic_key", distinct=True)
        ),
    }
    return render(request, "audiences/history.html", context)


@permission_required(Permission.MANAGE_AUDIENCES)
@require_safe
def series(request: HttpRequest, season_id: int, series_id: int) -> HttpResponse:
    season, series = get_object_or_404(Season, pk=season_id), get_object_or_404(RatingSeries, pk=series_id)
    ratings = series.ratings.order_by("-date", "minute", "number", "repeat")
    page = Paginator(ratings, 2 * PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "audiences/series.html", {"season": season, "series": series, "page": page})


@permission_required(Permission.MANAGE_AUDIENCES)
@require_POST
def delete(request: HttpRequest, season_id: int) -> HttpResponse:
    here = reverse("audiences:history", args=[season_id])
    if not (ticked := read_ids(request.POST.getlist("series"))):
        messages.error(request, "Tick the series to delete.")
        return redirect(here)
    user = signed_in_user(request)
    return redirect_to_job(
        delete_ratings_job.start("Deleting ratings", {"series_ids": ticked}, user=user, next_url=here)
    )


@permission_required(Permission.MANAGE_AUDIENCES)
def backtest(request: HttpRequest, season_id: int) -> HttpResponse:
    season, user = get_object_or_404(Season, pk=season_id), signed_in_user(request)
    stored = Backtest.objects.last()
    month = stored.first_month if stored else season.first_monday.month
    form = BacktestForm(posted_by(request, Permission.MANAGE_AUDIENCES), initial={"first_month": month})
    if form.is_valid():
        arguments = {"first_month": form.cleaned_data["first_month"]}
        job = backtest_job.start("Backtesting the forecasts", arguments, user=user, next_url=request.path)
        return redirect_to_job(job)
    tests = season_tests(stored) if stored else []
    context = {
        "season": season,
        "form": form,
        "stored": stored,
        "out_of_date": stored and stored.history_version != history_version(),
        "span": None if tests else history_span(),
        "promises": promises(tests) if tests else [],
        "seasons": [(test, promises([test])) for test in reversed(tests)],
        "plans": method.PLANS,
        "spots": method.SPOTS_PER_PLAN,
        "fewest_airings": method.FEWEST_AIRINGS,
    }
    return render(request, "audiences/backtest.html", context)
