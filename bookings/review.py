"""What approving a plan's requests would book, and what stands in the way."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Count

from bookings.spots import displaced_from, price_spots
from core import formats
from core.money import ZERO, round_sum, to_cents, total
from core.stale import Shown
from engine import case as engine
from engine.appraisal import appraise_request, misses_service_level, promised
from engine.case import Spot
from engine.model.faults import Fault
from engine.support.collector import collector_paused
from engine.support.wording import counted
from planning.availability.fault_messages import describe_faults, request_titles
from planning.availability.occupancy import Occupancy, occupancy_for
from planning.availability.pins import by_request
from planning.models import Booking, FrozenCase, Pin, Plan, RequestResult
from planning.plans.show_names import named_today
from planning.plans.snapshots import snapshot_of
from requests_app.models import Request
from requests_app.versions import unchanged_deals

_REPRICED = "The rate card has changed"


class Figures(NamedTuple):
    price: Decimal
    budget: float | None
    target: float | None
    service_level: float | None
    chance: float | None
    safe_audience: float
    unplaced_ads: int

    @property
    def is_short(self) -> bool:
        return misses_service_level(self.chance, self.service_level)

    @property
    def promised(self) -> int | None:
        """The safe audience in whole viewers: the highest guarantee that keeps the service level."""
        return None if self.target is None else promised(self.safe_audience)

    def concerns(self, currency: str) -> list[str]:
        """What a manager must confirm."""
        found = []
        if self.budget is not None and self.price > to_cents(self.budget):
            found.append(f"{formats.money(self.price - to_cents(self.budget), currency)} over budget")
        if self.is_short:
            found.append(f"Below its service level of {formats.percent(self.service_level, 2)}")
        if self.unplaced_ads:
            found.append(f"{counted(self.unplaced_ads, 'ad')} not placed")
        return found


@dataclass
class Candidate:
    """One request of a plan. Until `check` has looked at the live data, its figures are the plan's or its booking's."""

    result: RequestResult
    booking: Booking | None
    version: int  # the request's that holds: the booked one, or else the latest
    figures: Figures
    is_done: bool  # booked, and the plan has nothing to add
    is_as_planned: bool = True  # the plan's ads, chance and budget are the deal's: no booking has moved on from them
    obstacle: str = ""
    spots: list[Spot] = field(default_factory=list)  # those to book, once checked
    lost_pins: int = 0  # that booking them would release, once checked

    @property
    def is_open(self) -> bool:
        return not self.is_done and not self.obstacle

    @property
    def title(self) -> str:
        return self.booking.title if self.booking else str(self.result)

    @property
    def label(self) -> str:
        return f"{self.result} ({self.result.key})"

    @property
    def shown(self) -> Shown:
        price = formats.money_exact(self.figures.price, self.result.plan.currency)
        others = [concern for concern in self.concerns if not concern.startswith(_REPRICED)]  # the price says that
        return {self.label: f"{price} ({', '.join(others)})" if others else price}

    @property
    def concerns(self) -> list[str]:
        currency = self.result.plan.currency
        found = self.figures.concerns(currency)
        if self.is_open and not self.booking and self.figures.price != round_sum(self.result.price):
            found.append(f"{_REPRICED}: the plan's price was {formats.money(self.result.price, currency)}")
        if self.lost_pins:
            found.append(f"Releases {counted(self.lost_pins, 'pinned spot')} that this plan does not keep")
        return found


def shown_for(chosen: Iterable[Candidate]) -> Shown:
    """What a manager is shown before approving these."""
    return {label: text for each in chosen for label, text in each.shown.items()}


def priced_candidates(plan: Plan, result_ids: Collection[int] | None = None) -> list[Candidate]:
    """As `candidates`. Where the plan adds to a booking, the price is the booking's with the new spots."""
    found = candidates(plan, result_ids)
    if adding := [each for each in found if each.is_open and each.booking]:
        check(plan, adding)
    return found


