"""A plan, and what a search reports while it looks for one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from engine.model.case import Spot

Ending = Literal["gap closed", "time limit", "work limit", "stopped", "edited"]  # a search never ends as "edited"


def relative_gap(cost: float, bound: float | None) -> float | None:
    """The share of the cost that a better plan might still save."""
    if bound is None:
        return None
    return max(cost - bound, 0.0) / cost if cost > 0 else 0.0


def profit_gap(profit: float, ceiling: float | None) -> float | None:
    """The share of the ceiling that a better plan might still earn. Of the loss, where that is the larger."""
    if ceiling is None:
        return None
    return (ceiling - profit) / max(abs(ceiling), abs(profit)) if ceiling > profit else 0.0


def _gap(best: "Plan | Progress") -> float | None:
    return relative_gap(best.cost, best.bound) if best.profit is None else profit_gap(best.profit, best.ceiling)


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    """No plan that leaves as few seconds unplaced costs less than `bound`, or earns more than `ceiling`.

    `cost` is the penalties. A case that seeks profit has `profit` and no `bound`. Any other has no `profit`.
    """

    spots: tuple[Spot, ...]
    cost: float
    bound: float | None = None
    profit: float | None = None
    ceiling: float | None = None

    gap = property(_gap)


@dataclass(frozen=True, slots=True, kw_only=True)
class Progress:
    """The best plan so far. `plan()` builds its spots, which takes a moment on a large case."""

    seconds: float
    cost: float
    bound: float | None
    unplaced_seconds: int
    plan: Callable[[], Plan]
    profit: float | None = None
    ceiling: float | None = None

    gap = property(_gap)


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """A finished search. No plan leaves out fewer seconds than `least_unplaced_seconds`."""

    plan: Plan
    ending: Ending
    seconds: float
    unplaced_seconds: int
    least_unplaced_seconds: int
    moved: int = 0  # spots of the starting plan that could have stayed, and did not
    searched: bool = True  # or else the time limit left almost no time for it
