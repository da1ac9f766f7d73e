"""From a request as it is typed to the engine's quote. Nothing is saved, and nothing is reserved."""

from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import compress

from django.db.models import Q

from core import formats
from core.errors import Refusal
from engine import case as engine
from engine.check import broken_rules
from engine.model.rules import Competitors
from engine.quoting.offers import Quote
from engine.quoting.quote import quote
from engine.support.collector import collector_paused
from inventory.aired import has_aired
from inventory.case_breaks import engine_breaks
from offers.quotes.sold import sold_seconds
from planning.availability.breaks import season_breaks
from planning.availability.deal_terms import planned_requests
from planning.availability.pins import pinned_spots
from planning.models import Booking, Pin
from planning.rates import client_overrides, season_rates
from requests_app.cases import Party, case_request, conflict_pairs, named_competitors, season_risk
from requests_app.models import Client, Request
from requests_app.typed import TypedRequest

QUOTED, COMPETITORS, OTHERS = "this request", "competitors", "other clients"


def quote_request(typed: TypedRequest) -> Quote:
    case = quote_case(typed)
    for pin, problem in broken_rules(case, case.requests[0].pinned):
        raise Refusal(f"With these terms, the request's pinned spot in {pin.place} {problem}.")
    return quote(case, QUOTED, money=partial(formats.money, currency=typed.season.currency))


@collector_paused()
def quote_case(typed: TypedRequest) -> engine.Case:
    """The typed request, and two stand-ins whose pins hold all that is sold.

    All that matters about a sold second is whether a competitor has it. So the case stays small,
    and no other client's name or terms can reach a quote.
    """
    season = typed.season
    by_id = engine_breaks(season_breaks(season))
    breaks, places = tuple(by_id.values()), {pk: slot.place for pk, slot in by_id.items()}
    held = sold_seconds(season, competitors_and_others(typed), places)
    stand_ins = (_stand_in(name, sold, breaks) for name, sold in held.items())
    return engine.Case(
        name=season.name,
        penalties=season_rates(season),
        risk=season_risk(season),
        breaks=breaks,
        requests=(_quoted_request(typed), *stand_ins),
        conflicts=((QUOTED, COMPETITORS),),
    )


def _quoted_request(typed: TypedRequest) -> engine.Request:
    wanted = case_request(typed.terms, typed.season, list(typed.season.shows.all()), QUOTED)
    client = Client.objects.filter(name=typed.terms.client).first()
    rates = client_overrides(typed.season).get(client.pk, {}) if client else {}
    # A change to a booked deal may move whatever has yet to air.
    staying = Pin.objects.filter(Q(booking=None) | has_aired("slot__"), request=_id(typed.stored))
    pins = tuple(pin._replace(request=QUOTED) for pin in pinned_spots(staying))
    return replace(wanted, penalties={**rates, **wanted.penalties}, pinned=pins)


def competitors_and_others(typed: TypedRequest) -> dict[str, set[int]]:
    """The ids of its competitors, and of the other requests. A booked deal competes as it was booked."""
    season, terms, own = typed.season, typed.terms, _id(typed.stored)
    clients = dict(Client.objects.filter(name__in=[terms.client, *terms.competitors]).values_list("name", "pk"))
    parties = {own: Party(QUOTED, clients.pop(terms.client, None), list(clients.values()))}
    categories: dict[str, str | None] = {QUOTED: terms.category}
    others, named = planned_requests(season).exclude(pk=own), named_competitors(season.pk)
    unbooked = others.filter(booking=None).values_list("pk", "client", "category__name")
    booked = Booking.objects.filter(request__in=others).values_list(
        "request", "client", "category__name", "competitor_ids"
    )
    for pk, client, category, competitor_ids in (*booked, *((*row, named[row[0]]) for row in unbooked)):
        parties[pk], categories[str(pk)] = Party(str(pk), client, competitor_ids), category
    competes = Competitors(categories, conflict_pairs(season.pk, parties)).of(0)
    rivals = set(compress(parties, competes))
    return {COMPETITORS: rivals, OTHERS: parties.keys() - rivals - {own}}


def _id(record: Request | None) -> int:
    """0, which no record has, for one that is not stored."""
    return record.pk if record else 0


def _stand_in(name: str, sold: Counter[engine.Place], breaks: tuple[engine.Break, ...]) -> engine.Request:
    # The plan may hold breaks that have since been removed.
    pins = tuple(engine.Spot(name, slot.place, sold[slot.place]) for slot in breaks if slot.place in sold)
    return engine.Request(id=name, demographic="", ads=Counter(pin.seconds for pin in pins), pinned=pins)
