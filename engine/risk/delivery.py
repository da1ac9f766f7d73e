"""What a booked request has delivered, where it is heading, and what it may be owed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from engine.model.appraisal import misses_service_level
from engine.model.case import UNIT_SECONDS, Estimate, Place, Risk
from engine.model.variance import chance_of_reaching, spread
from engine.risk.exposure import expected_shortfall


class SpotAudience(NamedTuple):
    """A booked spot, with its break's audience in the request's demographic."""

    place: Place
    seconds: int
    audience: Estimate
    aired: bool

    @property
    def is_measured(self) -> bool:
        return self.aired and not self.audience.sd

    @property
    def viewers(self) -> float:
        return self.seconds / UNIT_SECONDS * self.audience.mean


class Tally(NamedTuple):
    """Some spots, and their viewers."""

    measured_ads: int
    delivered: float
    unmeasured_ads: int  # aired, and still counted at their estimate
    unmeasured: float
    coming_ads: int
    coming: float
    spread: float

    @property
    def ads(self) -> int:
        return self.measured_ads + self.unmeasured_ads + self.coming_ads

    @property
    def projected(self) -> float:
        return self.delivered + self.unmeasured + self.coming


def tally(spots: Iterable[SpotAudience], risk: Risk) -> Tally:
    ads, viewers, deviations = [0, 0, 0], [0.0, 0.0, 0.0], []
    for place, seconds, (mean, sd), aired in spots:
        state = 2 if not aired else 1 if sd else 0
        ads[state] += 1
        viewers[state] += seconds / UNIT_SECONDS * mean
        if sd:
            deviations.append((place, seconds / UNIT_SECONDS * sd))
    return Tally(ads[0], viewers[0], ads[1], viewers[1], ads[2], viewers[2], spread(deviations, risk))


@dataclass(frozen=True)
class Outlook:
    """All of a booking's spots, against its promise. `rate` is the cash owed for each viewer short."""

    total: Tally
    guarantee: float | None
    service_level: float | None
    rate: float

    @property
    def is_final(self) -> bool:
        return self.total.ads == self.total.measured_ads

    @property
    def safe(self) -> float:
        return self.safe_part(self.total)

    def safe_part(self, part: Tally) -> float:
        """The audience that some of the spots reach with the service level."""
        return part.projected - NormalDist().inv_cdf(self.service_level or 0.5) * part.spread

    @cached_property
    def chance(self) -> float | None:
        total = self.total
        return None if self.guarantee is None else chance_of_reaching(self.guarantee, total.projected, total.spread)

    @property
    def is_short(self) -> bool:
        return misses_service_level(self.chance, self.service_level)

    @property
    def margin(self) -> float | None:
        """The projection's excess over the guarantee, as a share of it."""
        return self.total.projected / self.guarantee - 1 if self.guarantee else None

    def owed(self, audience: float) -> float:
        """The cash penalty, should the request end with this audience."""
        return self.rate * max((self.guarantee or 0.0) - audience, 0.0)

    @property
    def owed_as_projected(self) -> float:
        return self.owed(self.total.projected)

    @property
    def owed_at_safe(self) -> float:
        return self.owed(self.safe)

    @cached_property
    def at_stake(self) -> float:
        """The cash penalty, averaged over all the ways in which the rest of the season may go."""
        figures = np.array([self.total.projected, self.total.spread, self.guarantee or 0.0])
        return self.rate * float(expected_shortfall(*figures)) if self.guarantee else 0.0


def running_totals(spots: Sequence[SpotAudience], risk: Risk) -> dict[tuple[int, int], Tally]:
    """The running total by week and day: at the end of each week of the flight, and when the last spot aired."""
    weeks = [spot.place.week for spot in spots]
    days = {(week, 7) for week in range(min(weeks), max(weeks) + 1)} if spots else set()
    if aired := [spot.place[1:3] for spot in spots if spot.aired]:
        days.add(max(aired))
    return {day: tally((spot for spot in spots if spot.place[1:3] <= day), risk) for day in sorted(days)}
