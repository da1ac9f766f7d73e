"""What has changed since a case was frozen, told from fingerprints, without building the case again."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, Sum, TextField
from django.db.models.functions import Cast, Coalesce

from accounts.audit import history
from accounts.models import User
from inventory.aired import aired_flag
from inventory.models import Break, Season
from planning.availability.deal_terms import planned_requests
from planning.models import Booking, FrozenCase, Pin, Plan
from planning.rates import client_overrides, season_rates
from requests_app.models import Request

Sources = dict[str, Any]

COMPETITORS_MERGED = "competitors.merged"  # logged for a season when two of its clients or categories become one
SHOW_ASPECTS = {
    "name": "renamed",
    "schedule": "with other breaks or times",
    "audiences": "with new audiences",
    "prices": "with new prices",
    "aired": "with breaks that have aired",
}


@dataclass(frozen=True)
class Changes:
    added: list[Request]
    edited: list[Request]
    withdrawn: list[Request]  # or sent back
    booked: list[Request]  # from another plan, or with other spots than this plan had for them
    released: list[Request]
    pinned: list[Request]  # or unpinned
    shows: list[tuple[str, list[str]]]  # what became of them, and their names
    calendar: bool  # the season's dates or its shared risk
    rates: bool
    competitors: bool

    def __bool__(self) -> bool:
        return bool(self.requests or self.inventory or self.rates or self.competitors)

    @property
    def inventory(self) -> bool:
        return bool(self.shows or self.calendar)

    @property
    def requests(self) -> list[tuple[str, list[Request]]]:
        groups = {
            "submitted": self.added,
            "edited": self.edited,
            "withdrawn": [each for each in self.withdrawn if each.status != Request.Status.RETURNED],
            "sent back": [each for each in self.withdrawn if each.status == Request.Status.RETURNED],
            "booked or rebooked": self.booked,
            "released": self.released,
            "pinned or unpinned": self.pinned,
        }
        return [(verb, requests) for verb, requests in groups.items() if requests]


def current_sources(season: Season) -> Sources:
    """What a case frozen now would be made from."""
    versions = planned_requests(season).values_list("code", Coalesce("booking__request_version", "version"))
    bookings = Booking.objects.filter(request__season=season).values_list("request__code", "pk", "revision")
    return {
        "version": 1,
        "requests": dict(versions),
        "bookings": {code: {"id": pk, "revision": revision} for code, pk, revision in bookings},
        "pins": pin_fingerprints(season),
        "shows": _show_fingerprints(season),
        "calendar": _fingerprint(season.first_monday, season.weeks, sorted(season.risk.items())),
        "rates": _fingerprint(season_rates(season), client_overrides(season)),
        "merges": history(season).filter(action=COMPETITORS_MERGED).count(),
    }


def pin_fingerprints(season: Season) -> dict[str, str]:
    """By code, of each request's pins that are not booked. Ids are never given twice, so any change shows."""
    pins = Pin.objects.filter(request__season=season, booking=None).values_list("request__code")
    return {code: f"{count} {ids}" for code, count, ids in pins.annotate(Count("pk"), Sum("pk"))}


def changes_since(plan: Plan, user: User, *, only: Request | None = None) -> Changes:
    """Among requests, those that the user may see, or `only` one."""
    then = FrozenCase.objects.values_list("sources", flat=True).get(pk=plan.case_id)
    now = current_sources(plan.season)
    before, after = then["requests"], now["requests"]
    codes = _differing(before, after)
    # Booking a plan's own spots does not outdate it.
    own = {
        code
        for code, revision in plan.bookings.values_list("request__code", "revision")
        if revision == then["bookings"].get(code, {}).get("revision", 0) + 1
    }
    rebooked = _differing(then["bookings"], now["bookings"]) - own
    # Booking a request uses up its pins.
    repinned = _differing(then["pins"], now["pins"]) - (now["bookings"].keys() - now["pins"].keys())
    wanted = codes | rebooked | repinned
    wanted = wanted & {only.code} if only else wanted
    visible = Request.objects.visible_to(user).filter(season=plan.season, code__in=wanted)
    found = list(visible.select_related("client").only("code", "status", "product", "client__name"))
    changed = [request for request in found if request.code in codes]
    return Changes(
        added=[request for request in changed if request.code not in before],
        edited=[request for request in changed if request.code in before and request.code in after],
        withdrawn=[request for request in changed if request.code not in after],
        booked=[request for request in found if request.code in rebooked and request.code in now["bookings"]],
        released=[request for request in found if request.code in rebooked and request.code not in now["bookings"]],
        pinned=[request for request in found if request.code in repinned],
        shows=_show_changes(then["shows"], now["shows"]),
        calendar=then["calendar"] != now["calendar"],
        rates=then["rates"] != now["rates"],
        competitors=then.get("merges", 0) != now["merges"],
    )


def _differing(before: Sources, after: Sources) -> set[str]:
    return {key for key in before | after if before.get(key) != after.get(key)}


def _show_changes(before: Sources, after: Sources) -> list[tuple[str, list[str]]]:
    names = defaultdict(list)
    for pk, show in (before | after).items():
        if pk not in before or pk not in after:
            names["added" if pk in after else "removed"].append(show["name"])
            continue
        aspects = _differing(before[pk], show)
        if "schedule" in aspects:  # with other breaks, the lists of their figures differ too
            aspects &= {"name", "schedule"}
        for aspect, words in SHOW_ASPECTS.items():
            if aspect in aspects:
                names[words].append(show["name"])
    return list(names.items())


def _show_fingerprints(season: Season) -> Sources:
    breaks = Break.objects.filter(airing__show__season=season).order_by("pk")
    # As text, the audiences need no decoding, which would take most of the time on a large season.
    audience = Cast("audience", TextField())
    by_show = defaultdict(list)
    fields = ("airing__show", "airing", "number", "seconds", "price", "premium")
    for row in breaks.values_list(*fields, aired_flag(), audience):
        by_show[row[0]].append(row)
    shows = {}
    for pk, name, daypart, start_time in season.shows.values_list("pk", "name", "daypart", "start_time"):
        columns = list(zip(*by_show[pk], strict=True)) or [()] * 8
        shows[str(pk)] = {
            "name": name,
            "schedule": _fingerprint(daypart, start_time, columns[1:4]),
            "prices": _fingerprint(columns[4:6]),
            "aired": _fingerprint(columns[6]),
            "audiences": audiences_fingerprint(columns[7]),
        }
    return shows


def audiences_fingerprint(texts: Iterable[str]) -> str:
    """Of a show's breaks. The texts depend on the database, so a restore converts it: see salesplan_site.backups."""
    return _fingerprint("".join(texts))


def _fingerprint(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
