"""From the database to the engine's case."""

from core.errors import Refusal
from engine import case as engine
from engine.model.limits import why_too_large
from inventory.models import Season
from planning.availability.occupancy import load_occupancy
from planning.availability.pins import with_pins


def build_case(season: Season, *, any_size: bool = False) -> engine.Case:
    """The season's breaks, its booked requests as they were booked, and its other submitted ones.

    The case is always valid: a pin that later edits have made illegal is left out, for as long as it is so.
    Raises Refusal for one that is too large to plan, unless it may have `any_size`.
    """
    occupancy = load_occupancy(season, None)
    violating = occupancy.violations(list(occupancy.pins))
    in_order = sorted(occupancy.pins, key=lambda pin: occupancy.pins[pin].pin_id)
    case = with_pins(occupancy.case, (pin for pin in in_order if pin not in violating))
    if not any_size:
        refuse_too_large(case)
    return case


def refuse_too_large(case: engine.Case) -> None:
    if excess := why_too_large(case):
        raise Refusal(f"{case.name} is too large to plan: {excess}.")
