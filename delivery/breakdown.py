"""One booking's delivery, by show and by week."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from engine.case import UNIT_SECONDS, Place, Risk
from engine.risk.delivery import SpotAudience, Tally, tally
from inventory.aired import has_aired
from inventory.audience_layers import layers_of
from planning.availability.pins import PIN_PLACE
from planning.models import Booking


class ShowDelivery(NamedTuple):
    show: str
    total: Tally
    estimated: float  # what its measured spots were expected to deliver

    @property
    def against_estimate(self) -> float | None:
        return self.total.delivered / self.estimated - 1 if self.estimated else None


class WeekDelivery(NamedTuple):
    week: int
    total: Tally
    running: float


def by_show(booking: Booking, demographic: str, spots: Sequence[SpotAudience], risk: Risk) -> list[ShowDelivery]:
    """Those that have lost it the most viewers come first."""
    own = defaultdict(list)
    for spot in spots:
        own[spot.place.show].append(spot)
    measured = {spot.place: spot for spot in spots if spot.is_measured}
    rows = booking.spots.filter(has_aired("slot__")).values_list("slot__airing__show", "slot__overrides", *PIN_PLACE)
    layers = layers_of({row[0] for row in rows})
    estimated: defaultdict[str, float] = defaultdict(float)
    for show_id, overrides, show, week, day, number in rows:
        if found := measured.get(Place(show, week, day, number)):
            estimates = layers[show_id].audience(week, day, number, overrides.get("audience", {}))
            estimated[show] += found.seconds / UNIT_SECONDS * estimates.get(demographic, found.audience)[0]
    shows = (ShowDelivery(show, tally(own[show], risk), estimated[show]) for show in sorted(own))
    return sorted(shows, key=lambda each: each.total.delivered - each.estimated)


def by_week(spots: Sequence[SpotAudience], totals: Mapping[tuple[int, int], Tally], risk: Risk) -> list[WeekDelivery]:
    own = defaultdict(list)
    for spot in spots:
        own[spot.place.week].append(spot)
    return [WeekDelivery(week, tally(own[week], risk), totals[week, 7].projected) for week in sorted(own)]
