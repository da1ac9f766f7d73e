"""A careful sales desk: it takes deals by their price against the rate card until a sell-out, and then places them.

It works out each deal's ads from the breaks that the deal would get, has Salesplan's penalty objective place those,
tops up the deals that fall short, and keeps the best of several sell-outs.
"""

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.appraisal import appraise
from engine.case import UNIT_SECONDS, Case, Request, Spot
from engine.model.mix import range_of
from engine.model.rules import BreakIndex, Competitors, Occupancy, allowed
from engine.model.variance import spread

SELL_OUTS = (0.8, 0.9, 0.7)
SETTLING_SHARE = 0.1  # of the time for each sell-out


class Order(NamedTuple):
    """A deal as the desk would place it."""

    request: Request  # with a fixed number of ads, and no price
    price: float
    rate_card: float


def desk_plans(case: Case, deadline: float, *, seed: int, threads: int) -> Iterator[list[Spot]]:
    """A legal plan for each sell-out."""
    from engine.solve import solve  # late, so that the other baselines do not pay for loading it

    index = BreakIndex.of(case.breaks)
    orders = {request.id: _order(case, index, request) for request in case.requests}
    breaks = tuple(replace(slot, scatter=None) for slot in case.breaks)
    for left, sell_out in zip(range(len(SELL_OUTS), 0, -1), SELL_OUTS, strict=True):
        ids = _chosen(case, orders, sell_out * int(index.seconds @ ~index.aired))
        requests = tuple(order.request for name, order in orders.items() if name in ids)
        conflicts = tuple(pair for pair in case.conflicts if ids.issuperset(pair))
        placing = replace(
            case, objective="penalties", scatter=(), breaks=breaks, requests=requests, conflicts=conflicts
        )
        seconds = max((deadline - time.monotonic()) / left * (1 - SETTLING_SHARE), 0.01)
        yield settled(case, solve(placing, time_limit=seconds, seed=seed, threads=threads).plan.spots)


def _order(case: Case, index: BreakIndex, request: Request) -> Order:
    slots = [case.breaks[at] for at in np.flatnonzero(index.eligible(request))]
    weights = np.array([float(slot.seconds) for slot in slots])
    if (ranges := request.mix.get("daypart")) and slots:
        parts = np.array([case.shows[slot.place.show].daypart for slot in slots])
        means = np.array([slot.audience[request.demographic].mean for slot in slots])
        for part in set(parts.tolist()):
            inside = parts == part
            weights[inside] *= (sum(range_of(ranges, part)) / 2 + 1e-9) / max(weights[inside].sum(), 1)
            if request.mix_basis.get("daypart") == "audience":
                weights[inside] /= max(means[inside].mean(), 1)
    weights /= max(weights.sum(), 1e-300)
    ads, penalties = request.ads, dict(request.penalties)
    if request.lengths and request.target:
        estimates = [slot.audience[request.demographic] for slot in slots]
        deviations = [(slot.place, w * each.sd) for slot, w, each in zip(slots, weights, estimates, strict=True)]
        safe = weights @ [each.mean for each in estimates] - request.z * spread(deviations, case.risk)
        units = request.target / safe if safe > 0 else 0
        pinned = Counter(pin.seconds for pin in request.pinned)
        ads = {s: max(round(units * share * UNIT_SECONDS / s), pinned[s]) for s, share in request.lengths.items()}
        ads[max(request.lengths, key=request.lengths.__getitem__)] += not any(ads.values())
    if request.target and request.price and not request.committed:
        per_viewer = request.price / request.target  # lost with each viewer short, and given away with each one over
        penalties |= {
            "audience_short": case.rates_for(request).audience_short + per_viewer,
            "audience_over": per_viewer,
        }
    plain = replace(request, ads=ads, penalties=penalties, price=None, lengths={}, least_share=1.0)
    plain = replace(plain, optional=False, package=None)
    return Order(plain, request.price or 0.0, plain.ordered_units * float(weights @ [slot.price for slot in slots]))


def _chosen(case: Case, orders: dict[str, Order], most_seconds: float) -> set[str]:
    """The required deals, and then the best priced deals and packages that still fit."""

    def seconds(deals: Iterable[Request]) -> int:
        return sum(orders[deal.id].request.ordered_seconds for deal in deals)

    def price_against_card(deals: list[Request]) -> float:
        return sum(orders[deal.id].price for deal in deals) / max(
            sum(orders[deal.id].rate_card for deal in deals), 1e-9
        )

    taken = [request for request in case.requests if not request.optional]
    offers = [*case.packages().values(), *([deal] for deal in case.requests if deal.optional and not deal.package)]
    sold = seconds(taken)
    for deals in sorted(offers, key=price_against_card, reverse=True):
        if sold + seconds(deals) <= most_seconds:
            taken, sold = taken + deals, sold + seconds(deals)
    return {deal.id for deal in taken}


def settled(case: Case, spots: Iterable[Spot]) -> list[Spot]:
    """Tops up each deal that is below its least share, and declines the optional ones that stay there."""
    spots = _topped_up(case, list(spots))
    parts = appraise(case, spots).requests
    failed = {name for name, part in parts.items() if part.request.optional and not part.reaches_least_share}
    for deals in case.packages().values():
        if any(deal.id in failed for deal in deals):
            failed.update(deal.id for deal in deals)
    return [spot for spot in spots if spot.request not in failed]


def _topped_up(case: Case, spots: list[Spot]) -> list[Spot]:
    """Adds ads of a deal's main length to the open breaks with the most safe viewers for their price."""
    index, competitors = BreakIndex.of(case.breaks), Competitors.in_case(case)
    numbers, at = {r.id: k for k, r in enumerate(case.requests)}, {b.place: k for k, b in enumerate(case.breaks)}
    rows = np.array([(numbers[s.request], at[s.place], *s[2:]) for s in spots], dtype=np.int64).reshape(-1, 4)
    prices = np.array([slot.price + slot.premium for slot in case.breaks])
    audience = {
        name: np.array([b.audience.get(name, (0, 0)) for b in case.breaks])
        for name in {r.demographic for r in case.requests}
    }
    for number, part in enumerate(appraise(case, spots).requests.values()):
        request = part.request
        if not request.lengths or part.is_declined or part.reaches_least_share:
            continue
        seconds, missing = (
            max(request.lengths, key=request.lengths.__getitem__),
            (request.least_target or 0) - part.safe,
        )
        gains = audience[request.demographic] @ [1, -request.z] * seconds / UNIT_SECONDS  # no spot adds less
        sold = Occupancy(index, competitors, list(rows.T), np.zeros(len(rows), dtype=np.bool_))
        room = index.airing_room(request, sold.at[sold.spots_of([number])])
        free, added = np.flatnonzero(allowed(sold.closed(number, request, seconds)) & (gains > 0)), []
        for k in free[np.argsort(prices[free] / gains[free], kind="stable")].tolist():
            if missing > 0 and room[index.airing[k]]:
                room[index.airing[k]] -= 1
                missing -= gains[k]
                added.append((number, k, seconds, 0))
                spots.append(Spot(request.id, case.breaks[k].place, seconds))
        rows = np.concatenate([rows, np.array(added, dtype=np.int64).reshape(-1, 4)])
    return spots
