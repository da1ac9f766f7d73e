"""Writing booked spots. Those who call `hold` have the season's lock, and have checked the spots."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from django.db import transaction

from accounts import audit
from accounts.models import User
from engine.case import UNIT_SECONDS, Spot
from engine.wording import counted
from inventory import formats
from inventory.bulk import insert_rows
from inventory.models import Season
from planning.booking.holdings import MOST_IDS_IN_A_QUERY, Holdings, holdings_for, lock_spots
from planning.delivery.aired import close_past_breaks
from planning.errors import PlanningError
from planning.models import Booking, DisplacedSpot, Pin
from requests_app.models import Request


def add_spots(booking: Booking, spots: Collection[Spot], *, user: User | None) -> int:
    """Book more spots, such as make-goods, or none if one breaks a rule. Returns how many were new."""
    return add_to_bookings(booking.request.season, spots, user=user)


@transaction.atomic
def add_to_bookings(season: Season, spots: Collection[Spot], *, user: User | None) -> int:
    lock_spots(season)
    close_past_breaks(season)
    holdings = holdings_for(season, spots)
    stored = Booking.objects.filter(request__in=holdings.request_ids.values()).select_related("request__client")
    codes = {spot.request for spot in spots}
    bookings = {booking.request.code: booking for booking in stored.filter(request__code__in=codes)}
    if codes - bookings.keys():
        raise PlanningError("The request is no longer booked.")
    booked = holdings.booked
    already = set(booked)
    new = [spot for spot in dict.fromkeys(spots) if spot not in already]
    misfits = holdings.misfits([*booked, *new, *holdings.unbooked])
    refuse_faults(season, {spot: misfits[spot] for spot in new if spot in misfits})
    hold(holdings, bookings, new, in_the_way=misfits, user=user)
    for code, own in by_request(new).items():
        audit.record(user, "booking.spots_added", bookings[code].request, count=len(own))
    return len(new)


def by_request(spots: Iterable[Spot]) -> defaultdict[str, list[Spot]]:
    own = defaultdict(list)
    for spot in spots:
        own[spot.request].append(spot)
    return own


def card_price(holdings: Holdings, spot: Spot) -> float:
    return 0.0 if spot.make_good else spot.seconds / UNIT_SECONDS * holdings.breaks[spot.place].price


class Priced(NamedTuple):
    price: float
    replaces: int | None  # a displaced spot's id. Its price is part of the booking's already.


def price_spots(holdings: Holdings, spots: Iterable[Spot], owed: Iterable[DisplacedSpot]) -> dict[Spot, Priced]:
    """Each new spot stands in for a displaced one of its kind, or else costs today's rate."""
    waiting = defaultdict(list)
    for each in sorted(owed, key=lambda each: each.offer_id is not None):
        waiting[each.booking.request.code, each.seconds, each.make_good].append(Priced(each.price, each.pk))
    prices = {}
    for spot in spots:
        kind = waiting.get((spot.request, spot.seconds, spot.make_good))
        prices[spot] = kind.pop() if kind else Priced(card_price(holdings, spot), None)
    return prices


def displaced_from(bookings: Iterable[Booking]) -> list[DisplacedSpot]:
    """The bookings' displaced spots, each of which knows its booking without another query."""
    by_id = {booking.pk: booking for booking in bookings}
    owed = list(DisplacedSpot.objects.filter(booking__in=list(by_id)))
    for each in owed:
        each.booking = by_id[each.booking_id]
    return owed


def hold(
    holdings: Holdings,
    bookings: Mapping[str, Booking],
    spots: Sequence[Spot],
    *,
    in_the_way: Collection[Spot],
    user: User | None,
) -> None:
    """Write checked spots into saved bookings, given by code, whose prices follow. Mere pins make way."""
    new = set(spots)
    lost = [pin for pin in holdings.unbooked if pin in in_the_way and pin not in new]
    delete_pins(holdings.pins[pin].pin_id for pin in [*lost, *(new & holdings.pins.keys())])
    record_lost_pins({holdings.request_ids[code]: len(own) for code, own in by_request(lost).items()}, user)

    rows, settled = [], []
    for spot, (price, replaces) in price_spots(holdings, spots, displaced_from(bookings.values())).items():
        booking = bookings[spot.request]
        if replaces:
            settled.append(replaces)
        else:
            booking.price += price
        rows.append(
            (booking.request_id, holdings.break_ids[spot.place], spot.seconds, spot.make_good, booking.pk, price)
        )
    insert_rows(Pin, ("request", "slot", "seconds", "make_good", "booking", "price"), rows)
    DisplacedSpot.objects.filter(pk__in=settled).delete()
    touched = [bookings[code] for code in {spot.request for spot in spots}]
    for booking in touched:
        booking.revision += 1
    Booking.objects.bulk_update(touched, ["price", "revision", "plan"], batch_size=200)


def delete_pins(pin_ids: Iterable[int]) -> None:
    ids = iter(pin_ids)
    while batch := list(islice(ids, MOST_IDS_IN_A_QUERY)):
        Pin.objects.filter(pk__in=batch).delete()


def record_lost_pins(counts: Mapping[int, int], user: User | None) -> None:
    """`counts` are by request's id."""
    for request in Request.objects.filter(pk__in=counts).select_related("client"):
        audit.record(user, "pins.released", request, count=counts[request.pk])


def describe_faults(season: Season, faults: Mapping[Spot, str], titles: Mapping[str, str]) -> str:
    """One request's first fault, in a sentence for managers. `titles` are the requests' by code."""
    spot, problem = next(iter(faults.items()))
    show, week, day, number = spot.place
    when = f"{formats.weekday(day)} {formats.short_date(season.date_of(week, day))}"
    more = f" {counted(len(faults), 'spot')} in all break a rule." if len(faults) > 1 else ""
    return f"The {spot.seconds} s spot in {show} on {when}, break {number}, {with_titles(problem, titles)}.{more}"


def with_titles(problem: str, titles: Mapping[str, str]) -> str:
    """The engine names a competitor by its code, and people by its client and product."""
    start, found, code = problem.partition('competitor "')
    return f"{start}competitor {titles[code[:-1]]}" if found and code[:-1] in titles else problem


def request_titles(season: Season) -> dict[str, str]:
    requests = season.requests.select_related("client").only("season", "code", "product", "client__name")
    return {request.code: request.title for request in requests}


def refuse_faults(season: Season, faults: Mapping[Spot, str]) -> None:
    if faults:
        titles = request_titles(season)
        whose = titles[next(iter(faults)).request]
        raise PlanningError(f"Nothing was booked. {whose}: {describe_faults(season, faults, titles)}")
