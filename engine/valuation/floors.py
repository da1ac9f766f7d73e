"""A deal's floor: the price at which taking it whole leaves the profit as it was, plus the cash it may be owed.

The deal is planned alone by the ordinary search, in a season whose airtime is priced at its scatter value or its bid
price, whichever is more. Where every other spot is pinned that is exact, and no bid prices are needed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.model.appraisal import RequestAppraisal, appraise
from engine.model.case import Case, Request
from engine.risk.exposure import expected_shortfall
from engine.search.bid_prices import BidPrices
from engine.search.solve import solve
from engine.valuation.residual import residual_case

NO_PENDING_DEALS = BidPrices()


@dataclass(frozen=True, slots=True, kw_only=True)
class Effort:
    """For each search that a question needs. With a `work_limit`, the answer repeats."""

    time_limit: float | None = 1.0
    work_limit: float | None = None


QUICK = Effort()


@dataclass(frozen=True, slots=True, kw_only=True)
class Floor:
    deal: RequestAppraisal  # with its schedule, which avoids the other requests' pins
    airtime: float  # the scatter value that it uses up, and the pending deals that it pushes out
    owed: float  # the cash that it is expected to be owed for under-delivery

    @property
    def fits(self) -> bool:
        """If not, the figures are for as much of the deal as does."""
        return not self.deal.unplaced_seconds

    @property
    def break_even(self) -> float:
        """The price at which the season's profit is as it was. Ads that miss their target earn only a part of it."""
        request = self.deal.request
        earned = min(self.deal.safe / request.target, 1.0) if request.ads and request.target else 1.0
        is_cut_back = request.price is not None and not request.committed and earned > 0
        return (self.airtime + self.deal.cost.total) / (earned if is_cut_back else 1.0)

    @property
    def price(self) -> float:
        return self.break_even + self.owed


def floor(case: Case, request_id: str, prices: BidPrices = NO_PENDING_DEALS, effort: Effort = QUICK) -> Floor:
    return _floor(residual_case(case, _whole(case, request_id), prices), effort)


def restriction_costs(
    case: Case, request_id: str, prices: BidPrices = NO_PENDING_DEALS, effort: Effort = QUICK
) -> dict[str, float]:
    """How far the floor falls without each restriction that the deal has, by its key in the case file."""
    deal = _whole(case, request_id)
    alone = residual_case(case, deal, prices)
    eased = {key: replace(alone, requests=(request,)) for key, request in _without_each(deal)}
    if deal.category or any(deal.id in pair for pair in case.conflicts):
        eased["category"] = residual_case(case, deal, prices, with_competitors=False)
    price = _floor(alone, effort).price
    return {key: max(price - _floor(each, effort).price, 0.0) for key, each in eased.items()}


def price_to_be_taken(
    case: Case, request_id: str, prices: BidPrices = NO_PENDING_DEALS, effort: Effort = QUICK
) -> float | None:
    """From which price the planner takes a deal, whole or at its least share. None if it does not fit at any.

    In a package, the other deals' gains and losses count toward it.
    """

    def versions(name: str) -> list[tuple[float, float]]:
        """The share of its price that the deal earns and what that costs, for each size that fits."""
        least, whole = _request(case, name).least_share, _whole(case, name)
        sizes = {1.0: whole} | ({least: replace(whole, target=least * whole.target)} if whole.target else {})
        floors = {share: _floor(residual_case(case, deal, prices), effort) for share, deal in sizes.items()}
        return [(share, each.break_even) for share, each in floors.items() if each.fits]

    deal, from_others = _request(case, request_id), 0.0
    for other in case.packages().get(deal.package or "", ()):
        if other.id != request_id:
            gains = [share * (other.price or 0.0) - cost for share, cost in versions(other.id)]
            if not gains:
                return None
            from_others += max(gains)
    return min((max(cost - from_others, 0.0) / share for share, cost in versions(request_id)), default=None)


def _request(case: Case, request_id: str) -> Request:
    if not case.seeks_profit:
        raise ValueError("a floor needs a case whose objective is profit")
    for request in case.requests:
        if request.id == request_id:
            return request
    raise ValueError(f"the case has no request {request_id!r}")


def _whole(case: Case, request_id: str) -> Request:
    return replace(_request(case, request_id), optional=False, package=None, least_share=1.0)


def _floor(alone: Case, effort: Effort) -> Floor:
    (request,) = alone.requests
    spots = solve(alone, time_limit=effort.time_limit, work_limit=effort.work_limit, threads=1).plan.spots
    with_it, without = appraise(alone, spots), appraise(replace(alone, requests=()), ())
    deal = with_it.requests[request.id]
    short = expected_shortfall(*np.array([[deal.expected], [deal.spread], [deal.guarantee or 0.0]]))[0]
    owed = alone.rates_for(request).audience_short * float(short) if deal.guarantee else 0.0
    return Floor(deal=deal, airtime=without.scatter_value - with_it.scatter_value, owed=owed)


def _without_each(deal: Request) -> Iterator[tuple[str, Request]]:
    eased = {
        "weeks": replace(deal, weeks=None, first_day=None, last_day=None),
        "barred_shows": replace(deal, barred_shows=frozenset()),
        "max_per_airing": replace(deal, max_per_airing=None),
        "week_goals": replace(deal, week_goals={}),
        "show_goals": replace(deal, show_goals={}),
        **{f"mix.{by}": replace(deal, mix={k: v for k, v in deal.mix.items() if k != by}) for by in deal.mix},
    }
    return ((key, request) for key, request in eased.items() if request != deal)
