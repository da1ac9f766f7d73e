"""The season that a person is working in: the one whose page they last opened."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest
from django.utils.deprecation import MiddlewareMixin

from core.headers import is_htmx
from inventory.models import Season

SESSION_KEY = "season"


def current_season(request: HttpRequest) -> Season | None:
    return Season.objects.filter(pk=request.session.get(SESSION_KEY, 0)).first() or Season.objects.first()


class CurrentSeasonMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Callable[..., Any], args: Any, kwargs: dict[str, Any]) -> None:
        season_id = kwargs.get("season_id")
        # A page that polls in another tab must not pull the person back to its season.
        if season_id is not None and request.session.get(SESSION_KEY) != season_id and not is_htmx(request):
            request.session[SESSION_KEY] = season_id
