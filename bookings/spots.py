"""Writing booked spots. Those who call `write_spots` have the season's lock, and have checked the spots."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction

from accounts import audit
from accounts.models import User
from core.bulk import insert_rows
from core.errors import Refusal
from core.money import round_parts
from engine.case import UNIT_SECONDS, Spot
from engine.model.faults import Fault
from inventory.locking import lock_season
from inventory.models import Season
from planning.availability.booked_schedule import rounding_order
from planning.availability.fault_messages import describe_faults, request_titles
from planning.availability.occupancy import Occupancy, occupancy_for
from planning.availability.pins import by_request, delete_pins, record_lost_pins
from planning.models import Booking, DisplacedSpot, Pin


@transaction.atomic
def add_spots(season: Season, spots: Collection[Spot], *, user: User | None) -> int:
    """Book more spots, such as make-goods, or none if one breaks a rule. Returns how many were new."""
    lock_season(season.pk)
    occupancy = occupancy_for(season, spots)
    stored = Booking.objects.filter(request__in=occupancy.request_ids.values()).select_related("request__client")
    codes = {spot.request for spot in spots}
    bookings = {booking.request.code: booking for booking in stored.filter(request__code__in=codes)}
    if codes - bookings.keys():
        raise Refusal("The request is no longer booked.")
    booked = occupancy.booked
    already = set(booked)
    new = [spot for spot in dict.fromkeys(spots) if spot not in already]
    violating = occupancy.violations([*booked, *new, *occupancy.unbooked])
    refuse_faults(season, {spot: violating[spot] for spot in new if spot in violating})
    write_spots(occupancy, bookings, new, in_the_way=violating, user=user)
    for code, own in by_request(new).items():
        audit.record(user, "booking.spots_added", bookings[code].request, count=len(own))
    return len(new)


def card_price(occupancy: Occupancy, spot: Spot) -> float:
    return 0.0 if spot.make_good else spot.seconds / UNIT_SECONDS * occupancy.breaks[spot.place].price


class Priced(NamedTuple):
    price: Decimal
    replaces: int | None  # a displaced spot's id. Its price is part of the booking's already.


def price_spots(occupancy: Occupancy, spots: Iterable[Spot], owed: Iterable[DisplacedSpot]) -> dict[Spot, Priced]:
    """A new spot takes the price of a displaced one of its length and kind, or else today's rate."""
    waiting = defaultdict(list)
    for each in sorted(owed, key=lambda each: each.offer_id is not None):
        waiting[each.booking.request.code, each.seconds, each.make_good].append(Priced(each.price, each.pk))
    prices = {}
    for own in by_request(spots).values():
        new = []
        for spot in sorted(own, key=lambda spot: rounding_order(*spot.place)):
            if kind := waiting.get((spot.request, spot.seconds, spot.make_good)):
                prices[spot] = kind.pop()
            else:
                new.append(spot)
        parts = round_parts([card_price(occupancy, spot) for spot in new], [spot.place.show for spot in new])
        prices |= {spot: Priced(part, None) for spot, part in zip(new, parts, strict=True)}
    return prices


def displaced_from(bookings: Iterable[Booking]) -> list[DisplacedSpot]:
    """The bookings' displaced spots, each of which knows its booking without another query."""
    by_id = {booking.pk: booking for booking in bookings}
    owed = list(DisplacedSpot.objects.filter(booking__in=list(by_id)))
    for each in owed:
        each.booking = by_id[each.booking_id]
    return owed


def write_spots(
    occupancy: Occupancy,
    bookings: Mapping[str, Booking],
    spots: Sequence[Spot],
    *,
    in_the_way: Collection[Spot],
    user: User | None,
) -> None:
    """Add checked spots and their prices to saved bookings, given by code. Unbooked pins in the way are released."""
    new = set(spots)
    lost = [pin for pin in occupancy.unbooked if pin in in_the_way and pin not in new]
    delete_pins(occupancy.pins[pin].pin_id for pin in [*lost, *(new & occupancy.pins.keys())])
    record_lost_pins({occupancy.request_ids[code]: len(own) for code, own in by_request(lost).items()}, user)

    rows, settled = [], []
    for spot, (price, replaces) in price_spots(occupancy, spots, displaced_from(bookings.values())).items():
        booking = bookings[spot.request]
        if replaces:
            settled.append(replaces)
        else:
            booking.price += price
        rows.append(
            (booking.request_id, occupancy.break_ids[spot.place], spot.seconds, spot.make_good, booking.pk, price)
        )
    insert_rows(Pin, ("request", "slot", "seconds", "make_good", "booking", "price"), rows)
    DisplacedSpot.objects.filter(pk__in=settled).delete()
    touched = [bookings[code] for code in {spot.request for spot in spots}]
    for booking in touched:
        booking.revision += 1
    Booking.objects.bulk_update(touched, ["price", "revision", "plan"], batch_size=200)


def refuse_faults(season: Season, faults: Mapping[Spot, Fault]) -> None:
    if faults:
        titles = request_titles(season)
        whose = titles[next(iter(faults)).request]
        raise Refusal(f"Nothing was booked. {whose}: {describe_faults(season, faults, titles)}")