def candidates(plan: Plan, result_ids: Collection[int] | None = None) -> list[Candidate]:
    """The plan's requests, or these, with what can be told without looking at their spots."""
    chosen = plan.results.all() if result_ids is None else plan.results.filter(pk__in=result_ids)
    light = chosen.defer("weeks", "shows", "costs", "unplaced", "open_weeks").order_by("client_name", "product", "pk")
    rows = list(light)
    ids = [row.request_id for row in rows]
    requests = Request.objects.filter(pk__in=chosen.values("request"))
    now = {row.pk: row for row in requests.values_list("pk", "status", "version", named=True)}
    stored = Booking.objects.filter(request__in=requests).select_related("client").defer("deal_terms", "show_ids")
    bookings = {booking.request_id: booking for booking in stored}
    then = FrozenCase.objects.values_list("sources", flat=True).get(pk=plan.case_id)["bookings"]
    # Only a plan that was made around a booking, as that stands now, can add to it.
    states = {pk: {"id": booking.pk, "revision": booking.revision} for pk, booking in bookings.items()}
    around = [row.request_id for row in rows if row.key in then and then[row.key] == states.get(row.request_id)]
    paid = Pin.objects.filter(request__in=around, booking__isnull=False, make_good=False)
    held = dict.fromkeys(around, 0) | dict(paid.values_list("request").annotate(Count("pk")))
    versions = {pk: bookings[pk].request_version if pk in bookings else now[pk].version for pk in ids}
    same = unchanged_deals({row.request_id: (row.request_version, versions[row.request_id]) for row in rows})

    found = []
    for row in rows:
        booking, status = bookings.get(row.request_id), now[row.request_id].status
        figures = Figures(
            round_sum(row.price),
            row.budget,
            row.target,
            row.service_level,
            row.chance,
            row.safe_audience,
            row.unplaced_ads,
        )
        is_done = booking is not None and row.placed_ads <= held.get(row.request_id, row.placed_ads)
        if booking:
            figures = figures._replace(price=booking.price, target=booking.guarantee)
        candidate = Candidate(row, booking, versions[row.request_id], figures, is_done)
        if booking and is_done:
            approved_as = then.get(row.key, {"revision": 0})["revision"] + 1
            candidate.is_as_planned = (booking.plan_id, booking.revision) == (plan.pk, approved_as)
        if not booking and status != Request.Status.SUBMITTED:
            candidate.obstacle = f"It was {Request.Status(status).label.lower()} after this plan was made."
        elif not is_done and row.request_id not in same:
            candidate.obstacle = "Its terms changed after this plan was made."
        elif not is_done and not row.placed_ads:
            candidate.obstacle = "The plan places none of its ads."
        found.append(candidate)
    return found


class Checked(NamedTuple):
    occupancy: Occupancy
    violating: dict[Spot, Fault]


@collector_paused()
def check(plan: Plan, chosen: Sequence[Candidate]) -> Checked:
    """Give open candidates their spots, and their obstacles and figures by the live database."""
    snapshot = snapshot_of(plan)
    planned = [
        spot
        for each in chosen
        for spot in snapshot.as_spots(snapshot.spots_of(snapshot.numbers[each.result.key]))
        if not spot.make_good  # those that still hold are booked already
    ]
    planned = named_today(plan, planned)
    occupancy = occupancy_for(plan.season, planned)
    booked = occupancy.booked
    already = set(booked)
    new = [spot for spot in planned if spot not in already]
    violating = occupancy.violations([*booked, *new, *occupancy.unbooked])
    titles = request_titles(plan.season) if violating else {}
    old_spots, new_spots = by_request(booked), by_request(new)
    owed = displaced_from(
        Booking.objects.filter(pk__in=[each.booking.pk for each in chosen if each.booking]).select_related("request")
    )
    prices = price_spots(occupancy, (spot for spot in new if spot not in violating), owed)
    lost = violating.keys() & set(occupancy.unbooked) - set(new)
    for each in chosen:
        code = each.result.key
        each.spots = new_spots[code]
        places = {spot.place for spot in each.spots} if lost else ()
        each.lost_pins = sum(
            pin.request == code or (pin.place in places and violating[pin].competitor in (None, code)) for pin in lost
        )
        if faults := {spot: violating[spot] for spot in each.spots if spot in violating}:
            each.obstacle = describe_faults(plan.season, faults, titles)
            continue
        added = total(prices[spot].price for spot in each.spots if not prices[spot].replaces)
        price = added + (each.booking.price if each.booking else ZERO)
        each.figures = appraised(occupancy, occupancy.terms[code], [*old_spots[code], *each.spots], price)
    return Checked(occupancy, violating)


def appraised(occupancy: Occupancy, terms: engine.Request, spots: Sequence[Spot], price: Decimal) -> Figures:
    part = appraise_request(terms, spots, occupancy.breaks, occupancy.case.rates_for(terms), occupancy.case.risk)
    return Figures(price, terms.budget, terms.target, terms.service_level, part.chance, part.safe, part.unplaced_ads)
