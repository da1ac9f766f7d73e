"""A change to a booked request. The booked version holds until a manager accepts the change or declines it."""

import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from django.db import transaction

from accounts import audit
from accounts.models import User
from bookings.approval import NeedsConfirmation, checked_guarantee, release
from bookings.displacement import displace
from bookings.refitting import refit
from bookings.review import Figures, appraised
from bookings.spots import add_spots, displaced_from, price_spots
from core import formats
from core.errors import Refusal
from core.money import total
from core.stale import Shown, require_unchanged
from engine import case as engine
from engine.case import Spot
from engine.model.faults import Fault
from inventory.locking import lock_season
from planning.availability.deal_terms import freeze_terms
from planning.availability.deal_versions import booked_version
from planning.availability.fault_messages import describe_faults, request_titles, with_titles
from planning.availability.occupancy import Occupancy, occupancy_for
from planning.availability.pins import delete_pins
from planning.models import Booking
from requests_app.cases import to_case_request
from requests_app.models import Request, RequestVersion
from requests_app.services import lock_request, store
from requests_app.terms import RequestTerms
from requests_app.versions import with_contact_details


@dataclass(frozen=True, kw_only=True)
class Amendment:
    """The booking as it would be with the request's new terms and these spots."""

    booking: Booking  # not saved
    occupancy: Occupancy
    kept: list[Spot]
    dropped: dict[Spot, str]  # each with the reason
    added: list[Spot]
    figures: Figures
    cancelled_ads: int  # ordered, but cancelled and credited before, so left out

    @property
    def paid_spots(self) -> list[Spot]:
        return [spot for spot in (*self.kept, *self.added) if not spot.make_good]

    @property
    def shown(self) -> Shown:
        currency = self.booking.request.season.currency
        return {
            "Spots": f"{len(self.kept):,} kept, {len(self.dropped):,} dropped, {len(self.added):,} new",
            "Price": formats.money_exact(self.figures.price, currency),
            "Guarantee": formats.number(self.figures.target),
            "To confirm": ", ".join(self.figures.concerns(currency)),
        }


def waiting_change(request: Request, version: int | None = None) -> Booking:
    """The request's booking, provided that a change waits, and that it is the `version` which the manager saw."""
    booking = Booking.objects.changed().filter(request=request).select_related("request__season").first()
    if booking is None:
        raise Refusal(f"No change to {request} is waiting.")
    if version is not None and version != booking.request.version:
        raise Refusal(f"{request} has been changed again. Look at its new version.")
    return booking


def propose(booking: Booking) -> Amendment:
    """Keep what the new terms allow and still call for, and place the rest around everybody else's pins."""
    season, code = booking.request.season, booking.request.code
    changed = _with_new_terms(booking)
    occupancy = occupancy_for(season, (), [code], changed=changed)
    own, others = _split(occupancy, booking, changed)
    violating = _own_violations(booking, occupancy, own, others, any_number=True)
    legal = [spot for spot in own if spot not in violating]
    fixed = [spot for spot in legal if spot.make_good or occupancy.breaks[spot.place].aired]
    _own_violations(booking, occupancy, fixed, others)
    return assess(booking, refit(booking, changed, occupancy, own, legal))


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
    seen: str | None = None,
) -> Booking:
    """Book the new version with these paid spots, as proposed for the booking at that `revision`.

    Spots that stay keep their price, and new ones cost today's rate. The penalty rates stay as they were booked.
    """
    lock_season(request.season_id)
    booking = waiting_change(request, version)
    if booking.request.status != Request.Status.SUBMITTED:
        raise Refusal(f"{request} has been withdrawn.")
    if revision not in (None, booking.revision):
        raise Refusal("The booked spots have changed since these places were found. Look at the new ones.")
    amendment = assess(booking, spots)
    require_unchanged(seen, amendment.shown)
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
    add_spots(request.season, amendment.added, user=user)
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
def accept_withdrawal(request: Request, *, user: User | None, version: int, seen: str | None = None) -> int:
    """Release its spots. Those that have aired stay booked, with their share of the price and the guarantee."""
    lock_season(request.season_id)
    request = Request.objects.get(pk=request.pk)
    booking = waiting_change(request, version)
    if booking.request.status != Request.Status.WITHDRAWN:
        raise Refusal(f"{request} has not been withdrawn.")
    ordered = sum(int(seconds) * count for seconds, count in booking.deal_terms["ads"].items())
    released = release(request, user=user, seen=seen)
    if rest := Booking.objects.filter(request=request).first():
        aired = Counter(rest.spots.filter(make_good=False).values_list("seconds", flat=True))
        share = sum(seconds * count for seconds, count in aired.items()) / ordered if ordered else 0
        rest.deal_terms |= {"ads": {str(seconds): count for seconds, count in aired.items()}, "week_basis": "ads"}
        rest.deal_terms |= {"week_goals": {}, "show_goals": {}, "budget": None}
        rest.guarantee = _share_of(rest.guarantee, share) if rest.guarantee and share else None
        rest.deal_terms["target"] = rest.guarantee and _share_of(rest.deal_terms["target"], share)
        if (terms := _restored_terms(booking)) != booking.request.terms:  # edits that were waiting lapse with it
            store(request, terms, RequestVersion.Action.WITHDRAWN, user)
        rest.request_version = request.version
        rest.save()
    return released


