"""A change to a booked request. The booked version holds until a manager accepts the change or declines it."""

import copy
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.db import transaction

from accounts import audit
from accounts.models import User
from bookings.approval import NeedsConfirmation, checked_guarantee, release
from bookings.displacement import displace
from bookings.review import Figures, appraised
from bookings.spots import add_to_bookings, displaced_from, price_spots
from core.money import total
from engine import case as engine
from engine.case import Spot
from engine.quoting.unsold import Unsold
from planning.availability.deal_terms import freeze_terms
from planning.availability.fault_messages import describe_faults, request_titles, with_titles
from planning.availability.locking import lock_spots
from planning.availability.occupancy import Occupancy, occupancy_for
from planning.availability.pins import delete_pins
from planning.availability.residual_case import residual_case, search
from planning.errors import PlanningError
from planning.models import Booking
from requests_app.cases import to_case_request
from requests_app.models import Client, Request, RequestVersion
from requests_app.services import claim, store
from requests_app.versions import restore_deal

SEARCH_SECONDS = 0.7
# A booked spot has been promised to the client, so moving it must save more than moving a planned one.
BOOKED_MOVE_FACTOR = 3


@dataclass(frozen=True, kw_only=True)
class Amendment:
    """The booking as it would be with the request's new terms and these spots."""

    booking: Booking  # not saved
    occupancy: Occupancy
    kept: list[Spot]
    dropped: dict[Spot, str]  # each with the reason
    added: list[Spot]
    figures: Figures

    @property
    def paid_spots(self) -> list[Spot]:
        return [spot for spot in (*self.kept, *self.added) if not spot.make_good]


def waiting_change(request: Request, version: int | None = None) -> Booking:
    """The request's booking, provided that a change waits, and that it is the `version` which the manager saw."""
    booking = Booking.objects.changed().filter(request=request).select_related("request__season").first()
    if booking is None:
        raise PlanningError(f"No change to {request} is waiting.")
    if version is not None and version != booking.request.version:
        raise PlanningError(f"{request} has been changed again. Look at its new version.")
    return booking


def propose(booking: Booking) -> Amendment:
    """Keep what the new terms allow and still call for, and place the rest around everybody else's pins."""
    season, code = booking.request.season, booking.request.code
    changed = _with_new_terms(booking)
    occupancy = occupancy_for(season, (), [code], changed=changed)
    own, others = _split(occupancy, code)
    misfits = _own_misfits(booking, occupancy, own, others, any_number=True)
    legal = [spot for spot in own if spot not in misfits]
    fixed = [spot for spot in legal if spot.make_good or occupancy.breaks[spot.place].aired]
    _own_misfits(booking, occupancy, fixed, others)
    terms = replace(occupancy.terms[code], pinned=tuple(fixed))
    case = residual_case(season, {booking.request_id: terms}, changed=changed)
    move_cost = BOOKED_MOVE_FACTOR * case.rates_for(terms).usual_move_cost
    unsold = Unsold(case, code)
    alone = replace(case, breaks=unsold.breaks_on_offer(), requests=(terms,), conflicts=())
    found = search(alone, SEARCH_SECONDS, start=legal, move_cost=move_cost)
    return assess(booking, [spot for spot in found if not spot.make_good])


@transaction.atomic
def accept_change(
    request: Request,
    spots: Sequence[Spot],
    *,
    user: User | None,
    version: int,
    revision: int | None = None,
    guarantee: float | None = None,
    confirmed: bool = False,
) -> Booking:
    """Book the new version with these paid spots, as proposed for the booking at that `revision`.

    Spots that stay keep their price, and new ones cost today's rate. The penalty rates stay as they were booked.
    """
    lock_spots(request.season)
    booking = waiting_change(request, version)
    if booking.request.status != Request.Status.SUBMITTED:
        raise PlanningError(f"{request} has been withdrawn.")
    if revision not in (None, booking.revision):
        raise PlanningError("The booked spots have changed since these places were found. Look at the new ones.")
    amendment = assess(booking, spots)
    concerns = amendment.figures.concerns(request.season.currency)
    if concerns and not confirmed:
        raise NeedsConfirmation(f"The change takes a confirmation: {'; '.join(concerns)}.")
    changed, pins = amendment.booking, amendment.occupancy.pins
    if guarantee is not None:
        changed.guarantee = checked_guarantee(guarantee, booking.request.target)
    changed.revision += 1
    changed.save()
    make_goods = {
        pins[spot].pin_id: "The request's new terms forbid it" for spot in amendment.dropped if spot.make_good
    }
    displace(make_goods, changed.spots.all(), user)
    delete_pins(pins[spot].pin_id for spot in amendment.dropped)
    add_to_bookings(request.season, amendment.added, user=user)
    changed.displaced.filter(make_good=False).delete()
    Booking.objects.filter(pk=changed.pk).update(price=amendment.figures.price)
    changed.refresh_from_db()
    audit.record(
        user,
        "booking.change_accepted",
        request,
        version=version,
        price=changed.price,
        confirmed=concerns,
        dropped=len(amendment.dropped),
        added=len(amendment.added),
    )
    return changed


