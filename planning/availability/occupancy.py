"""Who holds which break in the live database, and whether more spots may join them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from engine import case as engine
from engine.case import Place, Spot
from engine.model.faults import Fault
from engine.model.violations import violations
from engine.support.collector import collector_paused
from inventory.case_breaks import engine_breaks
from inventory.models import Season
from planning.availability.breaks import break_ids, season_breaks
from planning.availability.deal_terms import season_terms
from planning.availability.pins import MOST_IDS_IN_A_QUERY, with_pins
from planning.models import Booking, Pin
from planning.rates import season_rates
from requests_app.cases import season_risk


class Held(NamedTuple):
    pin_id: int
    booking_id: int | None
    price: Decimal


@dataclass(frozen=True)
class Occupancy:
    """Some of a season's breaks, with every pin in them and the terms of those who hold them."""

    case: engine.Case  # without pins
    breaks: dict[Place, engine.Break]
    break_ids: dict[Place, int]
    terms: dict[str, engine.Request]
    request_ids: dict[str, int]
    pins: dict[Spot, Held]  # by priority: paid booked spots, then make-goods, then unbooked pins

    @property
    def booked(self) -> list[Spot]:
        return [spot for spot, held in self.pins.items() if held.booking_id]

    @property
    def unbooked(self) -> list[Spot]:
        return [spot for spot, held in self.pins.items() if not held.booking_id]

    def violations(self, spots: Sequence[Spot], *, any_number: bool = False) -> dict[Spot, Fault]:
        """The pins and new spots that break a hard rule. Of two that clash, the later one is returned."""
        # The engine takes a make-good, or a spot in a break that has aired, only as a pin.
        pins = (
            spot
            for spot in spots
            if spot in self.pins or (spot.make_good and spot.place in self.breaks and not self.breaks[spot.place].aired)
        )
        return violations(with_pins(self.case, pins), list(dict.fromkeys(spots)), any_number=any_number)


@collector_paused()
def load_occupancy(
    season: Season, slot_ids: Collection[int] | None, codes: Collection[str] = (), *, changed: Booking | None = None
) -> Occupancy:
    """These breaks and those in which the requests with these codes have pins, or with None the whole season."""
    slots, pins = season_breaks(season), Pin.objects.filter(request__season=season)
    request_ids = set(season.requests.filter(code__in=codes).values_list("pk", flat=True))
    if slot_ids is not None and len(slot_ids) <= MOST_IDS_IN_A_QUERY:
        wanted = {*slot_ids, *pins.filter(request__in=request_ids).values_list("slot", flat=True).distinct()}
        if len(wanted) <= MOST_IDS_IN_A_QUERY:
            slots, pins = slots.filter(pk__in=wanted), pins.filter(slot__in=wanted)
    breaks = engine_breaks(slots)
    rows = list(pins.values_list("booking", "make_good", "pk", "request", "slot", "seconds", "price"))
    rows.sort(key=lambda row: (row[0] is None, row[1], row[2]))
    involved = None if slot_ids is None else request_ids | {row[3] for row in rows}
    terms = season_terms(season, involved, changed=changed)
    return Occupancy(
        case=engine.Case(
            name=season.name,
            penalties=season_rates(season),
            risk=season_risk(season),
            breaks=tuple(breaks.values()),
            requests=tuple(terms.requests.values()),
            conflicts=terms.conflicts,
        ),
        breaks={slot.place: slot for slot in breaks.values()},
        break_ids={slot.place: pk for pk, slot in breaks.items()},
        terms={request.id: request for request in terms.requests.values()},
        request_ids={request.id: pk for pk, request in terms.requests.items()},
        pins={
            Spot(terms.requests[request].id, breaks[slot].place, seconds, make_good): Held(pk, booking, price)
            for booking, make_good, pk, request, slot, seconds, price in rows
            if request in terms.requests and slot in breaks
        },
    )


def occupancy_for(
    season: Season, spots: Collection[Spot], codes: Collection[str] = (), *, changed: Booking | None = None
) -> Occupancy:
    """The occupancy that is needed to check these spots."""
    ids = break_ids(season, (spot.place for spot in spots)).values()
    return load_occupancy(season, ids, {*codes, *(spot.request for spot in spots)}, changed=changed)


def spot_faults(season: Season, spots: Collection[Spot], *, without: Collection[Spot] = ()) -> dict[Spot, Fault]:
    """Those spots that would break a hard rule beside the season's pins, each with the rest of a sentence."""
    occupancy, gone = occupancy_for(season, spots), set(without)
    staying = [pin for pin in occupancy.pins if pin not in gone]
    violating = occupancy.violations([*staying, *spots])
    return {spot: violating[spot] for spot in spots if spot in violating}
