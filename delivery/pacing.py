"""Each booking's outlook. Adding up a network's spots takes too long for every visit, so the totals are kept."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

from django.db import DatabaseError, transaction
from django.db.models import F, OuterRef, QuerySet, Subquery

from accounts.models import User
from accounts.permissions import Permission
from delivery.models import DeliveryTotal, Settlement, read_tally, stored_tally
from engine.case import Estimate, Place
from engine.collector import collector_paused
from engine.risk.delivery import Carried, Outlook, Tally, tally
from inventory.case_breaks import PLACE
from inventory.models import Season
from planning.availability.aired import catch_up, caught_up
from planning.availability.breaks import season_breaks
from planning.models import Booking, Pin, SeasonDelivery
from requests_app.cases import season_risk
from requests_app.models import Request

FEW_BOOKINGS = 50  # beyond this, reading all of the season's breaks is quicker than picking theirs
FEW_SPOTS = 10_000  # a page can add up this many without keeping its reader waiting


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
    """Of the bookings that the user may see, or of `only` one. Those that need a choice first, by the cash at stake."""
    bookings = _visible(season, user)
    # Read first: an edit made while the totals are worked out then leaves them stale, rather than passing unseen.
    return _pacings(season, bookings.filter(request=only) if only else bookings, catch_up(season))


def ready_pacings(season: Season, user: User) -> list[Pacing] | None:
    """As `pacings`, or None if a large season's totals would have to be worked out first."""
    if not Pin.objects.filter(booking__request__season=season)[FEW_SPOTS:].exists():
        return pacings(season, user)
    if not (state := caught_up(season)):
        return None
    bookings = _visible(season, user)
    kept = dict(DeliveryTotal.objects.filter(booking__in=bookings).values_list("booking", "data_version"))
    if any(
        kept.get(pk) != _data_version(revision, season, state)
        for pk, revision in bookings.values_list("pk", "revision")
    ):
        return None
    return _pacings(season, bookings, state)


def _visible(season: Season, user: User | None) -> QuerySet[Booking]:
    bookings = Booking.objects.filter(request__season=season)
    return (
        bookings.filter(request__in=Request.objects.visible_to(user))
        if user and not user.can(Permission.SEE_ALL_DEALS)
        else bookings
    )


def _data_version(booking_revision: int, season: Season, state: SeasonDelivery) -> str:
    return f"{booking_revision} {state.revision} {sorted(season.risk.items())}"


def _pacings(season: Season, bookings: QuerySet[Booking], state: SeasonDelivery) -> list[Pacing]:
    rows = list(
        bookings.order_by("pk").values(
            *("pk", "request_id", "revision", "guarantee", "deal_terms", "product"),
            client_name=F("client__name"),
            viewers=F("demographic__name"),
            choice=Subquery(Settlement.objects.filter(booking=OuterRef("pk")).values("choice")[:1]),
        )
    )
    versions = {row["pk"]: _data_version(row["revision"], season, state) for row in rows}
    kept = DeliveryTotal.objects.filter(booking__in=bookings).values_list("booking", "data_version", "figures")
    totals = {pk: read_tally(figures) for pk, data_version, figures in kept if versions.get(pk) == data_version}
    if stale := {pk: data_version for pk, data_version in versions.items() if pk not in totals}:
        totals |= _add_up(season, stale)
    found = (
        Pacing(
            booking_id=row["pk"],
            request_id=row["request_id"],
            title=" · ".join(filter(None, (row["client_name"], row["product"]))),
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
def carried_spots(season: Season, booking_ids: Collection[int]) -> defaultdict[int, list[Carried]]:
    """By booking's id."""
    pins, breaks = Pin.objects.filter(booking__in=list(booking_ids)), season_breaks(season)
    if len(booking_ids) <= FEW_BOOKINGS:
        breaks = breaks.filter(pk__in=pins.values("slot"))
    demographics = dict(Booking.objects.filter(pk__in=list(booking_ids)).values_list("pk", "demographic__name"))
    slots = {
        pk: (Place(*place), {name: Estimate(*pair) for name, pair in audience.items()}, aired)
        for pk, audience, aired, *place in breaks.values_list("pk", "audience", "aired", *PLACE)
    }
    spots = defaultdict(list)
    for booking, slot, seconds in pins.values_list("booking", "slot", "seconds"):
        # Each query may see a later moment than the one before.
        if slot in slots and (estimate := slots[slot][1].get(demographics.get(booking))):
            spots[booking].append(Carried(slots[slot][0], seconds, estimate, slots[slot][2]))
    return spots


@collector_paused()
def _add_up(season: Season, versions: dict[int, str]) -> dict[int, Tally]:
    spots, risk = carried_spots(season, versions), season_risk(season)
    totals = {pk: tally(spots[pk], risk) for pk in versions}
    rows = (
        DeliveryTotal(booking_id=pk, data_version=versions[pk], figures=stored_tally(total))
        for pk, total in totals.items()
    )
    # They are only copies, so a booking that has just been released must not fail the page.
    with suppress(DatabaseError), transaction.atomic():
        DeliveryTotal.objects.bulk_create(
            rows, update_conflicts=True, unique_fields=["booking"], update_fields=["data_version", "figures"]
        )
    return totals
