"""From a request as it is typed to the engine's quote. Nothing is saved, and nothing is reserved."""

from collections import Counter
from dataclasses import replace
from functools import partial

from engine import case as engine
from engine.check import broken_rules
from engine.collector import collector_paused
from engine.quote import Quote, quote
from inventory import formats
from inventory.case_breaks import case_breaks
from planning.case_building import season_risk
from planning.errors import PlanningError
from planning.quotes.sold import PIN_PLACE, sold_spots
from planning.rates import client_overrides, season_rates
from requests_app.cases import rivals_of, to_case_request
from requests_app.models import Request
from requests_app.typed import TypedRequest

QUOTED, COMPETITORS, OTHERS = "this request", "competitors", "other clients"


def quote_request(typed: TypedRequest) -> Quote:
    case = quote_case(typed)
    for pin, problem in broken_rules(case, case.requests[0].pinned):
        raise PlanningError(f"With these terms, the request's pinned spot in {pin.place} {problem}.")
    return quote(case, QUOTED, money=partial(formats.money, currency=typed.request.season.currency))


@collector_paused()
def quote_case(typed: TypedRequest) -> engine.Case:
    """The typed request, and two stand-ins whose pins hold all that is sold.

    All that matters about a sold second is whether a competitor has it. So the case stays small,
    and no other client's name or terms can reach a quote.
    """
    season = typed.request.season
    breaks = case_breaks(season)
    others = list(season.requests.submitted().exclude(pk=typed.request.pk).only("season", "code", "client", "category"))
    rivals = _competitors(typed, others)
    held: dict[str, Counter[engine.Place]] = {COMPETITORS: Counter(), OTHERS: Counter()}
    for (request_id, place), seconds in sold_spots(season, {other.pk for other in others}).items():
        held[COMPETITORS if request_id in rivals else OTHERS][place] += seconds
    stand_ins = (_stand_in(name, sold, breaks) for name, sold in held.items())
    return engine.Case(
        name=season.name,
        penalties=season_rates(season),
        risk=season_risk(season),
        breaks=breaks,
        requests=(_terms(typed.request), *stand_ins),
        conflicts=((QUOTED, COMPETITORS),),
    )


def _terms(request: Request) -> engine.Request:
    terms = to_case_request(request, list(request.season.shows.all()))
    rates = client_overrides(request.season).get(request.client.pk, {})
    rows = request.pins.values_list("seconds", "make_good", *PIN_PLACE) if request.pk else ()
    pins = tuple(engine.Spot(QUOTED, engine.Place(*row[2:]), row[0], row[1]) for row in rows)
    return replace(terms, id=QUOTED, penalties={**rates, **terms.penalties}, pinned=pins)


def _competitors(typed: TypedRequest, others: list[Request]) -> set[int]:
    named = rivals_of(typed, others)
    category = typed.request.category and typed.request.category.pk
    return {other.pk for other in others if other.code in named or (category and other.category_id == category)}


def _stand_in(name: str, sold: Counter[engine.Place], breaks: tuple[engine.Break, ...]) -> engine.Request:
    # The plan may hold breaks that have since been removed.
    pins = tuple(engine.Spot(name, slot.place, sold[slot.place]) for slot in breaks if slot.place in sold)
    return engine.Request(id=name, demographic="", ads=Counter(pin.seconds for pin in pins), pinned=pins)
