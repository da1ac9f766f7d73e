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


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    """No plan that places at least as many seconds as this one costs less than `bound`."""

    spots: tuple[Spot, ...]
    cost: float
    bound: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Progress:
    """The best plan so far. `plan()` builds its spots, which takes a moment on a large case."""

    seconds: float
    cost: float
    bound: float | None
    unplaced_seconds: int
    plan: Callable[[], Plan]


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """A finished search. No plan leaves out fewer seconds than `least_unplaced_seconds`."""

    plan: Plan
    ending: Ending
    seconds: float
    unplaced_seconds: int
    least_unplaced_seconds: int
    moved: int = 0  # spots of the starting plan that could have stayed, and did not
