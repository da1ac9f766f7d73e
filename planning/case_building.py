"""From the database to the engine's case."""

from engine import case as engine
from inventory.models import Season
from planning.booking.holdings import load_holdings, with_pins
from planning.delivery.aired import close_past_breaks


def build_case(season: Season) -> engine.Case:
    """The season's breaks, its booked requests as they were booked, and its other submitted ones.

    The case is always valid: a pin that later edits have made illegal is left out, for as long as it is so.
    """
    close_past_breaks(season)
    holdings = load_holdings(season, None)
    misfits = holdings.misfits(list(holdings.pins))
    in_order = sorted(holdings.pins, key=lambda pin: holdings.pins[pin].pin_id)
    return with_pins(holdings.case, (pin for pin in in_order if pin not in misfits))
