"""What airtime is worth to a season whose deals are still to be planned: the duals of its relaxation."""

import math
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.model.case import UNIT_SECONDS, Case, Place
from engine.search.base.clock import Clock
from engine.search.base.encoding import encode
from engine.search.first_plan import first_plan
from engine.search.relaxation.column_generation import Relaxation, stalled
from engine.search.relaxation.program import NO_ROW
from engine.search.solve import default_time_limit


@dataclass(frozen=True, slots=True)
class BidPrices:
    """`per_unit` is what one more unit in each break is worth. A break with nothing left to sell has no entry.

    `per_category` is what a set of mutual competitors would give on top of that for its one spot in a break.
    """

    per_unit: Mapping[Place, float] = field(default_factory=dict)
    per_category: Mapping[frozenset[str], Mapping[Place, float]] = field(default_factory=dict)

    def for_shutting_out(self, competitors: Collection[str], request_id: str) -> dict[Place, float]:
        """What a spot of this request costs its competitors, in the breaks where that is anything."""
        prices: dict[Place, float] = {}
        for members, by_break in self.per_category.items():
            if (others := members - {request_id}) and others.issubset(competitors):
                for place, price in by_break.items():
                    prices[place] = prices.get(place, 0.0) + price
        return prices


def bid_prices(case: Case, *, time_limit: float | None = None, work_limit: float | None = None) -> BidPrices:
    """By default it takes at most half the time of a search."""
    if not case.seeks_profit:
        raise ValueError("bid prices need a case whose objective is profit")
    time_limit = time_limit or (default_time_limit(case) / 2 if work_limit is None else math.inf)
    clock = Clock(started=time.monotonic(), time_limit=time_limit, work_limit=work_limit)
    problem, rng = encode(case), np.random.default_rng(0)
    # No break is worth less than the scatter value of its next second.
    per_unit = problem.scatter["rate"][:, :1].sum(axis=1) * UNIT_SECONDS
    per_category: dict[frozenset[str], dict[Place, float]] = {}
    if problem.request_ids:
        where, relaxation = first_plan(problem, rng), Relaxation(problem, clock, rng)
        unplaced = problem.unplaced_seconds(where)
        best = relaxation.improve(where, unplaced)
        bounds, gain = [best.bound], problem.parameters.gain_after_rounding
        while clock.left() and not stalled(bounds, gain * max(problem.typical_step, best.bound)):
            relaxed = relaxation.improve(where, unplaced)
            best = max(best, relaxed, key=lambda each: each.bound)
            bounds.append(relaxed.bound)
        per_unit = np.maximum(per_unit, best.guidance.duals.room)
        keys, rows = best.point.model.clique_rows
        duals = np.where(rows != NO_ROW, best.point.duals[rows], 0)
        members = [frozenset(problem.request_ids[k] for k in clique) for clique in problem.cliques]
        for key, dual in zip(keys[duals > 0].tolist(), duals[duals > 0].tolist(), strict=True):
            clique, at = divmod(key, problem.dummy + 1)
            per_category.setdefault(members[clique], {})[problem.places[at]] = dual
    for_sale = np.flatnonzero(problem.tables.breaks["room"] > 0).tolist()
    return BidPrices({problem.places[at]: float(per_unit[at]) for at in for_sale}, per_category)
