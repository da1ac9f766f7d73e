"""What a set of spots costs, earns and delivers, by the definitions in `cost_terms`, `mix`, `profit` and `variance`."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from math import floor, fsum
from operator import attrgetter, mul
from statistics import NormalDist
from typing import Any, Literal, NamedTuple

from engine.model import profit
from engine.model.case import UNIT_SECONDS, Break, Case, MixBy, Place, Rates, Request, Risk, Spot
from engine.model.cost_terms import CHARGES, GROUP_GOALS, TOTAL_GOALS, Cost, GroupGoal, penalty
from engine.model.mix import MIXES, Group, Mixes, Share
from engine.model.variance import chance_of_reaching, spread
from engine.support.collector import collector_paused

Outcome = Literal["taken", "trimmed", "declined", "short"]


class _Paid(NamedTuple):
    """A request's spots other than make-goods."""

    breaks: list[Break]
    units: list[float]
    means: list[float]

    def total(self, per_unit: Callable[[Break], float]) -> float:
        return sum(map(mul, self.units, map(per_unit, self.breaks)), 0.0)


def misses_service_level(chance: float | None, service_level: float | None) -> bool:
    """Good plans land a hair either side, so a miss of 0.05 points, or of a twentieth of the risk, does not count."""
    if chance is None or service_level is None:
        return False
    return chance < service_level - min(0.0005, (1 - service_level) / 20)


def exceeds_budget(price: float, budget: float | None) -> bool:
    return budget is not None and price > budget + 0.005


def promised(safe_audience: float) -> int:
    """The whole viewers that can be guaranteed."""
    return max(floor(safe_audience + 1e-6), 0)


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
    price: float  # of its paid spots, at the rate card
    premium: float  # what its units would earn above their price if kept for scatter
    weeks: Mapping[int, Goal]  # each week with a goal or a spot, in order
    shows: Mapping[str, Goal]
    unplaced: Mapping[int, int]  # length in seconds -> ads left out, of a required request
    goals: Mapping[str, Mapping[Any, Goal]] = field(default_factory=dict)  # by the name of each GroupGoal
    mix: Mapping[MixBy, Mapping[Group, Share]] = field(default_factory=dict)
    missing_seconds: int = 0  # what a required deal with `lengths` lacks

    @property
    def paid_seconds(self) -> int:
        return sum(spot.seconds for spot in self.spots if not spot.make_good)

    @property
    def revenue(self) -> float:
        return profit.revenue(self.request, self.safe, self.paid_seconds, self.price)

    @property
    def is_declined(self) -> bool:
        return self.request.optional and not self.spots

    @property
    def reaches_least_share(self) -> bool:
        return profit.reaches_least_share(self.request, self.safe, self.paid_seconds)

    @property
    def outcome(self) -> Outcome:
        """A deal is trimmed if it earns under 99.5% of its price, and short if it is below its least share."""
        if self.is_declined:
            return "declined"
        if not self.reaches_least_share:
            return "short"
        return "trimmed" if self.revenue < 0.995 * (self.request.price or 0) else "taken"

    @property
    def guarantee(self) -> float | None:
        """The target, or less for a deal that is cut back, though never less than its least share."""
        target, least = self.request.target, self.request.least_target
        return None if target is None or least is None or self.is_declined else min(max(self.safe, least), target)

    @property
    def safe(self) -> float:
        """The audience that is reached with the request's service level."""
        return self.expected - self.request.z * self.spread

    def safe_at(self, service_level: float) -> float:
        return self.expected - NormalDist().inv_cdf(service_level) * self.spread

    @property
    def chance(self) -> float | None:
        """The probability of meeting the guarantee."""
        guarantee = self.guarantee
        return None if guarantee is None else chance_of_reaching(guarantee, self.expected, self.spread)

    @property
    def meets_service_level(self) -> bool:
        return not misses_service_level(self.chance, self.request.service_level)

    @property
    def is_over_budget(self) -> bool:
        return exceeds_budget(self.price, self.request.budget)

    @property
    def cpm(self) -> float | None:
        """The price of a thousand guaranteed viewers."""
        price = self.price if self.request.price is None else self.request.price
        return 1000 * price / self.request.target if self.request.target else None

    @property
    def expected_cpm(self) -> float | None:
        """The price of a thousand expected viewers, which a deal without a guarantee has too."""
        return 1000 * self.revenue / self.expected if self.expected else None

    @property
    def placed_ads(self) -> int:
        return sum(not spot.make_good for spot in self.spots)

    @property
    def placed_units(self) -> float:
        return self.paid_seconds / UNIT_SECONDS

    @property
    def unplaced_ads(self) -> int:
        return sum(self.unplaced.values())

    @property
    def unplaced_seconds(self) -> int:
        return self.missing_seconds + sum(seconds * count for seconds, count in self.unplaced.items())


@dataclass(frozen=True, slots=True, kw_only=True)
class Appraisal:
    """A whole plan."""

    requests: Mapping[str, RequestAppraisal]  # by id, in the case's order
    cost: Cost
    price: float  # of the paid spots, at the rate card
    premium: float
    unplaced_ads: int
    unplaced_seconds: int
    scatter_seconds: int  # unsold, in breaks that have yet to air
    scatter_price: float  # those seconds at the rate card
    scatter_premium: float  # and what they would earn above it
    revenue: float = 0.0  # from the deals
    scatter_value: float = 0.0  # what the unsold seconds are expected to fetch, by the scatter curve

    @property
    def profit(self) -> float:
        return self.revenue + self.scatter_value - self.cost.total


