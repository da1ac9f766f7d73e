"""New places for displaced spots: found first, so that a manager can look, and booked after."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from django.db import transaction
from django.db.models import QuerySet

from accounts import audit
from accounts.models import User
from bookings.spots import add_spots, displaced_from
from core import formats
from core.errors import Refusal
from core.money import total
from core.stale import Shown, require_unchanged
from engine.case import Place, Spot
from inventory.case_breaks import PLACE
from inventory.locking import lock_season
from inventory.models import Season
from planning.availability.breaks import break_ids
from planning.availability.deal_terms import booked_terms
from planning.availability.pins import by_request, pinned_spots
from planning.availability.residual_case import after_today, residual_case, solve_briefly
from planning.models import Booking, DisplacedSpot, Pin

SPOTS_A_SECOND = 200
BREAKS_A_SECOND = 10_000
LONGEST_SEARCH = 10.0


def find_places(season: Season, bookings: QuerySet[Booking]) -> tuple[int, int]:
    """Give these bookings' displaced spots an offer each, where a legal break is left. Returns how many, of how many.

    No other spot moves, and nothing is reserved.
    """
    owing = bookings.filter(pk__in=DisplacedSpot.objects.values("booking"))
    found = list(owing.select_related("request", "demographic", "category"))
    owed = defaultdict(list)
    for spot in displaced_from(found):
        owed[spot.booking.request_id].append(spot)
    if not owed:
        return 0, 0
    held = by_request(pinned_spots(Pin.objects.filter(booking__in=found)))
    requests = {}
    for pk, terms in booked_terms(found, list(season.shows.all())).items():
        # The search adds no make-goods, so a displaced one is looked for as an ad.
        ads = Counter(pin.seconds for pin in held[terms.id] if not pin.make_good)
        ads.update(spot.seconds for spot in owed[pk])
        requests[pk] = replace(terms, ads=dict(ads), pinned=tuple(held[terms.id]))
    everything = [spot for spots in owed.values() for spot in spots]
    case = residual_case(season, requests)
    if any(spot.make_good for spot in everything):
        case = after_today(case, season)
    seconds = min(0.3 + len(everything) / SPOTS_A_SECOND + len(case.breaks) / BREAKS_A_SECOND, LONGEST_SEARCH)
    # Their unbooked pins are not in the case, and are released when the offer is booked.
    placed = by_request(solve_briefly(case, seconds))
    new = {pk: set(placed[terms.id]) - set(terms.pinned) for pk, terms in requests.items()}
    ids = break_ids(season, (spot.place for spots in new.values() for spot in spots))
    for pk, spots in new.items():
        _pair(owed[pk], spots, ids)
    DisplacedSpot.objects.bulk_update(everything, ["offer"], batch_size=200)
    return sum(spot.offer_id is not None for spot in everything), len(everything)


def _pair(owed: Sequence[DisplacedSpot], spots: set[Spot], ids: dict[Place, int]) -> None:
    """In date order, and paid spots before make-goods."""
    free = defaultdict(list)
    for spot in sorted(spots, key=lambda spot: (spot.place[1:], spot.place.show), reverse=True):
        free[spot.seconds].append(ids.get(spot.place))
    for each in sorted(owed, key=lambda each: each.make_good):
        each.offer_id = free[each.seconds].pop() if free[each.seconds] else None


def offered_spots(displaced: QuerySet[DisplacedSpot]) -> list[Spot]:
    place = (f"offer__{field}" for field in PLACE)
    rows = displaced.filter(offer__isnull=False).values_list("booking__request__code", "seconds", "make_good", *place)
    return [Spot(code, Place(*where), seconds, make_good) for code, seconds, make_good, *where in rows]


def places_shown(spots: Iterable[Spot]) -> Shown:
    """For the places that `book_places` would book. A checksum tells two lists apart, as they may be long."""
    listed = sorted(spots)
    return {"New places": f"{len(listed):,} (list {zlib.crc32(repr(listed).encode()):08x})"}


def credit_shown(owed: Sequence[DisplacedSpot], currency: str) -> Shown:
    """For the spots that `cancel_and_credit` would cancel."""
    credit = formats.money_exact(total(spot.price for spot in owed), currency)
    return {"Spots to cancel": formats.number(len(owed)), "Credit": credit}


@transaction.atomic
def book_places(season: Season, bookings: QuerySet[Booking], *, user: User | None, seen: str | None = None) -> int:
    """Book the places that were found. Price and guarantee stay as they were."""
    lock_season(season.pk)
    spots = offered_spots(DisplacedSpot.objects.filter(booking__in=bookings))
    require_unchanged(seen, places_shown(spots))
    try:
        return add_spots(season, spots, user=user) if spots else 0
    except Refusal as error:
        raise Refusal(f"{error} Look for places again.") from None


@transaction.atomic
def cancel_and_credit(
    season: Season, bookings: QuerySet[Booking], *, user: User | None, seen: str | None = None
) -> int:
    """Cancel the displaced spots, and take them off the order and the price. The guarantee stays."""
    lock_season(season.pk)
    require_unchanged(seen, credit_shown(list(DisplacedSpot.objects.filter(booking__in=bookings)), season.currency))
    count = 0
    for booking in bookings.filter(pk__in=DisplacedSpot.objects.values("booking")).select_related("request"):
        owed = list(booking.displaced.all())
        credit = total(spot.price for spot in owed)
        for spot in owed:
            if not spot.make_good:
                booking.deal_terms["ads"][str(spot.seconds)] -= 1
        booking.price, booking.revision = booking.price - credit, booking.revision + 1
        booking.save(update_fields=["deal_terms", "price", "revision"])
        booking.displaced.all().delete()
        audit.record(user, "booking.spots_cancelled", booking.request, count=len(owed), credit=credit)
        count += len(owed)
    return count
