"""The requests that a manager should look at first: those that cost the most, and those that may be owed the most."""

from typing import NamedTuple

import numpy as np
from django.db.models import F, Q

from engine.analysis.snapshot import Snapshot
from engine.risk.exposure import Exposure
from engine.risk.simulation import Simulation
from planning.models import Plan, RequestResult
from planning.plans.summary import ORDERS, CostLine, cost_lines

LISTED = 6
LEAST_MONEY = 0.5  # less than this is written as nothing
_NAMING = ("plan", "key", "client_name", "product", "service_level", "target")


class Costly(NamedTuple):
    result: RequestResult
    mostly: CostLine


class AtRisk(NamedTuple):
    result: RequestResult
    guarantee: float
    expected: float
    chance: float
    owed: float
    in_bad_seasons: float | None

    @property
    def is_booked_lower(self) -> bool:
        return self.guarantee != self.result.target


def exposure_of(plan: Plan, snapshot: Snapshot) -> Exposure:
    """A request that has since been booked on a guarantee below the plan's target owes on that guarantee."""
    lowered = plan.results.filter(
        request__booking__request_version=F("request_version"), request__booking__guarantee__lt=F("target")
    )
    booked = lowered.values_list("key", "request__booking__guarantee")
    return Exposure(snapshot, {key: guarantee or 0.0 for key, guarantee in booked})


def owed_by_request(exposure: Exposure) -> dict[str, float]:
    """By key, for those with a guarantee."""
    figures = zip(exposure.totals.snapshot.ids, exposure.owed.tolist(), exposure.is_guaranteed, strict=True)
    return {key: owed for key, owed, is_guaranteed in figures if is_guaranteed}


def costliest(plan: Plan) -> list[Costly]:
    """Ads left out come before any penalty, as they do for the search."""
    results = plan.results.filter(Q(cost__gte=LEAST_MONEY) | Q(unplaced_ads__gt=0))
    ranked = results.only(*_NAMING, "cost", "costs", "unplaced_ads").order_by(*ORDERS["penalty"], "pk")[:LISTED]
    return [Costly(result, max(cost_lines(result.costs), key=lambda line: line.amount)) for result in ranked]


def riskiest(plan: Plan, exposure: Exposure) -> list[AtRisk]:
    ids = exposure.totals.snapshot.ids
    first = np.argsort(-exposure.owed, kind="stable")[:LISTED]
    return requests_at_risk(plan, exposure, keys=[ids[k] for k in first if exposure.owed[k] >= LEAST_MONEY])


def requests_at_risk(
    plan: Plan, exposure: Exposure, simulation: Simulation | None = None, *, keys: list[str] | None = None
) -> list[AtRisk]:
    """Those with a guarantee, by the cash that they are expected to be owed."""
    numbers, results = exposure.totals.snapshot.numbers, plan.results.only(*_NAMING).order_by("pk")
    figures = np.column_stack([exposure.guarantee, exposure.totals.expected, exposure.chance, exposure.owed])
    rows = []
    for result in results if keys is None else results.filter(key__in=keys):
        if exposure.is_guaranteed[number := numbers[result.key]]:
            guarantee, expected, chance, owed = figures[number].tolist()
            in_bad_seasons = float(simulation.in_bad_seasons[number]) if simulation else None
            rows.append(AtRisk(result, guarantee, expected, chance, owed, in_bad_seasons))
    return sorted(rows, key=lambda row: -row.owed)
