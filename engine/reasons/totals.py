"""Why a request's safe audience is off its target, or its price off its budget.

A reason that says "even" is proven: it gives the longest ads the best breaks, and leaves every other goal aside.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays.shifts import Effects
from engine.arrays.snapshot import Flags
from engine.arrays.standings import Floats
from engine.case import UNIT_SECONDS
from engine.ranks import rank_within
from engine.reasons.inquiry import LEAST_SAVING, Inquiry, Reason, Why
from engine.reasons.misses import Cause, least_caution
from engine.reasons.obstacles import Ints, Obstacle
from engine.reasons.remedies import Remedy
from engine.wording import counted


@dataclass(frozen=True, kw_only=True)
class Total:
    """A goal that is a sum over the request's spots."""

    kind: str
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


def missed_totals(inquiry: Inquiry) -> Iterator[Total]:
    outcome, request, snapshot = inquiry.outcome, inquiry.request, inquiry.snapshot
    penalty = outcome.cost.audience_short + outcome.cost.audience_over
    if request.target is not None and (penalty >= LEAST_SAVING or not outcome.meets_service_level):
        mean = sd = np.zeros(len(snapshot.breaks))
        if request.demographic in snapshot.demographics:
            mean, sd = snapshot.audience[snapshot.demographics.index(request.demographic)].T
        short = outcome.safe < request.target
        yield Total(
            kind="audience",
            wanted=request.target,
            planned=outcome.safe,
            penalty=penalty,
            spots=inquiry.openings.own,
            per_unit=mean - sd * (least_caution(request, snapshot.case_of().risk) if short else request.z),
            write=lambda viewers: counted(round(viewers), "safe viewer"),
            best="largest" if short else "smallest",
        )
    if request.budget is not None and (outcome.is_over_budget or outcome.cost.budget_short >= LEAST_SAVING):
        yield Total(
            kind="budget",
            wanted=request.budget,
            planned=outcome.price,
            penalty=outcome.cost.budget_short + outcome.cost.budget_over,
            spots=inquiry.paid,
            per_unit=snapshot.breaks["price"],
            write=inquiry.money,
            best="cheapest" if outcome.is_over_budget else "dearest",
        )


def total_reason(inquiry: Inquiry, total: Total, pairs: int) -> Reason:
    remedy = _remedy(inquiry, total, pairs)
    why = _why(inquiry, total) or inquiry.no_obstacle(remedy)
    return Reason(total.kind, None, total.wanted, total.planned, total.penalty, *inquiry.conclude(why, remedy))


def _remedy(inquiry: Inquiry, total: Total, pairs: int) -> Remedy | None:
    if not len(inquiry.movable):
        return None

    def excess(_spots: Ints, _to: Ints, _back: Floats, effects: Effects) -> Floats:
        return (effects.safe if total.kind == "audience" else effects.price) - total.wanted

    now = total.planned - total.wanted
    return inquiry.remedies.cheapest(*inquiry.candidates, excess, now, pairs, inquiry.plan.week)


def _why(inquiry: Inquiry, total: Total) -> Why | None:
    outcome, gap = inquiry.outcome, abs(total.planned - total.wanted)
    if total.direction > 0 and outcome.unplaced:
        left_out = f"The plan leaves out {outcome.unplaced_ads:,} of its ads"
        return Why(Cause.ORDER, f"{left_out}, and the rest come to {total.write(total.planned)}.")
    if not len(inquiry.movable):
        return inquiry.pinned(inquiry.paid)
    per_ad = abs(total.planned) / len(total.spots)
    if gap < per_ad / 2:
        off = f"It is {total.write(gap)} off, and an average ad comes to {total.write(per_ad)}."
        return Why(Cause.ROUNDING, f"Ads come whole. {off}")

    def reach(breaks: Flags, held: Flags) -> float:
        """The nearest that it could come, with its `held` spots where they are and the others in these breaks."""
        plan, sign = inquiry.plan, total.direction
        units, at = plan.seconds[total.spots] / UNIT_SECONDS, plan.at[total.spots]
        worth = _best_first(inquiry, sign * total.per_unit, breaks | plan.holding(total.spots[~held]))
        loose = np.sort(units[~held])[::-1]
        return float(units[held] @ total.per_unit[at[held]] + sign * (loose @ worth[: len(loose)]))

    def claim(most: float, breaks: str) -> str | None:
        if total.direction * (total.wanted - most) <= 1e-6:
            return None
        limit = f"at {'most' if total.direction > 0 else 'least'} {total.write(most)}"
        return f"Even in the {total.best} breaks {breaks}, its ads come to {limit}."

    usable, fixed = inquiry.obstacles > Obstacle.OWN_AD, inquiry.plan.fixed[total.spots]
    if text := claim(reach(usable, inquiry.snapshot.spots["make_good"][total.spots]), "that it may use"):
        too_many = total.direction < 0
        return Why(Cause.ORDER, f"{text} It orders too many.") if too_many else Why(Cause.TOO_FEW_BREAKS, text)
    if text := claim(reach(usable, fixed), "that it may use"):
        return Why(Cause.PINNED, f"Booking or pinning holds {counted(fixed.sum(), 'ad')}. {text}")
    if text := claim(reach(usable & ~inquiry.held_by_others, fixed), "that are left"):
        worth, choice = total.direction * total.per_unit, usable | inquiry.plan.holding(inquiry.movable)
        least = _best_first(inquiry, worth, choice)[len(inquiry.movable) - 1]
        cause, who = inquiry.shut_out(choice & (worth >= least), "that would serve it best")
        return Why(cause, f"{text} {who}")
    return None


def _best_first(inquiry: Inquiry, worth: Floats, breaks: Flags) -> Floats:
    """What these breaks are worth, with no more from one airing than the request allows."""
    worth, airing = worth[breaks], inquiry.plan.airing[breaks]
    if (cap := inquiry.request.max_per_airing) is not None:
        order = np.argsort(-worth)
        worth = worth[order][rank_within(airing[order]) < cap]
    return np.sort(worth)[::-1]
