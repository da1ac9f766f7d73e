"""What a set of spots costs and delivers. Every figure that a page shows about a plan comes from here."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import fsum, hypot, sqrt
from statistics import NormalDist
from typing import NamedTuple, TypeVar

from engine.case import UNIT_SECONDS, Break, Case, Place, Rates, Request, Risk, Spot
from engine.collector import collector_paused

Key = TypeVar("Key", int, str)


def misses_service_level(chance: float | None, service_level: float | None) -> bool:
    """Good plans land a hair either side, so a miss of 0.05 points, or of a twentieth of the risk, does not count."""
    if chance is None or service_level is None:
        return False
    return chance < service_level - min(0.0005, (1 - service_level) / 20)


class Cost(NamedTuple):
    """A penalty by kind. The kinds are named as the rates are."""

    audience_short: float = 0.0
    audience_over: float = 0.0
    week_short: float = 0.0
    week_over: float = 0.0
    show_short: float = 0.0
    show_over: float = 0.0
    budget_short: float = 0.0
    budget_over: float = 0.0
    premium: float = 0.0

    @property
    def total(self) -> float:
        return fsum(self)


class Goal(NamedTuple):
    """One week or show of a request. `wanted` is None where there is no goal.

    `wanted` and `planned` are units, weighted for weeks by the request's week basis. `ads` and `units`
    are plain counts. Make-goods are in none of them.
    """

    wanted: float | None
    planned: float
    ads: int
    units: float
    cost: float

    @property
    def short(self) -> float:
        return 0.0 if self.wanted is None else max(self.wanted - self.planned, 0.0)

    @property
    def over(self) -> float:
        return 0.0 if self.wanted is None else max(self.planned - self.wanted, 0.0)


@dataclass(frozen=True, slots=True, kw_only=True)
class RequestAppraisal:
    """One request's share of a plan. Audiences are in viewers."""

    request: Request
    spots: tuple[Spot, ...]
    cost: Cost
    expected: float
    spread: float
    price: float
    premium: float  # what its units would earn above their price if kept for scatter
    weeks: Mapping[int, Goal]  # each week with a goal or a spot, in order
    shows: Mapping[str, Goal]
    unplaced: Mapping[int, int]  # length in seconds -> ads left out

    @property
    def safe(self) -> float:
        """The audience that is reached with the request's service level."""
        return self.expected - self.request.z * self.spread

    def safe_at(self, service_level: float) -> float:
        return self.expected - NormalDist().inv_cdf(service_level) * self.spread

    @property
    def chance(self) -> float | None:
        """The probability of meeting the target."""
        if self.request.target is None:
            return None
        if self.spread == 0:
            return float(self.expected >= self.request.target * (1 - 1e-12))
        return NormalDist().cdf((self.expected - self.request.target) / self.spread)

    @property
    def meets_service_level(self) -> bool:
        return not misses_service_level(self.chance, self.request.service_level)

    @property
    def is_over_budget(self) -> bool:
        return self.request.budget is not None and self.price > self.request.budget + 0.005

    @property
    def cpm(self) -> float | None:
        """The price of a thousand guaranteed viewers."""
        return 1000 * self.price / self.request.target if self.request.target else None

    @property
    def expected_cpm(self) -> float | None:
        """The price of a thousand expected viewers, which a deal without a guarantee has too."""
        return 1000 * self.price / self.expected if self.expected else None

    @property
    def placed_ads(self) -> int:
        return sum(self.request.ads.values()) - self.unplaced_ads

    @property
    def placed_units(self) -> float:
        return (self.request.ordered_seconds - self.unplaced_seconds) / UNIT_SECONDS

    @property
    def unplaced_ads(self) -> int:
        return sum(self.unplaced.values())

    @property
    def unplaced_seconds(self) -> int:
        return sum(seconds * count for seconds, count in self.unplaced.items())


@dataclass(frozen=True, slots=True, kw_only=True)
class Appraisal:
    """A whole plan."""

    requests: Mapping[str, RequestAppraisal]  # by id, in the case's order
    cost: Cost
    price: float  # the revenue
    premium: float
    unplaced_ads: int
    unplaced_seconds: int
    scatter_seconds: int  # unsold, in breaks that have yet to air
    scatter_price: float  # those seconds at the rate card
    scatter_premium: float  # and what they would earn above it


@dataclass(slots=True)
class _Tally:
    ads: int = 0
    units: float = 0.0
    weighted: float = 0.0

    def add(self, units: float, weight: float) -> None:
        self.ads += 1
        self.units += units
        self.weighted += units * weight


