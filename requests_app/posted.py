"""Finds the request, the season and the form that an HTTP request refers to."""

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from accounts.access import signed_in_user
from core.numbers import read_ids
from inventory.locking import lock_season
from inventory.models import Season
from requests_app.forms import RequestForm
from requests_app.models import Request


def get_request(http_request: HttpRequest, pk: int, *, lock: bool = False) -> Request:
    """Another salesperson's request is not found, which gives away less than a refusal."""
    if lock and (season_id := Request.objects.filter(pk=pk).values_list("season", flat=True).first()):
        lock_season(season_id)
    return get_object_or_404(Request.objects.visible_to(signed_in_user(http_request)).with_names(), pk=pk)


def form_from_post(http_request: HttpRequest, *, complete: bool = True) -> RequestForm:
    """The form as its page posts it for a check, a suggestion or a quote."""
    data = http_request.POST
    instance = get_request(http_request, _key(data.get("request", ""))) if data.get("request") else None
    season = instance.season if instance else posted_season(http_request)
    return RequestForm(data, season=season, instance=instance, complete=complete)


def posted_season(http_request: HttpRequest) -> Season:
    return get_object_or_404(Season, pk=_key(http_request.POST.get("season", "")))


def _key(text: str) -> int:
    if not read_ids([text]):
        raise Http404
    return int(text)
