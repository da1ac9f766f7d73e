"""The engine's reasons for a request's missed goals, arranged for its page."""

from collections import Counter
from functools import partial
from typing import NamedTuple

from accounts.models import User
from accounts.permissions import Permission
from core import formats
from engine.analysis.reasons.context import LEAST_SAVING, Cause, Reason
from engine.analysis.reasons.explain import missed_goals
from engine.model.cost_terms import CHARGES
from planning.analysis.steps import StepToday, steps_today
from planning.models import Plan, RequestResult
from planning.plans.snapshots import snapshot_of

# The label, and the badge's tone.
CAUSES = {
    Cause.TOO_FEW_BREAKS: ("Too few breaks", "bad"),
    Cause.TOO_SHORT: ("Breaks too short", "bad"),
    Cause.SOLD_OUT: ("Sold out", "bad"),
    Cause.COMPETITOR: ("Held by a competitor", "bad"),
    Cause.ORDER: ("Number of ads", "warn"),
    Cause.PINNED: ("Booked or pinned", "info"),
    Cause.TRADE_OFF: ("Costs more elsewhere", "warn"),
    Cause.IMPROVABLE: ("Can be bettered", "good"),
    Cause.ROUNDING: ("Fraction of an ad", ""),
}


class Miss(NamedTuple):
    reason: Reason
    subject: str
    note: str
    wanted: str
    planned: str
    label: str
    tone: str
    step: StepToday | None


class Missed(NamedTuple):
    goals: list[Miss]
    fractions: list[Miss]  # kept apart, as nearly every request has many, and nothing is to be done about them
    charges: list[tuple[str, float]]  # what it pays that is no missed goal, and for what

    @property
    def fractions_penalty(self) -> float:
        return sum(miss.reason.penalty for miss in self.fractions)


def missed_by(result: RequestResult, user: User) -> Missed:
    """Only managers are told who the other clients are."""
    plan = result.plan
    snapshot = snapshot_of(plan)
    names = _names(plan) if user.can(Permission.SEE_ALL_DEALS) else None
    money = partial(formats.money, currency=plan.currency)
    charges = [(charge.noun, result.costs.get(charge.rate.name, 0.0)) for charge in CHARGES]
    missed = Missed([], [], [(noun, amount) for noun, amount in charges if amount >= LEAST_SAVING])
    reasons = missed_goals(snapshot, snapshot.numbers[result.key], money, names)
    for reason, step in zip(reasons, steps_today(result, snapshot, reasons), strict=True):
        group = missed.fractions if reason.cause == Cause.ROUNDING else missed.goals
        group.append(Miss(reason, *_goal(reason, plan), *CAUSES[reason.cause], step))
    return missed


def _names(plan: Plan) -> dict[str, str]:
    """By key: the client, and the product too if the client has several requests."""
    results = plan.results.only("plan", "key", "client_name", "product")
    requests = Counter(result.client_name for result in results)
    return {result.key: str(result) if requests[result.client_name] > 1 else result.client_name for result in results}


def _goal(reason: Reason, plan: Plan) -> tuple[str, str, str, str]:
    """Its name, a note on it, and the figures wanted and planned."""
    wanted, planned = reason.wanted, reason.planned
    if reason.kind == "audience":
        return "Target audience", "safe viewers", formats.number(wanted), formats.number(planned)
    if reason.kind == "budget":
        return "Budget", "", formats.money(wanted, plan.currency), formats.money(planned, plan.currency)
    figures = formats.number(wanted, 2), formats.number(planned, 2)
    if reason.kind == "week" and isinstance(reason.key, int):
        return (
            f"Week {reason.key}",
            formats.date_span(plan.day_date(reason.key), plan.day_date(reason.key, 7)),
            *figures,
        )
    return str(reason.key), reason.kind, *figures