@collector_paused()
def appraise(case: Case, spots: Iterable[Spot]) -> Appraisal:
    """Price spots that obey the hard rules. engine.check says whether they do."""
    breaks = {slot.place: slot for slot in case.breaks}
    free = {slot.place: slot.seconds for slot in case.breaks}
    by_request: dict[str, list[Spot]] = {request.id: [] for request in case.requests}
    for spot in spots:
        by_request[spot.request].append(spot)
        free[spot.place] -= spot.seconds
    parts = [
        appraise_request(request, by_request[request.id], breaks, case.rates_for(request), case.risk)
        for request in case.requests
    ]
    unsold = [(slot, free[slot.place]) for slot in case.breaks if not slot.aired]
    return Appraisal(
        requests={part.request.id: part for part in parts},
        cost=Cost(*map(fsum, zip(*(part.cost for part in parts), strict=True))),
        price=fsum(part.price for part in parts),
        premium=fsum(part.premium for part in parts),
        unplaced_ads=sum(part.unplaced_ads for part in parts),
        unplaced_seconds=sum(part.unplaced_seconds for part in parts),
        scatter_seconds=sum(seconds for _, seconds in unsold),
        scatter_price=fsum(slot.price * seconds for slot, seconds in unsold) / UNIT_SECONDS,
        scatter_premium=fsum(slot.premium * seconds for slot, seconds in unsold) / UNIT_SECONDS,
    )


def appraise_request(
    request: Request, spots: Sequence[Spot], breaks: Mapping[Place, Break], rates: Rates, risk: Risk
) -> RequestAppraisal:
    """Price one request's spots. `rates` are its own: see Case.rates_for."""
    expected = price = premium = 0.0
    deviations: list[tuple[Place, float]] = []
    by_week: defaultdict[int, _Tally] = defaultdict(_Tally)
    by_show: defaultdict[str, _Tally] = defaultdict(_Tally)
    left = dict(request.ads)
    per_unit, per_viewer, per_money = week_weights(request)
    for _, place, seconds, make_good in spots:
        slot, units = breaks[place], seconds / UNIT_SECONDS
        mean, sd = slot.audience[request.demographic]
        expected += units * mean
        deviations.append((place, units * sd))
        if make_good:
            continue
        left[seconds] -= 1
        price += units * slot.price
        premium += units * slot.premium
        by_week[place.week].add(units, per_unit + per_viewer * mean + per_money * slot.price)
        by_show[place.show].add(units, 1.0)

    achieved = 1.0
    if request.week_basis != "ads":
        weighted = sum(week.weighted for week in by_week.values())
        achieved = weighted / request.ordered_units if weighted else 0.0
    week_goals = {week: goal * achieved for week, goal in request.week_goals.items()}
    weeks, week_short, week_over = _goals(week_goals, by_week, rates.week_short, rates.week_over)
    shows, show_short, show_over = _goals(request.show_goals, by_show, rates.show_short, rates.show_over)
    deviation = spread(deviations, risk)
    audience_excess = 0.0 if request.target is None else expected - request.z * deviation - request.target
    budget_excess = 0.0 if request.budget is None else price - request.budget
    cost = Cost(
        audience_short=rates.audience_short * max(0.0, -audience_excess),
        audience_over=rates.audience_over * max(0.0, audience_excess),
        week_short=week_short,
        week_over=week_over,
        show_short=show_short,
        show_over=show_over,
        budget_short=rates.budget_short * max(0.0, -budget_excess),
        budget_over=rates.budget_over * max(0.0, budget_excess),
        premium=rates.premium * premium,
    )
    return RequestAppraisal(
        request=request,
        spots=tuple(spots),
        cost=cost,
        expected=expected,
        spread=deviation,
        price=price,
        premium=premium,
        weeks=weeks,
        shows=shows,
        unplaced={seconds: count for seconds, count in left.items() if count},
    )


def spread(deviations: Sequence[tuple[Place, float]], risk: Risk) -> float:
    """The standard deviation of a total audience, from each spot's own. Errors add up within a group."""
    by_show: defaultdict[str, float] = defaultdict(float)
    by_airing: defaultdict[tuple[str, int, int], float] = defaultdict(float)
    for (show, week, day, _), deviation in deviations:
        by_show[show] += deviation
        by_airing[show, week, day] += deviation
    by_break = [deviation for _, deviation in deviations]  # a request has at most one spot in a break
    return sqrt(
        risk.season * sum(by_break) ** 2
        + risk.show * hypot(*by_show.values()) ** 2
        + risk.airing * hypot(*by_airing.values()) ** 2
        + risk.break_ * hypot(*by_break) ** 2
    )


def week_weights(request: Request) -> tuple[float, float, float]:
    """What a unit adds to its week: by itself, for each viewer, and for each of its price."""
    if request.week_basis == "audience" and request.target:
        return 0.0, request.ordered_units / request.target, 0.0
    if request.week_basis == "spend" and request.budget:
        return 0.0, 0.0, request.ordered_units / request.budget
    return 1.0, 0.0, 0.0


def _goals(
    wanted: Mapping[Key, float], tallies: defaultdict[Key, _Tally], short_rate: float, over_rate: float
) -> tuple[dict[Key, Goal], float, float]:
    """Each goal beside what was planned, then the cost of all shortfalls and of all excesses."""
    goals = {}
    short = over = 0.0
    for key in sorted(wanted.keys() | tallies.keys()):
        tally, goal = tallies[key], wanted.get(key)
        excess = 0.0 if goal is None else tally.weighted - goal
        if excess < 0:
            cost = short_rate * -excess
            short += cost
        else:
            cost = over_rate * excess
            over += cost
        goals[key] = Goal(goal, tally.weighted, tally.ads, tally.units, cost)
    return goals, short, over
