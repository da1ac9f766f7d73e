"""The breaks that competitors share because a category or a client is stored twice."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from django.db.models import BooleanField, ExpressionWrapper, Model, Q

from inventory.aired import aired_flag
from planning.models import Booking, Pin
from requests_app.models import Category, Client, Request


class Clash(NamedTuple):
    """A pin in a break where a competitor has the better claim."""

    pin_id: int
    break_id: int
    season_id: int
    is_booked: bool
    aired: bool


def clashes(model: type[Model], ids: Collection[int]) -> list[Clash]:
    """If these were one. A booked spot comes before a make-good and an unbooked pin, and then the older booking."""
    if model is Category:
        members = rivals = _requests_with("category", ids)
    elif model is Client:
        members = _requests_with("client", ids)
        naming = Request.objects.filter(booking=None, competitors__in=ids).values_list("pk", flat=True)
        booked = Booking.objects.values_list("request", "competitor_ids")
        rivals = {*naming, *(pk for pk, named in booked if set(named) & set(ids))} - members
    else:
        return []
    pins = Pin.objects.filter(request__in=members | rivals)
    by_claim = pins.order_by(ExpressionWrapper(Q(booking=None), BooleanField()), "make_good", "booking", "pk")
    rows = by_claim.values_list("booking", "pk", "request", "slot", "request__season", aired_flag("slot__"))
    holders, found = defaultdict[int, set[int]](set), []
    for booking, pk, request, slot, season, aired in rows:
        if holders[slot] & (rivals if request in members else members):
            found.append(Clash(pk, slot, season, bool(booking), aired))
        else:
            holders[slot].add(request)
    return found


def shared_breaks(found: Collection[Clash], *, aired: bool = False) -> int:
    """Those in which two competitors are booked."""
    return len({each.break_id for each in found if each.is_booked and each.aired == aired})


def _requests_with(field: str, ids: Collection[int]) -> set[int]:
    """A booking's own terms hold, whatever its request says by now."""
    holds = Q(booking=None, **{f"{field}__in": ids}) | Q(**{f"booking__{field}__in": ids})
    return set(Request.objects.filter(holds).values_list("pk", flat=True))
