"""From the database to the engine's case."""

from collections import defaultdict
from dataclasses import replace

from engine import case as engine
from inventory.case_breaks import case_breaks
from inventory.models import Season
from planning.models import Pin
from planning.rates import client_overrides, season_rates
from requests_app.cases import conflict_pairs, season_risk, to_case_request
from requests_app.models import Request


def build_case(season: Season) -> engine.Case:
    """The season's breaks and submitted requests. A request's own rates come before its client's."""
    requests = list(Request.objects.filter(season=season).submitted().with_names().order_by("pk"))
    shows = list(season.shows.all())
    overrides = client_overrides(season)
    pins = _pinned_spots(season)

    def complete(request: Request) -> engine.Request:
        terms = to_case_request(request, shows)
        penalties = {**overrides.get(request.client_id, {}), **terms.penalties}
        return replace(terms, penalties=penalties, pinned=tuple(pins[request.code]))

    return engine.Case(
        name=season.name,
        penalties=season_rates(season),
        risk=season_risk(season),
        breaks=case_breaks(season),
        requests=tuple(map(complete, requests)),
        conflicts=conflict_pairs(requests),
    )


def _pinned_spots(season: Season) -> defaultdict[str, list[engine.Spot]]:
    pins = Pin.objects.filter(request__season=season).order_by("pk")
    place_fields = ("slot__airing__show__name", "slot__airing__week", "slot__airing__day", "slot__number")
    spots = defaultdict(list)
    for code, seconds, make_good, *place in pins.values_list("request__code", "seconds", "make_good", *place_fields):
        spots[code].append(engine.Spot(code, engine.Place(*place), seconds, make_good))
    return spots
