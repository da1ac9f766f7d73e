"""The admin's pages for penalty rates."""

from dataclasses import asdict

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from accounts import audit
from accounts.access import permission_required, posted_by, signed_in_user
from accounts.permissions import Permission
from core.numbers import read_ids
from core.stale import Edit, atomic_post
from inventory.fetching import season_to_edit
from planning.forms import RatesForm
from planning.rates import RATE_KINDS, client_overrides, rates_caution, season_rates, set_client_rates, set_season_rates
from requests_app.models import Client

HISTORY_SHOWN = 20


@permission_required(Permission.SET_RATES)
@require_http_methods(["GET", "HEAD", "POST"])
@atomic_post
def rates(request: HttpRequest, season_id: int) -> HttpResponse:
    season, edit = season_to_edit(request, season_id), Edit(posted_by(request, Permission.SET_RATES))
    if chosen := read_ids(request.GET.getlist("client")):
        return redirect("planning:client_rates", season.pk, chosen[-1])
    form = edit.bind(RatesForm(edit.posted, rates=asdict(season_rates(season))))
    if edit.is_valid(form):
        set_season_rates(season, form.changed_rates(), signed_in_user(request))
        messages.success(request, "The rates are saved. The next run will use them.")
        return redirect("planning:rates", season.pk)
    overrides = client_overrides(season)
    clients = list(Client.objects.order_by("name"))
    context = {
        "season": season,
        "edit": edit,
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
@atomic_post
def client_rates(request: HttpRequest, season_id: int, client_id: int) -> HttpResponse:
    season, edit = season_to_edit(request, season_id), Edit(posted_by(request, Permission.SET_RATES))
    client = get_object_or_404(Client, pk=client_id)
    own = client_overrides(season).get(client.pk, {})
    form = edit.bind(RatesForm(edit.posted, rates=own, fallback=asdict(season_rates(season))))
    if edit.is_valid(form):
        set_client_rates(season, client, form.changed_rates(), signed_in_user(request))
        messages.success(request, f"The rates for {client} are saved. The next run will use them.")
        return redirect("planning:rates", season.pk)
    return render(
        request, "planning/client_rates.html", {"season": season, "client": client, "edit": edit, "form": form}
    )
