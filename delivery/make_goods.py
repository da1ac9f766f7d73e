"""Finding make-goods for a booking that is falling short, and the manager's choice between them and cash."""

from dataclasses import replace
from math import inf

import numpy as np
from django.db import transaction
from django.db.models import Count, Max, Sum

from accounts import audit
from accounts.models import User
from bookings.spots import add_spots
from core import formats
from core.errors import Refusal
from core.money import to_cents
from core.records import to_columns
from core.stale import Shown, require_unchanged
from delivery.models import JSON_VERSION, MakeGoodOffer, OfferedSpot, Settlement, read_tally, stored_tally
from delivery.pacing import Pacing, pacings
from engine.case import UNIT_SECONDS, Place, Spot
from engine.make_goods.proposal import propose_make_goods
from engine.risk.delivery import Outlook, SpotAudience, tally
from engine.support.collector import collector_paused
from inventory.locking import lock_season
from inventory.models import Season
from planning.availability.aired import catch_up
from planning.availability.deal_terms import booked_terms
from planning.availability.pins import pinned_spots
from planning.availability.residual_case import after_today, residual_case
from planning.models import Booking
from planning.plans.access import latest_plan
from planning.plans.snapshots import snapshot_of
from requests_app.models import Request


def outlook_with(offer: MakeGoodOffer, pacing: Pacing) -> Outlook:
    return replace(pacing.outlook, total=read_tally(offer.figures))


def booked(deal: Request) -> tuple[Booking, Pacing] | None:
    found = pacings(deal.season, only=deal)
    booking = Booking.objects.filter(request=deal).select_related("request__season", "demographic", "category").first()
    return (booking, found[0]) if booking and found else None


def falling_short(deal: Request) -> tuple[Booking, Pacing]:
    if not (found := booked(deal)) or not found[1].outlook.is_short:
        raise Refusal(f"{deal} is not a booked request that is falling short.")
    return found


def current_offer(booking: Booking, pacing: Pacing) -> MakeGoodOffer | None:
    """The stored one, unless anything that it was found from has changed."""
    offers = MakeGoodOffer.objects.filter(booking=booking)
    return offers.filter(
        data_version=pacing.data_version, availability_version=_availability_version(booking.request.season)
    ).first()


@collector_paused()
def find_offer(booking: Booking, pacing: Pacing) -> MakeGoodOffer:
    """Search the live season, and store what is found in place of the last offer."""
    season = booking.request.season
    data_version, availability_version = pacing.data_version, _availability_version(season)
    terms = booked_terms([booking], list(season.shows.all()))[booking.request_id]
    terms = replace(terms, pinned=tuple(pinned_spots(booking.spots.all())))
    case = residual_case(season, {booking.request_id: terms})
    breaks = {slot.place: slot for slot in case.breaks}
    proposal = propose_make_goods(after_today(case, season), terms.id, planned=_planned_for_others(season, terms.id))

    def audience_of(spot: Spot) -> SpotAudience:
        slot = breaks[spot.place]
        return SpotAudience(spot.place, spot.seconds, slot.audience[terms.demographic], slot.aired)

    def offered(spot: Spot) -> OfferedSpot:
        value = spot.seconds / UNIT_SECONDS * (breaks[spot.place].price + breaks[spot.place].premium)
        return OfferedSpot(*spot.place, spot.seconds, audience_of(spot).viewers, value)

    with transaction.atomic():
        lock_season(season.pk)
        if not Booking.objects.filter(pk=booking.pk).exists():
            raise Refusal("The request is no longer booked.")
        MakeGoodOffer.objects.filter(booking=booking).delete()
        return MakeGoodOffer.objects.create(
            booking=booking,
            data_version=data_version,
            availability_version=availability_version,
            spots=to_columns(OfferedSpot._fields, map(offered, proposal.spots), version=JSON_VERSION),
            value=proposal.value,
            restores=proposal.restores,
            gap=proposal.gap,
            is_hopeless=proposal.bound is None,
            clashes=proposal.clashes,
            figures=stored_tally(tally(map(audience_of, (*terms.pinned, *proposal.spots)), case.risk)),
        )


def choice_shown(offer: MakeGoodOffer, pacing: Pacing, currency: str) -> Shown:
    return {
        "Make-goods": f"{len(offer.offered):,}, worth {formats.money_exact(offer.value, currency)}",
        "Cash at stake": formats.money_exact(pacing.outlook.at_stake, currency),
    }


@transaction.atomic
def settle(
    request: Request, offer_id: int, choice: Settlement.Choice, *, user: User | None, seen: str | None = None
) -> Settlement:
    """Book the offer that the manager was shown, or turn it down for the cash penalty."""
    lock_season(request.season_id)
    catch_up(request.season)
    pacing = next(iter(pacings(request.season, only=request)), None)
    offer = MakeGoodOffer.objects.filter(pk=offer_id, booking__request=request).first()
    if pacing and offer:
        require_unchanged(seen, choice_shown(offer, pacing, request.season.currency))
    if not pacing or not offer or offer.data_version != pacing.data_version:
        raise Refusal("Nothing was decided, because the figures have changed since you saw them. Look again.")
    if choice == Settlement.Choice.CASH and pacing.pays_cash:
        raise Refusal("The cash penalty has already been chosen.")
    if choice == Settlement.Choice.MAKE_GOODS:
        if not offer.offered:
            raise Refusal("There are no make-goods to book.")
        spots = [Spot(request.code, Place(*spot[:4]), spot.seconds, make_good=True) for spot in offer.offered]
        add_spots(request.season, spots, user=user)
    settlement = Settlement.objects.create(
        booking=offer.booking,
        choice=choice,
        spot_count=len(offer.offered),
        scatter_value=to_cents(offer.value),
        cash_at_stake=to_cents(pacing.outlook.at_stake),
        chance=pacing.outlook.chance or 0.0,
        chance_with_make_goods=outlook_with(offer, pacing).chance or 0.0,
        chosen_by=user,
    )
    changes = {"Cash at stake": (None, formats.money(settlement.cash_at_stake, request.season.currency))}
    action = "cash_penalty.chosen" if choice == Settlement.Choice.CASH else "make_goods.booked"
    audit.record(
        user, action, request, changes=changes, spots=settlement.spot_count, scatter_value=settlement.scatter_value
    )
    return settlement


def _availability_version(season: Season) -> str:
    """Changes when other requests take or give up airtime."""
    bookings = Booking.objects.filter(request__season=season).aggregate(Count("pk"), Max("pk"), Sum("revision"))
    pins = season.requests.filter(booking=None).aggregate(Count("pins"), Max("pins"))
    return f"{[*bookings.values(), *pins.values()]} {latest_plan(season)}"


def _planned_for_others(season: Season, code: str) -> dict[Place, float]:
    """The seconds that the latest plan gives to requests that are still waiting to be booked."""
    waiting = set(season.requests.submitted().filter(booking=None).values_list("code", flat=True))
    if not waiting or not (plan := latest_plan(season)):
        return {}
    snapshot = snapshot_of(plan)
    is_waiting = np.array([each in waiting for each in snapshot.ids])
    rivals = snapshot.competitors.of(snapshot.numbers[code]) if code in snapshot.numbers else np.zeros_like(is_waiting)
    spots = snapshot.spots[is_waiting[snapshot.spots["request"]] & ~snapshot.spots["pinned"]]
    seconds = np.bincount(spots["at"], np.where(rivals[spots["request"]], inf, spots["seconds"]))
    return {snapshot.place(at): float(seconds[at]) for at in np.flatnonzero(seconds).tolist()}
