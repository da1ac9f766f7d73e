"""Which spots a booking should have under its request's new terms. A change moves only what it gives a reason to."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from bookings.review import appraised
from engine import case as engine
from engine.case import UNIT_SECONDS, Spot
from engine.quoting.unsold import Unsold
from planning.availability.deal_terms import booked_terms
from planning.availability.occupancy import Occupancy
from planning.availability.residual_case import residual_case, solve_briefly
from planning.models import Booking

SEARCH_SECONDS = 0.7
# A booked spot has been promised to the client, so moving it must save more than moving a planned one.
BOOKED_MOVE_FACTOR = 3
ROUNDING = 1.01  # an option rounds the target that it scales

Key = TypeVar("Key")


def refit(booking: Booking, changed: Booking, occupancy: Occupancy, own: list[Spot], legal: list[Spot]) -> list[Spot]:
    """The paid spots. `changed` and `occupancy` have the new terms, and `legal` are those of `own` that they allow."""
    season, code = booking.request.season, booking.request.code
    old, new = booked_terms([booking], list(season.shows.all()))[booking.request_id], occupancy.terms[code]
    paid = [spot for spot in legal if not spot.make_good]
    held, ordered = Counter(spot.seconds for spot in paid), Counter(new.ads)
    pinned = [spot for spot in legal if spot.make_good or occupancy.breaks[spot.place].aired]
    only_drops = False
    if not _asks_for_more_audience(old, new):
        new = replace(new, target=_target_without_shortfall(booking, occupancy, new, own))
        same_goals = (old.week_goals, old.week_basis, old.show_goals) == (
            new.week_goals,
            new.week_basis,
            new.show_goals,
        )
        lower_budget = new.budget is not None and new.budget < min(old.budget or float("inf"), float(booking.price))
        if same_goals and not lower_budget and held <= ordered:
            pinned = legal
        only_drops = ordered < held and (same_goals or _can_meet_goals(new, paid))
    if pinned == legal and held == ordered:
        return paid

    new = replace(new, pinned=tuple(pinned))
    case = residual_case(season, {booking.request_id: new}, changed=changed)
    places = {spot.place for spot in legal}
    breaks = tuple(slot for slot in Unsold(case, code).breaks_on_offer() if not only_drops or slot.place in places)
    alone = replace(case, breaks=breaks, requests=(new,), conflicts=())
    move_cost = BOOKED_MOVE_FACTOR * case.rates_for(new).usual_move_cost
    return [
        spot for spot in solve_briefly(alone, SEARCH_SECONDS, start=legal, move_cost=move_cost) if not spot.make_good
    ]


def _asks_for_more_audience(old: engine.Request, new: engine.Request) -> bool:
    """For each unit that is ordered."""
    if new.target is None:
        return False
    return (
        old.target is None
        or new.demographic != old.demographic
        or (new.service_level or 0) > (old.service_level or 0)
        or new.target * old.ordered_units > ROUNDING * old.target * new.ordered_units
    )


def _target_without_shortfall(
    booking: Booking, occupancy: Occupancy, terms: engine.Request, own: Sequence[Spot]
) -> float | None:
    """What spots like the booked ones are safe for, if that is less. A shortfall is not the client's to pay for."""
    units = sum(spot.seconds for spot in own if not spot.make_good) / UNIT_SECONDS
    if terms.target is None or not units:
        return terms.target
    safe = appraised(occupancy, terms, own, booking.price).safe_audience
    return max(min(terms.target, safe * terms.ordered_units / units), 1)


def _can_meet_goals(terms: engine.Request, spots: Sequence[Spot]) -> bool:
    """Whether these spots reach each week's and show's goal, to within one unit."""

    def reach(goals: Mapping[Key, float], keys: list[Key]) -> bool:
        seconds = Counter[Key]()
        for key, spot in zip(keys, spots, strict=True):
            seconds[key] += spot.seconds
        return all(goal <= seconds[key] / UNIT_SECONDS + 1 for key, goal in goals.items())

    weeks, shows = [spot.place.week for spot in spots], [spot.place.show for spot in spots]
    return reach(terms.week_goals, weeks) and reach(terms.show_goals, shows)
