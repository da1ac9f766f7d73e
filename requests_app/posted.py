"""Ways into the request form other than its own page."""

from collections.abc import Mapping
from typing import Any

from django.http import Http404, HttpRequest, QueryDict
from django.shortcuts import get_object_or_404

from accounts.access import signed_in_user
from accounts.models import User
from inventory.models import Season
from requests_app.forms import RequestForm
from requests_app.models import Request
from requests_app.services import save_request


def get_request(http_request: HttpRequest, pk: int, *, lock: bool = False) -> Request:
    """Another salesperson's request is not found, which gives away less than a refusal."""
    if lock:  # by a query of its own: after a wait, PostgreSQL drops a row whose joins have changed
        Request.objects.select_for_update(no_key=True).filter(pk=pk).values("pk").first()
    return get_object_or_404(Request.objects.visible_to(signed_in_user(http_request)).with_names(), pk=pk)


def form_from_post(http_request: HttpRequest, *, complete: bool = True) -> RequestForm:
    """The form as its page posts it for a check, a suggestion or a quote."""
    data = http_request.POST
    instance = get_request(http_request, _key(data["request"])) if data.get("request") else None
    season = instance.season if instance else posted_season(http_request)
    return RequestForm(data, season=season, instance=instance, complete=complete)


def posted_season(http_request: HttpRequest) -> Season:
    return get_object_or_404(Season, pk=_key(http_request.POST.get("season", "")))


def filled_form(
    season: Season,
    fields: Mapping[str, Any],
    *,
    instance: Request | None = None,
    complete: bool = True,
    user: User | None = None,
) -> RequestForm:
    """The form as if someone had opened it, typed `fields` and pressed a button."""
    untouched = RequestForm(season=season, instance=instance, user=user)
    data = QueryDict(mutable=True)
    for name, texts in untouched.initial_as_posted().items():
        data.setlist(name, texts)
    for name, value in fields.items():
        if name not in untouched.fields:
            raise ValueError(f"The request form has no field {name!r}.")
        items = value if isinstance(value, list | tuple | set | range) else [] if value is None else [value]
        data.setlist(name, [str(untouched.fields[name].prepare_value(item)) for item in items])
    return RequestForm(data, season=season, instance=instance, complete=complete, user=user)


def enter_request(
    season: Season, owner: User | None, fields: Mapping[str, Any], submit: bool = True, instance: Request | None = None
) -> Request:
    """Save a new request, or a change to `instance`, through the form. Raises ValueError with the form's errors."""
    form = filled_form(season, fields, instance=instance, complete=submit or bool(instance and instance.version))
    if not form.is_valid():
        raise ValueError(" ".join(form.error_list()))
    return save_request(form.typed(), user=owner, submit=submit)


def _key(text: Any) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 18):
        raise Http404
    return int(text)
