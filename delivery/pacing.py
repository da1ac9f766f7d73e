"""Each booking's outlook. Adding up a network's spots takes too long for every visit, so the totals are kept."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

from django.db import DatabaseError, transaction
from django.db.models import F, OuterRef, QuerySet, Subquery
from django.utils import timezone

from accounts.models import User
from bookings.summary import visible_bookings
from core.formats import deal_title
from delivery.models import DeliveryTotal, Settlement, read_tally, stored_tally
from engine.case import Estimate, Place
from engine.risk.delivery import Outlook, SpotAudience, Tally, tally
from engine.support.collector import collector_paused
from inventory.aired import aired_flag
from inventory.case_breaks import PLACE
from inventory.models import Season
from planning.availability.aired import DAY, catch_up, is_caught_up
from planning.availability.breaks import season_breaks
from planning.models import Booking, Pin, SeasonDelivery
from requests_app.cases import season_risk
from requests_app.models import Request

FEW_BOOKINGS = 50  # beyond this, reading all of the season's breaks is quicker than picking theirs
FEW_SPOTS = 10_000  # a page can add up this many without keeping its reader waiting
NOT_WORTH_STORING = 1_000  # spots, which every visit may add up again


@dataclass(frozen=True)
class Pacing:
    booking_id: int
    request_id: int
    title: str
    demographic: str
    outlook: Outlook
    pays_cash: bool  # a manager's latest choice
    data_version: str  # changes whenever the outlook may have

    @property
    def needs_choice(self) -> bool:
        return self.outlook.is_short and not self.pays_cash


def pacings(season: Season, user: User | None = None, *, only: Request | None = None) -> list[Pacing]:
    """Of the bookings that the user may see, or of `only` one. Those that need a choice first, by the cash at stake.

    It writes nothing: totals that are out of date are added up for this call alone.
    """
    bookings = _visible(season, user)
    return _pacings(season, bookings.filter(request=only) if only else bookings)


def ready_pacings(season: Season, user: User) -> list[Pacing] | None:
    """As `pacings`, or None if that would keep a page waiting."""
    bookings = _visible(season, user)
    return None if _has_more_spots(season, FEW_SPOTS) and _outdated(season, bookings) else _pacings(season, bookings)


def needs_update(season: Season) -> bool:
    """Whether a page should ask for `update_totals`."""
    if not is_caught_up(season, SeasonDelivery.objects.filter(season=season).first()):
        return True
    return _has_more_spots(season, NOT_WORTH_STORING) and bool(_outdated(season, _visible(season, None)))


def update_totals(season: Season) -> None:
    """Apply the ratings that wait, and store the totals that are out of date."""
    catch_up(season)
    bookings = Booking.objects.filter(request__season=season)
    # Read first: an edit made while the totals are added up then leaves them out of date, rather than passing unseen.
    versions = _data_versions(season, bookings)
    totals = _add_up(season, versions.keys() & _outdated(season, bookings))
    rows = (
        DeliveryTotal(booking_id=pk, data_version=versions[pk], figures=stored_tally(total))
        for pk, total in totals.items()
    )
    # They are only copies, so a booking that has just been released must not fail the caller.
    with suppress(DatabaseError), transaction.atomic():
        DeliveryTotal.objects.bulk_create(
            rows, update_conflicts=True, unique_fields=["booking"], update_fields=["data_version", "figures"]
        )


def _has_more_spots(season: Season, count: int) -> bool:
    return Pin.objects.filter(booking__request__season=season)[count:].exists()


def _outdated(season: Season, bookings: QuerySet[Booking]) -> set[int]:
    stored = DeliveryTotal.objects.filter(booking__in=bookings).values_list("booking", "data_version")
    return {pk for pk, _ in _data_versions(season, bookings).items() - set(stored)}


def _visible(season: Season, user: User | None) -> QuerySet[Booking]:
    return (visible_bookings(user) if user else Booking.objects).filter(request__season=season)


def _data_versions(season: Season, bookings: QuerySet[Booking]) -> dict[int, str]:
    """By booking's id: a text that changes with its spots, the season's breaks and risk, and the day while on air."""
    breaks = SeasonDelivery.objects.filter(season=season).values_list("revision", flat=True).first() or 0
    day = min(max(timezone.localdate(), season.first_monday - DAY), season.last_day + DAY)
    shared = f"{breaks} {sorted(season.risk.items())} {day}"
    return {pk: f"{revision} {shared}" for pk, revision in bookings.values_list("pk", "revision")}


def _cached_totals(bookings: QuerySet[Booking], versions: dict[int, str]) -> dict[int, Tally]:
    """Those that are up to date."""
    rows = DeliveryTotal.objects.filter(booking__in=bookings).values_list("booking", "data_version", "figures")
    return {pk: read_tally(figures) for pk, version, figures in rows if versions.get(pk) == version}


def _pacings(season: Season, bookings: QuerySet[Booking]) -> list[Pacing]:
    versions = _data_versions(season, bookings)
    rows = list(
        bookings.order_by("pk").values(
            *("pk", "request_id", "guarantee", "deal_terms", "product"),
            client_name=F("client__name"),
            viewers=F("demographic__name"),
            choice=Subquery(Settlement.objects.filter(booking=OuterRef("pk")).values("choice")[:1]),
        )
    )
    rows = [row for row in rows if row["pk"] in versions]  # without those booked a moment ago
    totals = _cached_totals(bookings, versions)
    totals |= _add_up(season, versions.keys() - totals.keys())
    found = (
        Pacing(
            booking_id=row["pk"],
            request_id=row["request_id"],
            title=deal_title(row["client_name"], row["product"]),
            demographic=row["viewers"],
            outlook=Outlook(
                totals[row["pk"]],
                row["guarantee"],
                row["deal_terms"].get("service_level"),
                row["deal_terms"]["penalties"]["audience_short"],
            ),
            pays_cash=row["choice"] == Settlement.Choice.CASH,
            data_version=versions[row["pk"]],
        )
        for row in rows
    )
    return sorted(found, key=lambda each: (not each.needs_choice, not each.outlook.is_short, -each.outlook.at_stake))


@collector_paused()
def spot_audiences(season: Season, booking_ids: Collection[int]) -> defaultdict[int, list[SpotAudience]]:
    """By booking's id."""
    pins, breaks = Pin.objects.filter(booking__in=list(booking_ids)), season_breaks(season)
    if len(booking_ids) <= FEW_BOOKINGS:
        breaks = breaks.filter(pk__in=pins.values("slot"))
    demographics = dict(Booking.objects.filter(pk__in=list(booking_ids)).values_list("pk", "demographic__name"))
    slots = {
        pk: (Place(*place), {name: Estimate(*pair) for name, pair in audience.items()}, aired)
        for pk, audience, aired, *place in breaks.values_list("pk", "audience", aired_flag(), *PLACE)
    }
    spots = defaultdict(list)
    for booking, slot, seconds in pins.values_list("booking", "slot", "seconds"):
        # Each query may see a later moment than the one before.
        if slot in slots and (estimate := slots[slot][1].get(demographics.get(booking))):
            spots[booking].append(SpotAudience(slots[slot][0], seconds, estimate, slots[slot][2]))
    return spots


@collector_paused()
def _add_up(season: Season, booking_ids: Collection[int]) -> dict[int, Tally]:
    if not booking_ids:
        return {}
    spots, risk = spot_audiences(season, booking_ids), season_risk(season)
    return {pk: tally(spots[pk], risk) for pk in booking_ids}
