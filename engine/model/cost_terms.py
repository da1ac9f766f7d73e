"""The terms of a plan's cost, each defined once. docs/adding-a-term.md says how to add one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import fsum
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from engine.model.case import Break, Request, WeekBasis


class Cost(NamedTuple):
    """A penalty, split by the rate that it was charged at. The fields are those of `case.Rates`."""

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


class Rate(NamedTuple):
    """One field of `case.Rates`, as forms and cost tables show it."""

    name: str
    label: str
    per: str
    is_money: bool = True  # or else a multiple of an amount of money
    scale: int = 1  # from the stored rate to the shown one


@dataclass(frozen=True, kw_only=True)
class Charge:
    """Costs `rate × Σ units × amount(break)` over a request's paid spots."""

    noun: str  # for sentences such as "$200 more for premium inventory"
    rate: Rate
    amount: Callable[[Break], float]  # never negative


@dataclass(frozen=True, kw_only=True)
class _Goal:
    name: str
    noun: str
    short: Rate
    over: Rate


@dataclass(frozen=True, kw_only=True)
class TotalGoal(_Goal):
    """Costs the `penalty` for the distance between one of a request's totals and what it wants."""

    wanted: Callable[[Request], float | None]
    got: Literal["safe", "price"]  # an attribute of the request's appraisal


@dataclass(frozen=True, kw_only=True)
class GroupGoal(_Goal):
    """Costs the `penalty`, in each group of breaks with a goal, for the distance between its paid units and that."""

    wanted: Callable[[Request], Mapping[Any, float]]  # units by group
    group: Callable[[Break], int | str]
    basis: Callable[[Request], WeekBasis] = lambda _: "ads"  # the search weights units only in weeks

    def weights(self, request: Request) -> "Weights":
        if self.basis(request) == "audience" and request.target:
            return Weights(0.0, request.ordered_units / request.target, 0.0)
        if self.basis(request) == "spend" and request.budget:
            return Weights(0.0, 0.0, request.ordered_units / request.budget)
        return Weights(1.0, 0.0, 0.0)

    def is_share(self, request: Request) -> bool:
        """If so, each goal is multiplied by the weighted units in all groups, divided by the ordered units."""
        return self.basis(request) != "ads"


class Weights(NamedTuple):
    """What a unit adds to its group. Numbers, or arrays of them."""

    per_unit: Any
    per_viewer: Any
    per_money: Any

    def of(self, mean: Any, price: Any) -> Any:
        return self.per_unit + self.per_viewer * mean + self.per_money * price


def penalty(excess: Any, short: Any, over: Any) -> Any:
    """`short × max(-excess, 0) + over × max(excess, 0)`, for numbers or arrays."""
    return (over * (excess > 0) - short * (excess < 0)) * excess + 0.0


AUDIENCE = TotalGoal(
    name="audience",
    noun="audience target",
    short=Rate("audience_short", "Audience short", "per thousand viewers", scale=1000),
    over=Rate("audience_over", "Audience over", "per thousand viewers", scale=1000),
    wanted=lambda request: request.least_target,
    got="safe",
)
WEEKS = GroupGoal(
    name="week",
    noun="week goals",
    short=Rate("week_short", "Week goal short", "per 30-second unit"),
    over=Rate("week_over", "Week goal over", "per 30-second unit"),
    wanted=lambda request: request.week_goals,
    group=attrgetter("place.week"),
    basis=lambda request: request.week_basis,
)
SHOWS = GroupGoal(
    name="show",
    noun="show goals",
    short=Rate("show_short", "Show goal short", "per 30-second unit"),
    over=Rate("show_over", "Show goal over", "per 30-second unit"),
    wanted=lambda request: request.show_goals,
    group=attrgetter("place.show"),
)
BUDGET = TotalGoal(
    name="budget",
    noun="budget",
    short=Rate("budget_short", "Budget unspent", "times the money left", is_money=False),
    over=Rate("budget_over", "Budget exceeded", "times the money over", is_money=False),
    wanted=lambda request: request.budget,
    got="price",
)
PREMIUM = Charge(
    noun="premium inventory",
    rate=Rate("premium", "Premium inventory", "times the premium used", is_money=False),
    amount=attrgetter("premium"),
)

COST_TERMS = (AUDIENCE, WEEKS, SHOWS, BUDGET, PREMIUM)  # a new one goes last

TOTAL_GOALS = tuple(term for term in COST_TERMS if isinstance(term, TotalGoal))
GROUP_GOALS = tuple(term for term in COST_TERMS if isinstance(term, GroupGoal))
CHARGES = tuple(term for term in COST_TERMS if isinstance(term, Charge))
RATES = tuple(r for term in COST_TERMS for r in ([term.rate] if isinstance(term, Charge) else [term.short, term.over]))
RATE_NAMES = tuple(rate.name for rate in RATES)

week_weights = WEEKS.weights
