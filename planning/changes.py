"""What has changed since a case was frozen, told from fingerprints, without building the case again."""

import hashlib
from dataclasses import dataclass
from typing import Any

from django.db.models import TextField
from django.db.models.functions import Cast

from accounts.models import User
from inventory.models import Break, Season
from planning.models import FrozenCase, Plan
from planning.rates import client_overrides, season_rates
from requests_app.models import Request


@dataclass(frozen=True)
class Changes:
    added: list[Request]
    edited: list[Request]
    withdrawn: list[Request]
    inventory: bool
    rates: bool

    def __bool__(self) -> bool:
        return bool(self.added or self.edited or self.withdrawn or self.inventory or self.rates)

    @property
    def requests(self) -> list[tuple[str, list[Request]]]:
        groups = (("submitted", self.added), ("edited", self.edited), ("withdrawn", self.withdrawn))
        return [(verb, requests) for verb, requests in groups if requests]


def current_sources(season: Season) -> dict[str, Any]:
    """What a case frozen now would be made from."""
    return {
        "requests": dict(Request.objects.filter(season=season).submitted().values_list("code", "version")),
        "inventory": _inventory_fingerprint(season),
        "rates": _fingerprint(season_rates(season), client_overrides(season)),
    }


def changes_since(plan: Plan, user: User, *, only: Request | None = None) -> Changes:
    """Among requests, those that the user may see, or `only` one."""
    then = FrozenCase.objects.values_list("sources", flat=True).get(pk=plan.case_id)
    now = current_sources(plan.season)
    before, after = then["requests"], now["requests"]
    codes = [code for code in before | after if before.get(code) != after.get(code)]
    if only:
        codes = [code for code in codes if code == only.code]
    changed = list(Request.objects.visible_to(user).filter(season=plan.season, code__in=codes).select_related("client"))
    return Changes(
        added=[request for request in changed if request.code not in before],
        edited=[request for request in changed if request.code in before and request.code in after],
        withdrawn=[request for request in changed if request.code not in after],
        inventory=then["inventory"] != now["inventory"],
        rates=then["rates"] != now["rates"],
    )


def _inventory_fingerprint(season: Season) -> str:
    breaks = Break.objects.filter(airing__show__season=season).order_by("pk")
    # As text, the audiences need no decoding, which would take most of the time on a large season.
    audience = Cast("audience", TextField())
    rows = breaks.values_list("airing_id", "number", "seconds", "price", "premium", "aired", audience)
    shows = season.shows.values_list("name", "daypart", "start_time")
    return _fingerprint(season.first_monday, season.weeks, sorted(season.risk.items()), list(shows), list(rows))


def _fingerprint(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()
