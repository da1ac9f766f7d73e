"""Why a request's safe audience is off its target, or its price off its budget.

A reason that says "even" is proven: it gives the longest ads the best breaks, and leaves every other goal aside.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.analysis.move_costs import Effects
from engine.analysis.reasons.context import LEAST_SAVING, Cause, Context, Reason, Room, Why
from engine.model.case import UNIT_SECONDS
from engine.model.cost_terms import AUDIENCE, BUDGET, TotalGoal
from engine.model.variance import least_z
from engine.support.arrays import Floats, Ints, rank_within
from engine.support.wording import counted


@dataclass(frozen=True, kw_only=True)
class Total:
    """A missed goal on a sum over the request's spots."""

    term: TotalGoal
    wanted: float
    planned: float
    penalty: float
    spots: Ints  # those that count toward it
    per_unit: Floats  # by break: the most that a unit adds if the goal is short, and the least if it is passed
    write: Callable[[float], str]
    best: str  # the kind of break that would help

    @property
    def direction(self) -> int:
        return 1 if self.planned < self.wanted else -1


def missed_totals(context: Context) -> Iterator[Total]:
    outcome, request, snapshot = context.outcome, context.request, context.snapshot
    penalty = outcome.cost.audience_short + outcome.cost.audience_over
    if (target := request.least_target) is not None and (penalty >= LEAST_SAVING or not outcome.meets_service_level):
        mean = sd = np.zeros(len(snapshot.breaks))
        if request.demographic in snapshot.demographics:
            mean, sd = snapshot.audience[snapshot.demographics.index(request.demographic)].T
        short = outcome.safe < target
        yield Total(
            term=AUDIENCE,
            wanted=target,
            planned=outcome.safe,
            penalty=penalty,
            spots=context.own,
            per_unit=mean - sd * (least_z(request, snapshot.case_of().risk) if short else request.z),
            write=lambda viewers: counted(round(viewers), "safe viewer"),
            best="largest" if short else "smallest",
        )
    if request.budget is not None and (outcome.is_over_budget or outcome.cost.budget_short >= LEAST_SAVING):
        yield Total(
            term=BUDGET,
            wanted=request.budget,
            planned=outcome.price,
            penalty=outcome.cost.budget_short + outcome.cost.budget_over,
            spots=context.paid,
            per_unit=snapshot.breaks["price"],
            write=context.money,
            best="cheapest" if outcome.is_over_budget else "dearest",
        )


def total_reason(context: Context, total: Total, pairs: int) -> Reason:
    def excess(_spots: Ints, _to: Ints, _back: Floats, effects: Effects) -> Floats:
        return np.asarray(getattr(effects, total.term.got) - total.wanted)

    remedy, now = None, total.planned - total.wanted
    if remedies := context.remedies:
        remedy = remedies.cheapest(remedies.spots, remedies.breaks, excess, now, pairs, context.plan.breaks.week)
    why = _why(context, total) or context.trade_off(total.term.name, remedy, has_room=False)
    return Reason(total.term.name, None, total.wanted, total.planned, total.penalty, *context.conclude(why, remedy))


def _why(context: Context, total: Total) -> Why | None:
    outcome, gap = context.outcome, abs(total.planned - total.wanted)
    if total.direction > 0 and outcome.unplaced:
        left_out = f"The plan leaves out {outcome.unplaced_ads:,} of its ads"
        return Why(Cause.ORDER, f"{left_out}, and the rest come to {total.write(total.planned)}.")
    if total.direction > 0 and context.request.lengths:
        return context.closed(context.lengths[0], np.ones(len(context.plan.free), dtype=np.bool_), "in its dates")
    if not len(context.movable):
        return context.pinned(context.paid)
    per_ad = abs(total.planned) / len(total.spots)
    off = f"It is {total.write(gap)} off, and an average ad comes to {total.write(per_ad)}."
    rounding = Why(Cause.ROUNDING, f"Ads come whole. {off}") if gap < per_ad / 2 else None
    if rounding and (outcome.meets_service_level if total.term is AUDIENCE else not outcome.is_over_budget):
        return rounding

    def claim(room: Room, breaks: str) -> str | None:
        held = np.intersect1d(room.held, total.spots)
        reach = context.plan.seconds[held] @ total.per_unit[context.plan.at[held]] / UNIT_SECONDS
        reach += sum(step * total.per_unit[at].sum() for _, step, at in _best_breaks(context, total, room))
        if total.direction * (total.wanted - reach) <= 1e-6:
            return None
        limit = f"at {'most' if total.direction > 0 else 'least'} {total.write(reach)}"
        return f"Even in the {total.best} breaks {breaks}, its ads come to {limit}."

    if text := claim(context.alone, "that it may use"):
        too_many = total.direction < 0
        return Why(Cause.ORDER, f"{text} It orders too many.") if too_many else Why(Cause.TOO_FEW_BREAKS, text)
    if text := claim(context.with_pins, "that it may use"):
        held = counted(len(context.paid) - len(context.movable), "ad")
        return Why(Cause.PINNED, f"Booking or pinning holds {held}. {text}")
    if text := claim(context.with_others, "that are left"):
        # The longest ads that others keep from one of their best breaks.
        for seconds, _, at in _best_breaks(context, total, context.with_pins):
            if (context.with_others.seconds[at] < seconds).any():
                worth = total.direction * total.per_unit
                best = (context.with_pins.seconds >= seconds) & (worth >= worth[at].min())
                cause, who = context.closed(seconds, best, "that would serve it best", context.movable)
                return Why(cause, f"{text} {who}")
    return rounding


def _best_breaks(context: Context, total: Total, room: Room) -> Iterator[tuple[int, float, Ints]]:
    """For each length, longest first: the units by which it exceeds the next, and the best breaks for ads that long.

    A sum over ads is the sum, over lengths, of those units times the breaks of the ads that are at least that long.
    """
    lengths, airing = context.plan.seconds[np.setdiff1d(context.paid, room.held)], context.plan.breaks.airing
    ranked = np.flatnonzero(room.seconds)
    ranked = ranked[np.argsort(-total.direction * total.per_unit[ranked], kind="stable")]
    for seconds, shorter in pairwise([*sorted(set(lengths.tolist()), reverse=True), 0]):
        at = ranked[room.seconds[ranked] >= seconds]
        if context.request.max_per_airing is not None:
            at = at[rank_within(airing[at]) < room.in_airing[airing[at]]]
        yield seconds, (seconds - shorter) / UNIT_SECONDS, at[: np.count_nonzero(lengths >= seconds)]
