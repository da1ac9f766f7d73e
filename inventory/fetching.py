"""A view's season or show. A POST takes the season's lock first, so its view must be `atomic_post` or `once`."""

from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from inventory.models import Season, Show


def season_to_edit(request: HttpRequest, season_id: int) -> Season:
    seasons = Season.objects.select_for_update(no_key=True) if request.method == "POST" else Season.objects.all()
    return get_object_or_404(seasons, pk=season_id)


def show_to_edit(request: HttpRequest, show_id: int) -> Show:
    if request.method == "POST":
        season_to_edit(request, get_object_or_404(Show, pk=show_id).season_id)
    return get_object_or_404(Show.objects.select_related("season"), pk=show_id)
