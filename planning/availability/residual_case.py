"""The case for placing a few requests' spots while all other pins stay where they are."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from django.db.models import Sum
from django.utils import timezone

from engine import case as engine
from engine.model.rules import Competitors
from engine.model.violations import violations
from engine.support.collector import collector_paused
from inventory.case_breaks import engine_breaks
from inventory.models import Season
from planning.availability.breaks import season_breaks
from planning.availability.deal_terms import season_terms
from planning.availability.pins import by_request, pinned_spots, with_pins
from planning.models import Booking, Pin
from planning.rates import season_rates
from requests_app.cases import season_risk


@collector_paused()
def residual_case(
    season: Season, requests: Mapping[int, engine.Request], *, changed: Booking | None = None
) -> engine.Case:
    """These requests, given by id with their pins, then their competitors with nothing left to place.

    Everybody else's pins only shorten the breaks.
    """
    terms = season_terms(season, changed=changed)
    codes = {request.id for request in requests.values()}
    everyone = list({**terms.requests, **requests}.items())
    competitors = Competitors({each.id: each.category for _, each in everyone}, terms.conflicts)
    competing = [competitors.of(number) for number, (pk, _) in enumerate(everyone) if pk in requests]
    others = {pk: request for pk, request in terms.requests.items() if pk not in requests}
    rivals = {
        pk: each for k, (pk, each) in enumerate(everyone) if pk in others and any(flags[k] for flags in competing)
    }
    other_pins = Pin.objects.filter(request__in=others.keys() - rivals.keys())
    sold = dict(other_pins.values_list("slot").annotate(Sum("seconds")))

    # An unbooked pin that no longer fits must not squeeze out the spots of the case's own requests.
    own_pins = [pin for request in requests.values() for pin in request.pinned]
    rival_pins = pinned_spots(Pin.objects.filter(request__in=rivals))
    needed: Counter[engine.Place] = Counter()
    for pin in (*own_pins, *rival_pins):
        needed[pin.place] += pin.seconds
    breaks = tuple(
        replace(slot, seconds=max(slot.seconds - sold.get(pk, 0), needed[slot.place]))
        for pk, slot in engine_breaks(season_breaks(season)).items()
    )
    present = codes | {request.id for request in rivals.values()}
    case = engine.Case(
        name=season.name,
        penalties=season_rates(season),
        risk=season_risk(season),
        breaks=breaks,
        requests=(*requests.values(), *rivals.values()),
        conflicts=tuple(pair for pair in terms.conflicts if present.issuperset(pair)),
    )
    pins = [*own_pins, *rival_pins]
    violating = violations(with_pins(case, pins), pins)
    held = by_request(pin for pin in rival_pins if pin not in violating)
    return replace(
        case, requests=(*requests.values(), *(_fully_pinned(each, held[each.id]) for each in rivals.values()))
    )


def after_today(case: engine.Case, season: Season) -> engine.Case:
    """Close the rest of today's breaks too, as their log is with the traffic department."""
    today = season.week_and_day(timezone.localdate())
    return replace(case, breaks=tuple(replace(b, aired=True) if b.place[1:3] == today else b for b in case.breaks))


def _fully_pinned(request: engine.Request, pins: list[engine.Spot]) -> engine.Request:
    ads = Counter(pin.seconds for pin in pins if not pin.make_good)
    return engine.Request(
        id=request.id, demographic=request.demographic, category=request.category, ads=dict(ads), pinned=tuple(pins)
    )


def solve_briefly(
    case: engine.Case, seconds: float, *, start: Iterable[engine.Spot] | None = None, move_cost: float | None = None
) -> tuple[engine.Spot, ...]:
    """A short search on one thread, for a job. Whoever books its spots checks them."""
    # The solvers are too heavy to load with every page.
    from engine.quoting.quote import load_search
    from engine.solve import solve

    load_search()
    return solve(case, time_limit=seconds, threads=1, start=start, move_cost=move_cost).plan.spots