@collector_paused()
def appraise(case: Case, spots: Iterable[Spot]) -> Appraisal:
    """Price spots that obey the hard rules. `check` says whether they do."""
    breaks = {slot.place: slot for slot in case.breaks}
    free = {slot.place: slot.seconds for slot in case.breaks}
    by_request: dict[str, list[Spot]] = {request.id: [] for request in case.requests}
    for spot in spots:
        by_request[spot.request].append(spot)
        free[spot.place] -= spot.seconds
    mixes = Mixes(case)
    parts = [
        appraise_request(request, by_request[request.id], breaks, case.rates_for(request), case.risk, mixes)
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
        revenue=fsum(part.revenue for part in parts),
        scatter_value=fsum(profit.scatter_value(slot, case.scatter_for(slot), seconds) for slot, seconds in unsold),
    )


def appraise_request(
    request: Request,
    spots: Sequence[Spot],
    breaks: Mapping[Place, Break],
    rates: Rates,
    risk: Risk,
    mixes: Mixes | None = None,
) -> RequestAppraisal:
    """Price one request's spots. `rates` are its own: see Case.rates_for. A mix or `lengths` needs `mixes`."""
    # By columns, which takes half the time of a loop over a network's spots.
    slots, demographic = [breaks[spot.place] for spot in spots], request.demographic
    units = [spot.seconds / UNIT_SECONDS for spot in spots]
    means, sds = zip(*[slot.audience[demographic] for slot in slots], strict=True) if spots else ((), ())
    expected = sum(map(mul, units, means), 0.0)
    deviation = spread(list(zip([slot.place for slot in slots], map(mul, units, sds), strict=True)), risk)
    is_paid = [not spot.make_good for spot in spots]
    paid = _Paid(list(compress(slots, is_paid)), list(compress(units, is_paid)), list(compress(means, is_paid)))
    seconds = [spot.seconds for spot in compress(spots, is_paid)]
    price, premium = paid.total(attrgetter("price")), paid.total(attrgetter("premium"))
    totals = {"safe": expected - request.z * deviation, "price": price}

    costs = defaultdict[str, float](float)
    for total in TOTAL_GOALS:
        if (wanted := total.wanted(request)) is not None:
            excess = totals[total.got] - wanted
            cost = penalty(excess, getattr(rates, total.short.name), getattr(rates, total.over.name))
            costs[(total.short if excess < 0 else total.over).name] = cost
    goals = {term.name: _goals(term, request, paid, rates, costs) for term in GROUP_GOALS}
    for charge in CHARGES:
        if rate := getattr(rates, charge.rate.name):
            costs[charge.rate.name] = rate * paid.total(charge.amount)
    shares, missing = {}, 0
    if request.mix or request.lengths:
        if mixes is None:
            raise ValueError(f"request {request.id!r} has a mix or lengths, which need the Mixes of its case")
        shares = mixes.shares(request, paid.breaks, seconds)
        for by, groups in shares.items():
            short, over = MIXES[by].rates.short.name, MIXES[by].rates.over.name
            costs[short] += getattr(rates, short) * sum(share.short for share in groups.values())
            costs[over] += getattr(rates, over) * sum(share.over for share in groups.values())
        if request.lengths and not request.optional:
            missing = profit.missing_seconds(request, totals["safe"], mixes.average("audience", request.demographic))
    return RequestAppraisal(
        request=request,
        spots=tuple(spots),
        cost=Cost() if request.optional and not spots else Cost(**costs),
        expected=expected,
        spread=deviation,
        price=price,
        premium=premium,
        weeks=goals["week"],
        shows=goals["show"],
        goals=goals,
        unplaced={} if request.optional else dict(Counter(request.ads) - Counter(seconds)),
        mix=shares,
        missing_seconds=missing,
    )


def _goals(term: GroupGoal, request: Request, paid: _Paid, rates: Rates, costs: dict[str, float]) -> dict[Any, Goal]:
    """Each group with a goal or a paid spot, in order. What they cost is added to `costs`."""
    groups, wanted, is_share = list(map(term.group, paid.breaks)), term.wanted(request), term.is_share(request)
    ads, plain = Counter(groups), _sums(groups, paid.units)
    weighted, scale = plain, 1.0
    if is_share:
        weights = map(term.weights(request).of, paid.means, [slot.price for slot in paid.breaks])
        weighted = _sums(groups, map(mul, paid.units, weights))
        scale = sum(weighted.values()) / request.ordered_units if groups else 0.0
    goals, short, over = {}, getattr(rates, term.short.name), getattr(rates, term.over.name)
    for key in sorted(wanted.keys() | ads.keys()):
        planned, goal, cost = weighted.get(key, 0.0), wanted.get(key), 0.0
        if goal is not None and (excess := planned - (goal := goal * scale)):
            cost = penalty(excess, short, over)
            costs[(term.short if excess < 0 else term.over).name] += cost
        goals[key] = Goal(goal, planned, ads.get(key, 0), plain.get(key, 0.0), cost)
    return goals


def _sums(groups: Sequence[Any], values: Iterable[float]) -> dict[Any, float]:
    sums = dict.fromkeys(groups, 0.0)
    for group, value in zip(groups, values, strict=True):
        sums[group] += value
    return sums
