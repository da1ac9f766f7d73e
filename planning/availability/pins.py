"""Reading, deleting and releasing pins."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice

from django.db import transaction
from django.db.models import QuerySet

from accounts import audit
from accounts.models import User
from core.stale import Shown, require_unchanged
from engine import case as engine
from engine.case import Place, Spot
from inventory.aired import has_aired
from inventory.case_breaks import PLACE
from inventory.locking import lock_season
from planning.models import Pin
from requests_app.models import Request

PIN_PLACE = tuple(f"slot__{field}" for field in PLACE)
MOST_IDS_IN_A_QUERY = 5000  # beyond this, reading the whole season is as quick


def loose_pins(request: Request) -> QuerySet[Pin]:
    return request.pins.filter(~has_aired("slot__"), booking=None)


def pins_in_words(count: int) -> Shown:
    return {"Pinned spots": f"{count:,}"}


@transaction.atomic
def release_pins(request: Request, user: User, *, seen: str | None = None) -> int:
    """Let later runs move the request's pinned spots. Booked and aired ones stay. Returns how many were released."""
    lock_season(request.season_id)
    require_unchanged(seen, pins_in_words(loose_pins(request).count()))
    released, _ = loose_pins(request).delete()
    if released:
        audit.record(user, "pins.released", request, count=released)
    return released


def pinned_spots(pins: QuerySet[Pin]) -> list[Spot]:
    rows = pins.order_by("pk").values_list("request__code", "seconds", "make_good", *PIN_PLACE)
    return [Spot(code, Place(*place), seconds, make_good) for code, seconds, make_good, *place in rows]


def with_pins(case: engine.Case, pins: Iterable[Spot]) -> engine.Case:
    own = defaultdict(list)
    for pin in pins:
        own[pin.request].append(pin)
    return replace(case, requests=tuple(replace(each, pinned=tuple(own[each.id])) for each in case.requests))


def by_request(spots: Iterable[Spot]) -> defaultdict[str, list[Spot]]:
    own = defaultdict(list)
    for spot in spots:
        own[spot.request].append(spot)
    return own


def delete_pins(pin_ids: Iterable[int]) -> None:
    ids = iter(pin_ids)
    while batch := list(islice(ids, MOST_IDS_IN_A_QUERY)):
        Pin.objects.filter(pk__in=batch).delete()


def record_lost_pins(counts: Mapping[int, int], user: User | None) -> None:
    """`counts` are by request's id."""
    for request in Request.objects.filter(pk__in=counts).select_related("client"):
        audit.record(user, "pins.released", request, count=counts[request.pk])
