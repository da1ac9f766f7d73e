"""What a proposal says. The page and the workbook get this and nothing else, so what is not here cannot leak."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from typing import NamedTuple

from django.utils import timezone

from core.formats import deal_title
from core.money import round_parts, total
from engine.support.wording import counted
from offers.legal_text import current_legal_terms
from planning.availability.booked_schedule import booked_schedule, rounding_order
from planning.availability.deal_terms import booked_terms
from planning.availability.deal_versions import booked_version, planned_version
from planning.models import Booking, RequestResult
from requests_app.options import describe_option
from requests_app.terms import RequestTerms
from spelling.names import natural_order


class Spot(NamedTuple):
    day: date
    starts: time | None  # of the show
    week: int
    show: str
    number: int
    seconds: int
    audience: float
    price: Decimal
    make_good: bool


class Totals(NamedTuple):
    ads: int
    audience: float
    price: Decimal


class Week(NamedTuple):
    number: int
    monday: date
    is_dark: bool  # the deal may not air in it
    ads: int


class Show(NamedTuple):
    name: str
    ads_by_week: Counter[int]
    totals: Totals


@dataclass(frozen=True, kw_only=True)
class Proposal:
    reference: str
    issued: date
    booked_on: date | None
    season: str
    currency: str
    client: str
    product: str
    agency: str
    contact: str
    salesperson: str
    demographic: str
    guarantee: float | None
    cpm: float | None  # on the guarantee
    totals: Totals
    weeks: list[Week]
    shows: list[Show]
    spots: list[Spot]  # in the order in which they air
    displaced: Totals  # spots that are paid for and have no break yet. Only their price is in `totals`.
    options: list[str]
    legal_terms: str

    @property
    def subject(self) -> str:
        return deal_title(self.client, self.product)

    @property
    def displaced_label(self) -> str:
        return f"{counted(self.displaced.ads, 'ad')} to be rescheduled"

    @property
    def lengths(self) -> str:
        counts = Counter(spot.seconds for spot in self.spots)
        return ", ".join(f"{counts[seconds]:,} × {seconds} s" for seconds in sorted(counts))

    @property
    def first_day(self) -> date | None:
        return self.spots[0].day if self.spots else None

    @property
    def last_day(self) -> date | None:
        return self.spots[-1].day if self.spots else None


class _Deal(NamedTuple):
    reference: str
    terms: RequestTerms
    demographic: str
    guarantee: float | None
    cpm: float | None
    totals: Totals
    open_weeks: list[int]
    spots: list[Spot]


def _planned_deal(result: RequestResult) -> _Deal:
    rows = result.spots.order_by("slot__week", "slot__day", "slot__time", "slot__show", "slot__number").values_list(
        *("slot__day", "slot__time", "slot__week", "slot__show", "slot__number"),
        *("seconds", "audience", "price", "make_good"),
    )
    unrounded = [Spot(result.plan.day_date(row[2], row[0]), *row[1:]) for row in rows]
    in_order = sorted(unrounded, key=lambda spot: rounding_order(spot.show, spot.week, spot.day.weekday(), spot.number))
    parts = round_parts([float(spot.price) for spot in in_order], [spot.show for spot in in_order])
    prices = dict(zip(in_order, parts, strict=True))
    spots = [spot._replace(price=prices[spot]) for spot in unrounded]
    number, terms = planned_version(result)
    reference = f"{result.key}, version {number}, plan {result.plan_id}"
    totals = Totals(len(spots), result.expected_audience, total(prices.values()))
    return _Deal(reference, terms, result.demographic, result.target, result.cpm, totals, result.open_weeks, spots)


def _booked_deal(booking: Booking) -> _Deal:
    season = booking.request.season
    terms = booked_terms([booking], list(season.shows.all()))[booking.request_id]
    spots = [Spot._make(spot[: len(Spot._fields)]) for spot in booked_schedule(booking)]
    reference = f"{terms.id}, version {booking.request_version}, booked"
    totals = _totals(spots)._replace(price=booking.price)
    open_weeks = [week for week in season.week_numbers if terms.runs_in(week)]
    return _Deal(
        reference, booked_version(booking), terms.demographic, booking.guarantee, booking.cpm, totals, open_weeks, spots
    )


def build_proposal(result: RequestResult) -> Proposal:
    """From the booked version, or else the planned one. Only the salesperson and the legal terms are today's."""
    plan, request = result.plan, result.request
    booking = Booking.objects.filter(request=request).first()
    deal = _booked_deal(booking) if booking else _planned_deal(result)
    date_of, spots = plan.season.date_of if booking else plan.day_date, deal.spots
    by_week, by_show = Counter(spot.week for spot in spots), defaultdict(list)
    for spot in spots:
        by_show[spot.show].append(spot)
    span = {*deal.open_weeks, *by_week}
    owed = list(booking.displaced.values_list("price", flat=True)) if booking else []
    quarters = plan.season.quarters()
    return Proposal(
        reference=deal.reference,
        booked_on=timezone.localdate(booking.approved_at) if booking else None,
        issued=timezone.localdate(),
        season=plan.season.name,
        currency=plan.currency,
        client=deal.terms.client,
        product=deal.terms.product,
        agency=deal.terms.agency,
        contact=", ".join(filter(None, (deal.terms.contact, deal.terms.email, deal.terms.phone))),
        salesperson=", ".join(filter(None, (str(request.owner), request.owner.email))) if request.owner else "",
        demographic=deal.demographic,
        guarantee=deal.guarantee,
        cpm=deal.cpm,
        totals=deal.totals,
        weeks=[
            Week(week, date_of(week), week not in span, by_week[week])
            for week in range(min(span, default=1), max(span, default=0) + 1)
        ],
        shows=[
            Show(name, Counter(spot.week for spot in by_show[name]), _totals(by_show[name]))
            for name in sorted(by_show, key=natural_order)
        ],
        spots=spots,
        displaced=Totals(len(owed), 0.0, total(owed)),
        options=[describe_option(option, quarters) for option in deal.terms.options],
        legal_terms=current_legal_terms(),
    )


def _totals(spots: list[Spot]) -> Totals:
    return Totals(len(spots), math.fsum(spot.audience for spot in spots), total(spot.price for spot in spots))
