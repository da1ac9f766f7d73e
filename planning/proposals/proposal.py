"""What a proposal says. The page and the workbook get this and nothing else, so what is not here cannot leak."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, time
from typing import NamedTuple

from django.utils import timezone

from planning.legal_terms import current_legal_terms
from planning.models import RequestResult
from planning.plans.flowchart import natural_order
from requests_app.options import describe_option


class Spot(NamedTuple):
    day: date
    starts: time | None  # of the show
    week: int
    show: str
    number: int
    seconds: int
    audience: float
    price: float
    make_good: bool


class Totals(NamedTuple):
    ads: int
    audience: float
    price: float


class Week(NamedTuple):
    number: int
    monday: date
    is_hiatus: bool
    ads: int


class Show(NamedTuple):
    name: str
    ads_by_week: Counter[int]
    totals: Totals


@dataclass(frozen=True, kw_only=True)
class Proposal:
    reference: str
    issued: date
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
    options: list[str]
    legal_terms: str

    @property
    def subject(self) -> str:
        return f"{self.client} · {self.product}" if self.product else self.client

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


def build_proposal(result: RequestResult) -> Proposal:
    """Schedule and figures are the plan's. Contacts, options and legal terms are today's."""
    plan, request = result.plan, result.request
    rows = result.spots.order_by("slot__week", "slot__day", "slot__time", "slot__show", "slot__number").values_list(
        *("slot__day", "slot__time", "slot__week", "slot__show", "slot__number"),
        *("seconds", "audience", "price", "make_good"),
    )
    spots = [Spot(plan.day_date(row[2], row[0]), *row[1:]) for row in rows]
    by_week, by_show = Counter(spot.week for spot in spots), defaultdict(list)
    for spot in spots:
        by_show[spot.show].append(spot)
    span = {*result.open_weeks, *by_week}
    quarters = plan.season.quarters()
    return Proposal(
        reference=f"{result.key}, version {result.request_version}, plan {plan.pk}",
        issued=timezone.localdate(),
        season=plan.season.name,
        currency=plan.currency,
        client=result.client_name,
        product=result.product,
        agency=str(request.agency or ""),
        contact=", ".join(filter(None, (request.contact, request.email, request.phone))),
        salesperson=", ".join(filter(None, (str(request.owner), request.owner.email))) if request.owner else "",
        demographic=result.demographic,
        guarantee=result.target,
        cpm=result.cpm,
        totals=Totals(len(spots), result.expected_audience, result.price),
        weeks=[
            Week(week, plan.day_date(week), week not in span, by_week[week])
            for week in range(min(span, default=1), max(span, default=0) + 1)
        ],
        shows=[
            Show(name, Counter(spot.week for spot in by_show[name]), _totals(by_show[name]))
            for name in sorted(by_show, key=natural_order)
        ],
        spots=spots,
        options=[describe_option(option, quarters) for option in request.options.all()],
        legal_terms=current_legal_terms(),
    )


def _totals(spots: list[Spot]) -> Totals:
    return Totals(len(spots), math.fsum(spot.audience for spot in spots), math.fsum(spot.price for spot in spots))
