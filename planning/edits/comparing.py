"""Two plans' stored figures, side by side."""

from typing import NamedTuple

from django.db.models import QuerySet

from planning.models import Plan, RequestResult
from planning.rates import RATE_KINDS

NOTICEABLE = 0.5  # a change in money that does not round to nothing
FIGURES = ("plan", "key", "client_name", "product", "cost", "chance", "service_level", "price", "unplaced_ads")


class Line(NamedTuple):
    label: str
    before: float
    after: float

    @property
    def change(self) -> float:
        return self.after - self.before


class RequestChange(NamedTuple):
    """How a request that is in both plans fares."""

    before: RequestResult
    after: RequestResult
    spots_changed: int

    @property
    def change(self) -> float:
        return self.after.cost - self.before.cost

    @property
    def more_placed(self) -> int:
        return self.before.unplaced_ads - self.after.unplaced_ads

    @property
    def gain(self) -> tuple[int, float]:
        """As in the objective, fewer ads left out come before a lower penalty."""
        return self.more_placed, -self.change if abs(self.change) >= NOTICEABLE else 0.0


class RequestChanges(NamedTuple):
    gainers: list[RequestChange]  # the largest change first
    losers: list[RequestChange]
    only_before: list[RequestResult]
    only_after: list[RequestResult]
    by_key: dict[str, RequestResult]


def cost_lines(before: Plan, after: Plan) -> list[Line]:
    lines = (Line(kind.label, *(plan.costs.get(kind.name, 0.0) for plan in (before, after))) for kind in RATE_KINDS)
    return [line for line in lines if line.before or line.after]


def request_changes(before: Plan, after: Plan, spots_changed: dict[str, int]) -> RequestChanges:
    old, new = ({result.key: result for result in _figures(plan)} for plan in (before, after))
    both = [RequestChange(old[key], result, spots_changed[key]) for key, result in new.items() if key in old]
    both.sort(key=lambda change: change.gain)
    return RequestChanges(
        gainers=[change for change in reversed(both) if change.gain > (0, 0)],
        losers=[change for change in both if change.gain < (0, 0)],
        only_before=[result for key, result in old.items() if key not in new],
        only_after=[result for key, result in new.items() if key not in old],
        by_key=old | new,
    )


def _figures(plan: Plan) -> QuerySet[RequestResult]:
    return plan.results.only(*FIGURES).order_by("pk")
