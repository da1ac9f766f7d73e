"""The admin's pages for penalty rates."""

from dataclasses import asdict

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from accounts import audit
from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from inventory.models import Season
from planning.forms import RatesForm
from planning.rates import RATE_KINDS, client_overrides, rates_caution, season_rates, set_client_rates, set_season_rates
from requests_app.models import Client

HISTORY_SHOWN = 20


@permission_required(Permission.SET_RATES)
@require_http_methods(["GET", "HEAD", "POST"])
def rates(request: HttpRequest, season_id: int) -> HttpResponse:
    season = get_object_or_404(Season, pk=season_id)
    if (chosen := request.GET.get("client", "")).isdecimal() and len(chosen) < 19:
        return redirect("planning:client_rates", season.pk, int(chosen))
    form = RatesForm(request.POST if request.method == "POST" else None, rates=asdict(season_rates(season)))
    if form.is_valid():
        set_season_rates(season, form.changed_rates(), signed_in_user(request))
        messages.success(request, "The rates are saved. The next run will use them.")
        return redirect("planning:rates", season.pk)
    overrides = client_overrides(season)
    clients = list(Client.objects.order_by("name"))
    context = {
        "season": season,
        "form": form,
        "kinds": RATE_KINDS,
        "caution": rates_caution(season),
        "clients": clients,
        "client_rates": [
            (client, [kind.shown(overrides[client.pk].get(kind.name)) for kind in RATE_KINDS])
            for client in clients
            if client.pk in overrides
        ],
        "history": audit.history(season.rates)[:HISTORY_SHOWN],
    }
    return render(request, "planning/rates.html", context)


@permission_required(Permission.SET_RATES)
@require_http_methods(["GET", "HEAD", "POST"])
def client_rates(request: HttpRequest, season_id: int, client_id: int) -> HttpResponse:
    season = get_object_or_404(Season, pk=season_id)
    client = get_object_or_404(Client, pk=client_id)
    form = RatesForm(
        request.POST if request.method == "POST" else None,
        rates=client_overrides(season).get(client.pk, {}),
        fallback=asdict(season_rates(season)),
    )
    if form.is_valid():
        set_client_rates(season, client, form.changed_rates(), signed_in_user(request))
        messages.success(request, f"The rates for {client} are saved. The next run will use them.")
        return redirect("planning:rates", season.pk)
    return render(request, "planning/client_rates.html", {"season": season, "client": client, "form": form})