@transaction.atomic
def accept_withdrawal(request: Request, *, user: User | None, version: int) -> int:
    """Release its spots. Those that have aired stay booked, with their share of the price and the guarantee."""
    lock_spots(request.season)
    booking = waiting_change(request, version)
    if booking.request.status != Request.Status.WITHDRAWN:
        raise PlanningError(f"{request} has not been withdrawn.")
    ordered = sum(int(seconds) * count for seconds, count in booking.deal_terms["ads"].items())
    released = release(request, user=user)
    if rest := Booking.objects.filter(request=request).first():
        aired = Counter(rest.spots.filter(make_good=False).values_list("seconds", flat=True))
        share = sum(seconds * count for seconds, count in aired.items()) / ordered if ordered else 0
        rest.deal_terms |= {"ads": {str(seconds): count for seconds, count in aired.items()}, "week_basis": "ads"}
        rest.deal_terms |= {"week_goals": {}, "show_goals": {}, "budget": None}
        rest.guarantee = rest.guarantee * share if rest.guarantee and share else None
        rest.deal_terms["target"] = rest.guarantee and rest.deal_terms["target"] * share
        rest.request_version = version
        rest.save()
    return released


@transaction.atomic
def decline_change(request: Request, comment: str, *, user: User | None, version: int) -> None:
    """Set the request back to its booked terms, as a new version."""
    request = copy.copy(request)
    claim(request)
    lock_spots(request.season)
    booking = waiting_change(request, version)
    if not comment.strip():
        raise PlanningError("Say why the change is declined.")
    terms = replace(  # under the names that they have today
        restore_deal(request, request.versions.get(number=booking.request_version).terms),
        client=str(booking.client or request.client),
        category=str(booking.category or ""),
        demographic=str(booking.demographic or ""),
        competitors=tuple(map(str, Client.objects.filter(pk__in=booking.competitor_ids))),
    )
    store(request, terms, RequestVersion.Action.DECLINED, user, comment.strip())
    Booking.objects.filter(pk=booking.pk).update(request_version=request.version)


def _with_new_terms(booking: Booking) -> Booking:
    """A guarantee that was booked below the target stays that share of it."""
    request, changed = booking.request, copy.copy(booking)
    shows = list(request.season.shows.all())
    rates = engine.Rates(**booking.deal_terms["penalties"])
    freeze_terms(
        changed, to_case_request(request, shows), rates, shows, list(request.competitors.values_list("pk", flat=True))
    )
    old_target = booking.deal_terms.get("target")
    share = booking.guarantee / old_target if booking.guarantee and old_target else 1
    changed.guarantee = request.target and request.target * share
    return changed


def _split(occupancy: Occupancy, code: str) -> tuple[list[Spot], list[Spot]]:
    """The request's booked spots, those that have aired first, and everybody else's."""
    booked = occupancy.booked
    own = sorted(
        (spot for spot in booked if spot.request == code), key=lambda spot: not occupancy.breaks[spot.place].aired
    )
    return own, [spot for spot in booked if spot.request != code]


def _own_misfits(
    booking: Booking, occupancy: Occupancy, own: list[Spot], others: list[Spot], *, any_number: bool = False
) -> dict[Spot, str]:
    """Other deals keep their spots. A change that would undo what has aired is refused."""
    misfits = occupancy.misfits([*others, *own], any_number=any_number)
    faults = {spot: misfits[spot] for spot in own if spot in misfits}
    if aired := {
        spot: problem
        for spot, problem in faults.items()
        if spot in occupancy.pins and occupancy.breaks[spot.place].aired
    }:
        season = booking.request.season
        problem = describe_faults(season, aired, request_titles(season))
        raise PlanningError(f"The new terms do not fit what has already aired. {problem}")
    return faults


def assess(booking: Booking, spots: Sequence[Spot]) -> Amendment:
    """What accepting the change with these paid spots would do. Refuses spots that break a rule."""
    season, code, changed = booking.request.season, booking.request.code, _with_new_terms(booking)
    occupancy = occupancy_for(season, spots, [code], changed=changed)
    own, others = _split(occupancy, code)
    wanted, held = set(spots), set(own)
    staying = [spot for spot in own if spot in wanted or spot.make_good or occupancy.breaks[spot.place].aired]
    added = [spot for spot in dict.fromkeys(spots) if spot not in held]
    faults = _own_misfits(booking, occupancy, [*staying, *added], others)
    if paid := {spot: problem for spot, problem in faults.items() if not spot.make_good}:
        raise PlanningError(f"The change was not accepted. {describe_faults(season, paid, request_titles(season))}")
    kept = [spot for spot in staying if spot not in faults]
    forbidden, titles = _own_misfits(booking, occupancy, own, others, any_number=True), request_titles(season)
    dropped = {
        spot: f"It {with_titles(forbidden[spot], titles)}"
        if spot in forbidden
        else "Without it, the new order comes closer to its target, budget and goals"
        for spot in held.difference(kept)
    }
    price = total(occupancy.pins[spot].price for spot in kept)
    price += total(priced.price for priced in price_spots(occupancy, added, displaced_from([booking])).values())
    figures = appraised(occupancy, occupancy.terms[code], [*kept, *added], price)
    return Amendment(booking=changed, occupancy=occupancy, kept=kept, dropped=dropped, added=added, figures=figures)
