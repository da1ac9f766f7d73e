"""Approving a plan's requests, sending one back, and releasing a booking."""

from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Count

from accounts import audit
from accounts.models import User
from bookings.review import Candidate, candidates, check, shown_for
from bookings.spots import write_spots
from core import formats
from core.errors import Refusal
from core.money import ZERO, MoneySum, total
from core.stale import Shown, require_unchanged
from engine.support.collector import collector_paused
from inventory.aired import has_aired
from inventory.locking import lock_season
from planning.availability.aired import catch_up
from planning.availability.deal_terms import freeze_terms
from planning.availability.occupancy import Occupancy
from planning.models import Booking, Plan, RequestResult
from requests_app.cases import named_competitors
from requests_app.models import Request
from requests_app.services import lock_request, return_request

WHAT_IF_REFUSAL = "A what-if plan is made from other data than the season's, so it cannot be approved."


class NeedsConfirmation(Refusal):
    """The deal can be booked, but only by a manager who has seen what it misses."""


@transaction.atomic
@collector_paused()
def approve(
    plan: Plan,
    *,
    user: User | None,
    results: Iterable[RequestResult] | None = None,
    confirmed: bool | Collection[int] = False,
    guarantees: Mapping[int, float] | None = None,
    seen: str | None = None,
) -> list[Booking]:
    """Book these requests of the plan, or all: every one of them or none. What is booked already is passed over.

    `confirmed` is for all or for some requests' ids, and `guarantees` are by request's id.
    """
    if plan.is_what_if:
        raise Refusal(WHAT_IF_REFUSAL)
    lock_season(plan.season_id)
    chosen = [
        each for each in candidates(plan, None if results is None else [row.pk for row in results]) if not each.is_done
    ]
    if results is None:
        chosen = [each for each in chosen if each.result.placed_ads]
    if not chosen:
        return []
    _refuse_obstacles(chosen)
    occupancy, violating = check(plan, chosen)
    _refuse_obstacles(chosen)
    require_unchanged(seen, shown_for(chosen), only=[each.label for each in chosen])
    for each in chosen:
        agreed = confirmed if isinstance(confirmed, bool) else each.result.request_id in confirmed
        if each.concerns and not agreed:
            raise NeedsConfirmation(
                f"Nothing was booked. {each.result} takes a confirmation: {'; '.join(each.concerns)}."
            )

    bookings = _bookings(plan, chosen, occupancy, guarantees or {}, user)
    write_spots(occupancy, bookings, [spot for each in chosen for spot in each.spots], in_the_way=violating, user=user)
    Plan.objects.filter(pk=plan.pk).update(was_approved=True)
    catch_up(plan.season)  # with its first booking, a season begins to follow the ratings
    for each in chosen:
        booking = bookings[each.result.key]
        action = "booking.spots_added" if each.booking else "booking.approved"
        figures: dict[str, Any] = {"price": booking.price, "guarantee": booking.guarantee, "confirmed": each.concerns}
        audit.record(user, action, booking.request, plan=plan.pk, count=len(each.spots), **figures)
    return list(bookings.values())


def checked_guarantee(guarantee: float | None, target: float | None) -> float | None:
    """The target, unless a lower guarantee is asked for."""
    if guarantee is None:
        return target
    if target is None:
        raise Refusal("The request has no target, so it takes no guarantee.")
    if not 0 < guarantee <= target:
        raise Refusal(f"The guarantee must be above 0 and at most the target, {formats.number(target, 2)} viewers.")
    return guarantee


def _refuse_obstacles(chosen: list[Candidate]) -> None:
    if blocked := [each for each in chosen if each.obstacle]:
        more = f" {len(blocked)} requests in all cannot be booked from this plan." if len(blocked) > 1 else ""
        raise Refusal(f"Nothing was booked. {blocked[0].result}: {blocked[0].obstacle}{more}")


def _bookings(
    plan: Plan, chosen: list[Candidate], occupancy: Occupancy, guarantees: Mapping[int, float], user: User | None
) -> dict[str, Booking]:
    """By code: those that exist, and new ones that have no spots and no price yet."""
    requests = Request.objects.select_related("client").in_bulk([each.result.request_id for each in chosen])
    shows, named = list(plan.season.shows.all()), named_competitors(plan.season_id)
    bookings = {}
    for each in chosen:
        request = requests[each.result.request_id]
        booking = bookings[request.code] = each.booking or Booking(price=ZERO, approved_by=user)
        booking.request, booking.plan = request, plan
        if not each.booking:
            own = occupancy.terms[request.code]
            booking.guarantee = checked_guarantee(guarantees.get(request.pk), own.target)
            freeze_terms(booking, own, occupancy.case.rates_for(own), shows, named[request.pk])
    Booking.objects.bulk_create([booking for booking in bookings.values() if booking.pk is None], batch_size=200)
    return bookings


def send_back_shown(request: Request) -> Shown:
    return {"Version of the request": str(request.version)}


@transaction.atomic
def send_back(request: Request, comment: str, *, user: User | None, seen: str | None = None) -> None:
    """Return it to its salesperson. Runs leave it out until it is submitted again."""
    lock_request(request)
    if Booking.objects.filter(request=request).exists():
        raise Refusal(f"{request} is booked. Release it before sending it back.")
    require_unchanged(seen, send_back_shown(request))
    return_request(request, comment, user=user)


class Release(NamedTuple):
    """What releasing a booking would do."""

    spots: int  # booked or displaced, that go back on sale
    price: Decimal  # theirs
    shown: Shown


def release_of(booking: Booking) -> Release:
    sums = {"count": Count("pk"), "price": MoneySum("price", default=ZERO)}
    parts = [booking.spots.filter(~has_aired("slot__")).aggregate(**sums), booking.displaced.aggregate(**sums)]
    spots, price = sum(part["count"] for part in parts), total(part["price"] for part in parts)
    shown = {
        "Booked version": str(booking.request_version),
        "Spots to release": formats.number(spots),
        "Their price": formats.money_exact(price, booking.request.season.currency),
    }
    return Release(spots, price, shown)


@transaction.atomic
def release(request: Request, *, user: User | None, seen: str | None = None) -> int:
    """Put the booked spots back on sale, and say how many. With spots that have aired, the booking stays for those."""
    lock_season(request.season_id)
    booking = Booking.objects.filter(request=request).first()
    if booking is None:
        raise Refusal(f"{request} is not booked.")
    require_unchanged(seen, release_of(booking).shown)
    released, _ = booking.spots.filter(~has_aired("slot__")).delete()
    booking.displaced.all().delete()
    aired_price = booking.spots.aggregate(price=MoneySum("price"))["price"]
    if aired_price is None:
        booking.delete()
    else:
        booking.price, booking.revision = aired_price, booking.revision + 1
        booking.save()
    audit.record(user, "booking.released", request, count=released)
    return released
