"""What becomes of pins and bookings when the inventory or a request is edited.

The `check_` functions are asked before an edit, and may refuse it. The `on_` functions are told of it afterwards.
"""

from collections import Counter
from collections.abc import Mapping

from django.db.models import F, Q, QuerySet

from accounts import audit
from accounts.models import User
from engine.case import Spot
from engine.model.faults import Fault, Rule
from inventory.aired import has_aired
from inventory.locking import lock_season
from inventory.models import Break, Season, Show
from planning.availability.aired import is_booked
from planning.availability.deal_versions import booked_version
from planning.availability.occupancy import Occupancy, load_occupancy
from planning.availability.pins import PIN_PLACE, delete_pins, record_lost_pins
from planning.models import Booking, DisplacedSpot, Pin
from requests_app.models import Request
from requests_app.versions import binding_terms


def displace(causes: Mapping[int, str], pins: QuerySet[Pin], user: User | None = None) -> None:
    """Take out those of these pins whose ids have a cause. A booked one is kept as displaced."""
    displaced, lost = [], Counter[int]()
    fields = ("pk", "request", "booking", "seconds", "make_good", "price", *PIN_PLACE)
    for pk, request, booking, seconds, make_good, price, show, week, day, number in pins.values_list(*fields):
        if pk in causes and booking is None:
            lost[request] += 1
        elif pk in causes:
            spot = DisplacedSpot(booking_id=booking, show=show, week=week, day=day, number=number, seconds=seconds)
            spot.make_good, spot.price, spot.cause = make_good, price, causes[pk]
            displaced.append(spot)
    DisplacedSpot.objects.bulk_create(displaced, batch_size=500)
    delete_pins(causes)
    record_lost_pins(lost, user)
    counts = Counter(spot.booking_id for spot in displaced)
    Booking.objects.filter(pk__in=counts).update(revision=F("revision") + 1)
    for request in Request.objects.filter(booking__in=counts).select_related("client").annotate(held=F("booking")):
        audit.record(user, "booking.spots_displaced", request, count=counts[request.held])


def on_breaks_removing(*, breaks: QuerySet[Break], **_: object) -> None:
    for season in Season.objects.filter(pk__in=breaks.values("airing__show__season")):
        lock_season(season.pk)
    pins = Pin.objects.filter(slot__in=breaks)
    if ids := list(pins.values_list("pk", flat=True)):
        displace(dict.fromkeys(ids, "The break was removed"), pins)


def on_breaks_changed(*, show: Show, **_: object) -> None:
    lock_season(show.season_id)
    pins = Pin.objects.filter(~has_aired("slot__"), slot__airing__show=show)
    rows = list(pins.values_list("slot", "seconds", "booking__demographic__name", "request__demographic__name"))
    if not rows:
        return
    # New prices and audiences are the usual edit, and harm nothing. Only these two can, so only they load the terms.
    slots = {row.pk: row for row in Break.objects.filter(airing__show=show).only("seconds", "audience")}
    sold = Counter[int]()
    for slot, seconds, *_names in rows:
        sold[slot] += seconds
    suspects = {slot for slot, seconds in sold.items() if seconds > slots[slot].seconds}
    suspects.update(slot for slot, _seconds, booked, asked in rows if (booked or asked) not in slots[slot].audience)
    if suspects:
        _displace_violations(load_occupancy(show.season, suspects), pins)


def check_season(stored: Season, edited: Season) -> str | None:
    if stored.first_monday != edited.first_monday and is_booked(stored):
        return "Spots are booked on this season's dates, so its first Monday cannot change. Release the bookings first."
    return None


def check_show(stored: Show, edited: Show) -> str | None:
    if stored.daypart != edited.daypart and _outside_dayparts(edited, has_aired("slot__")):
        return f"{edited} has aired spots of a deal that is not booked for that daypart."
    return None


def on_show_saved(*, instance: Show, created: bool, raw: bool, **_: object) -> None:
    if not created and not raw and (slots := _outside_dayparts(instance)):
        _displace_violations(load_occupancy(instance.season, slots), Pin.objects.filter(slot__airing__show=instance))


def _outside_dayparts(show: Show, *filters: Q) -> set[int]:
    """The ids of its breaks with spots that its daypart forbids. That applies to bookings older than the show."""
    pins = Pin.objects.filter(*filters, slot__airing__show=show, booking__newest_show_id__lt=show.pk)
    rows = pins.values_list("slot", "booking__dayparts")
    return {slot for slot, dayparts in rows if dayparts and show.daypart not in dayparts}


def _displace_violations(occupancy: Occupancy, pins: QuerySet[Pin]) -> None:
    violating = occupancy.violations(list(occupancy.pins))
    displace({occupancy.pins[spot].pin_id: _cause(occupancy, spot, fault) for spot, fault in violating.items()}, pins)


def _cause(occupancy: Occupancy, spot: Spot, fault: Fault) -> str:
    if fault.code == Rule.NO_ESTIMATE:
        return f"The break lost its estimate for {occupancy.terms[spot.request].demographic}"
    if fault.code == Rule.BARRED_SHOW:
        return "The show left the request's dayparts"
    return f"The break was shortened to {occupancy.breaks[spot.place].seconds} s"


def on_version_added(*, request: Request, **_: object) -> None:
    """A new phone number needs no manager. An unbooked pin that the new terms forbid is released."""
    if booking := Booking.objects.filter(request=request).first():
        shows = set(request.season.shows.values_list("pk", flat=True))
        status = request.versions.get(number=booking.request_version).terms["status"]
        if (status, binding_terms(booked_version(booking), shows)) == (
            request.status,
            binding_terms(request.terms, shows),
        ):
            unchanged = Booking.objects.filter(pk=booking.pk, request_version=booking.request_version)
            unchanged.update(request_version=request.version, product=request.product, agency=request.agency)
    elif request.pins.exists():
        occupancy = load_occupancy(request.season, (), [request.code])
        violating = occupancy.violations(list(occupancy.pins))
        lost = {occupancy.pins[pin].pin_id: violating[pin] for pin in occupancy.unbooked if pin in violating}
        displace(lost, Pin.objects.filter(pk__in=lost), request.updated_by)