@transaction.atomic
def decline_change(request: Request, comment: str, *, user: User | None, version: int) -> None:
    """Set the request back to its booked terms, as a new version."""
    request = copy.copy(request)
    lock_request(request)
    booking = waiting_change(request, version)
    if not comment.strip():
        raise Refusal("Say why the change is declined.")
    request.status = request.versions.get(number=booking.request_version).terms["status"]
    store(request, _restored_terms(booking), RequestVersion.Action.DECLINED, user, comment.strip())
    Booking.objects.filter(pk=booking.pk).update(request_version=request.version)


def _restored_terms(booking: Booking) -> RequestTerms:
    """The booked version. Newer contacts and comments stay, unless they came with another client or agency."""
    booked, latest = booked_version(booking), booking.request.terms
    if (booked.client, booked.agency) != (latest.client, latest.agency):
        return booked
    return replace(with_contact_details(booked, latest), product=booked.product)


def _with_new_terms(booking: Booking) -> Booking:
    """A guarantee that was booked below the target stays that share of it."""
    request, changed = booking.request, copy.copy(booking)
    shows = list(request.season.shows.all())
    rates = engine.Rates(**booking.deal_terms["penalties"])
    terms = to_case_request(request, shows)
    terms = replace(terms, ads=_without_cancelled_ads(booking, terms.ads))
    freeze_terms(changed, terms, rates, shows, list(request.competitors.values_list("pk", flat=True)))
    old_target = booking.deal_terms.get("target")
    share = booking.guarantee / old_target if booking.guarantee and old_target else 1
    changed.guarantee = request.target and _share_of(request.target, share)
    return changed


def _without_cancelled_ads(booking: Booking, ads: Mapping[int, int]) -> dict[int, int]:
    """Ads that were cancelled and credited stay off the order. Only what the change adds to the request is added."""
    before = booking.request.versions.get(number=booking.request_version).terms
    if before["status"] == Request.Status.WITHDRAWN:
        return dict(ads)
    booked = booking.deal_terms["ads"]
    return {
        seconds: min(count, booked.get(str(seconds), 0) + max(count - before["ads"].get(str(seconds), 0), 0))
        for seconds, count in ads.items()
    }


def _share_of(viewers: float, share: float) -> float:
    """In whole viewers, unless it is all of them."""
    return viewers if share == 1 else min(max(round(viewers * share), 1), viewers)


def _split(occupancy: Occupancy, booking: Booking, changed: Booking) -> tuple[list[Spot], list[Spot]]:
    """The request's booked spots, those that have aired first, and everybody else's."""
    booked, code = occupancy.booked, booking.request.code
    own = sorted(
        (spot for spot in booked if spot.request == code), key=lambda spot: not occupancy.breaks[spot.place].aired
    )
    others = [spot for spot in booked if spot.request != code]
    # Deals that aired together may be competitors since a merge of names. Only a change of competitors is held to that.
    if all(getattr(booking, name) == getattr(changed, name) for name in ("client_id", "category_id", "competitor_ids")):
        others = [spot for spot in others if not occupancy.breaks[spot.place].aired]
    return own, others


def _own_violations(
    booking: Booking, occupancy: Occupancy, own: list[Spot], others: list[Spot], *, any_number: bool = False
) -> dict[Spot, Fault]:
    """Other deals keep their spots. A change that would undo what has aired is refused."""
    violating = occupancy.violations([*others, *own], any_number=any_number)
    faults = {spot: violating[spot] for spot in own if spot in violating}
    if aired := {
        spot: problem
        for spot, problem in faults.items()
        if spot in occupancy.pins and occupancy.breaks[spot.place].aired
    }:
        season = booking.request.season
        problem = describe_faults(season, aired, request_titles(season))
        raise Refusal(f"The new terms do not fit what has already aired. {problem}")
    return faults


def assess(booking: Booking, spots: Sequence[Spot]) -> Amendment:
    """What accepting the change with these paid spots would do. Refuses spots that break a rule."""
    season, code, changed = booking.request.season, booking.request.code, _with_new_terms(booking)
    occupancy = occupancy_for(season, spots, [code], changed=changed)
    own, others = _split(occupancy, booking, changed)
    wanted, held = set(spots), set(own)
    staying = [spot for spot in own if spot in wanted or spot.make_good or occupancy.breaks[spot.place].aired]
    added = [spot for spot in dict.fromkeys(spots) if spot not in held]
    faults = _own_violations(booking, occupancy, [*staying, *added], others)
    if paid := {spot: problem for spot, problem in faults.items() if not spot.make_good}:
        raise Refusal(f"The change was not accepted. {describe_faults(season, paid, request_titles(season))}")
    kept = [spot for spot in staying if spot not in faults]
    forbidden, titles = _own_violations(booking, occupancy, own, others, any_number=True), request_titles(season)
    dropped = {
        spot: f"It {with_titles(forbidden[spot], titles)}"
        if spot in forbidden
        else "Without it, the new order comes closer to its target, budget and goals"
        for spot in held.difference(kept)
    }
    price = total(occupancy.pins[spot].price for spot in kept)
    price += total(priced.price for priced in price_spots(occupancy, added, displaced_from([booking])).values())
    figures = appraised(occupancy, occupancy.terms[code], [*kept, *added], price)
    cancelled = sum(booking.request.ads.values()) - sum(occupancy.terms[code].ads.values())
    return Amendment(
        cancelled_ads=cancelled,
        booking=changed,
        occupancy=occupancy,
        kept=kept,
        dropped=dropped,
        added=added,
        figures=figures,
    )
