"""A broken hard rule, in a sentence for managers."""

from collections.abc import Mapping

from core import formats
from engine.case import Spot
from engine.model.check import with_competitor
from engine.model.faults import Fault
from engine.support.wording import counted
from inventory.models import Season


def describe_faults(season: Season, faults: Mapping[Spot, Fault], titles: Mapping[str, str]) -> str:
    """One request's first fault, in a sentence for managers. `titles` are the requests' by code."""
    spot, fault = next(iter(faults.items()))
    show, week, day, number = spot.place
    when = f"{formats.weekday(day)} {formats.short_date(season.date_of(week, day))}"
    more = f" {counted(len(faults), 'spot')} in all break a rule." if len(faults) > 1 else ""
    return f"The {spot.seconds} s spot in {show} on {when}, break {number}, {with_titles(fault, titles)}.{more}"


def with_titles(fault: Fault, titles: Mapping[str, str]) -> str:
    """The engine names a competitor by its code, and people by its client and product."""
    title = fault.competitor and titles.get(fault.competitor)
    return with_competitor(title) if title else fault


def request_titles(season: Season) -> dict[str, str]:
    requests = season.requests.select_related("client").only("season", "code", "product", "client__name")
    return {request.code: request.title for request in requests}
