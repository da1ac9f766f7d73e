"""A quote's missed goals: the explainer's reason for each, and the nearest thing that can be offered."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from engine.analysis.reasons.context import Cause, Context, Reason
from engine.analysis.reasons.explain import explain
from engine.analysis.reasons.groups import UNIT_TOLERANCE, GroupReasons, miss
from engine.analysis.reasons.unplaced import unplaced_in
from engine.analysis.snapshot import Snapshot
from engine.model.appraisal import RequestAppraisal, promised
from engine.model.case import Case, Spot
from engine.model.cost_terms import GROUP_GOALS, WEEKS
from engine.support.collector import collector_paused
from engine.support.wording import counted, figure, listed

MOST_OFFERS = 6
_NO_ROOM = (Cause.TOO_FEW_BREAKS, Cause.TOO_SHORT, Cause.SOLD_OUT, Cause.COMPETITOR)


class UnmetGoal(NamedTuple):
    subject: str
    wanted: str
    quoted: str
    cause: Cause
    reason: str
    nearest: str
    is_a_miss: bool = True  # or else only worth knowing


class Quote(NamedTuple):
    """It stands apart from the search, so that a process can read one without loading the solvers."""

    outcome: RequestAppraisal
    unmet: tuple[UnmetGoal, ...]


@collector_paused()
def unmet_goals(case: Case, request_id: str, spots: Sequence[Spot], money: Callable[[float], str]) -> list[UnmetGoal]:
    """Of the request with these spots, beside the other requests' pins."""
    number = [request.id for request in case.requests].index(request_id)
    sold = [pin for request in case.requests if request.id != request_id for pin in request.pinned]
    # A quote takes all that is planned for others as pinned, but must not say that it is.
    requests = tuple(request if request.id == request_id else replace(request, pinned=()) for request in case.requests)
    snapshot = Snapshot.of(replace(case, requests=requests), [*sold, *spots], [requests[number].demographic])
    context = Context(snapshot, number, money, None, find_remedies=False)
    reasons = explain(context)
    found = list(_ads(context))
    found += [goal for kind in (_audience, _budget) for goal in kind(context, {each.kind: each for each in reasons})]
    return found + [goal for term in GROUP_GOALS for goal in _groups(GroupReasons(context, term), reasons)]


def _roughly(value: float) -> float:
    return float(f"{value:.3g}")


def _ads(context: Context) -> Iterator[UnmetGoal]:
    for ads in unplaced_in(context.snapshot, [context.number]) if context.outcome.unplaced else ():
        ordered = context.request.ads[ads.seconds]
        fit = ordered - ads.count
        nearest = f"{f'Order {fit:,}' if fit else 'Try another length'}, or open more weeks or shows."
        yield UnmetGoal(f"Ads of {ads.seconds} s", f"{ordered:,}", f"{fit:,}", Cause.ORDER, ads.reason(), nearest)


def _audience(context: Context, reasons: dict[str, Reason]) -> Iterator[UnmetGoal]:
    outcome, target, safe = context.outcome, context.request.target, max(context.outcome.safe, 0.0)
    if not target or outcome.chance is None:
        return
    per_ad = safe / outcome.placed_ads if outcome.placed_ads else 0.0
    figures = "Target audience", f"{target:,.0f}", f"{promised(safe):,}"
    guarantee = f"Guarantee {figures[2]} viewers"
    if per_ad and (spare := math.floor((safe - target) / per_ad)) > 0:
        text = f"With {counted(outcome.placed_ads, 'ad')} and these goals, the schedule delivers more than was asked."
        yield UnmetGoal(*figures, Cause.ORDER, text, f"{guarantee}, or order about {spare:,} fewer.", is_a_miss=False)
    if outcome.meets_service_level:
        return
    ways = [guarantee if safe >= 1 else "Open more weeks or shows"]
    if outcome.chance >= 0.5:
        ways.append(f"keep the target at a service level of {figure(math.floor(outcome.chance * 1000) / 10)}%")
    more = math.ceil((target - safe) / per_ad) if per_ad else 0
    room = context.with_others
    larger = room._replace(ads=room.ads + Counter(dict.fromkeys(context.lengths[:1], more)))
    if more and not outcome.unplaced and context.fitting(larger, np.flatnonzero(larger.seconds)) == larger.ads:
        extra = _roughly(more * outcome.price / outcome.placed_ads)
        ways.append(f"add about {counted(more, 'ad')}" + (f" for about {context.money(extra)} more" if extra else ""))
    cause, text = reasons["audience"].cause, reasons["audience"].text
    yield UnmetGoal(*figures, cause, text, f"{listed(ways, 'or')}.", is_a_miss=cause != Cause.ROUNDING)


def _budget(context: Context, reasons: dict[str, Reason]) -> Iterator[UnmetGoal]:
    outcome, money = context.outcome, context.money
    if not outcome.is_over_budget:
        return
    reason, price, ads = reasons["budget"], outcome.price, outcome.placed_ads
    fewer = math.ceil((price - reason.wanted) / price * ads)
    or_cut = f", or cut about {counted(fewer, 'ad')}" if fewer < ads else ""
    if or_cut and 0 < (left := outcome.safe * (1 - fewer / ads)) < (outcome.request.target or 0):
        or_cut += f" and guarantee about {_roughly(left):,.0f} viewers"
    nearest = f"Raise the budget to {money(math.ceil(price))}{or_cut}."
    yield UnmetGoal("Budget", money(reason.wanted), money(price), reason.cause, reason.text, nearest)


def _groups(groups: GroupReasons, reasons: list[Reason]) -> Iterator[UnmetGoal]:
    """Goals that are missed for one reason share an entry, which has the figures of the worst."""
    alike = defaultdict[object, list[Reason]](list)
    missed = {each.key: each for each in reasons if each.kind == groups.kind}
    for reason in (missed[key] for key, goal in groups.missed.items() if miss(goal) >= UNIT_TOLERANCE):
        lacks_room = reason.cause in _NO_ROOM and reason.planned < reason.wanted
        alike[reason if lacks_room else reason.cause if reason.cause == Cause.ROUNDING else reason.text].append(reason)
    for shared, same in alike.items():
        worst = max(same, key=lambda reason: abs(reason.wanted - reason.planned))
        if worst.cause == Cause.ROUNDING:
            nearest = "Take the shares as quoted." if groups.is_share else "Round the goals to whole ads."
        else:
            nearest = _elsewhere(groups, worst) if shared is worst else _as_quoted(groups, same)
        others = f" and {counted(len(same) - 1, f'more {groups.kind}')}" if same[1:] else ""
        row = _name(groups, worst.key) + others, counted(worst.wanted, groups.noun), counted(worst.planned, groups.noun)
        yield UnmetGoal(*row, worst.cause, worst.text, nearest, is_a_miss=worst.cause != Cause.ROUNDING)


def _name(groups: GroupReasons, key: object) -> str:
    return key if isinstance(key, str) else f"{groups.kind.capitalize()} {key}"


def _as_quoted(groups: GroupReasons, same: list[Reason]) -> str:
    offers = [f"{figure(reason.planned)} in {_name(groups, reason.key)}" for reason in same]
    if len(offers) > MOST_OFFERS:
        offers[MOST_OFFERS:] = ["the rest as in the flowchart"]
    ask = f"Ask for {listed(offers)}" if same[1:] else f"Ask for {counted(same[0].planned, groups.noun)} here"
    is_short = same[0].planned < same[0].wanted
    if same[0].cause != Cause.ORDER or (is_short and groups.context.outcome.unplaced):
        return f"{ask}."
    return f"{ask}, or order {'more' if is_short else 'fewer'} ads."


def _elsewhere(groups: GroupReasons, reason: Reason) -> str:
    """Weeks are near in time, and other groups in audience."""
    most = reason.planned if groups.is_share else groups.most_units(reason.key)
    offer, rest = f"At most {counted(most, groups.noun)} here." if most else "Nothing fits here.", reason.wanted - most
    mean = groups.context.snapshot.audience[0, :, 0]
    audience = np.bincount(groups.column, np.nan_to_num(mean)) / np.maximum(np.bincount(groups.column, mean >= 0), 1)

    def position(key: Any) -> float:
        return float(key if groups.term is WEEKS else audience[groups.columns[key]] if key in groups.columns else 0)

    for key in sorted(groups.columns, key=lambda key: abs(position(key) - position(reason.key))):
        wanted = groups.goals[key].wanted if key in groups.goals else None
        if key != reason.key and wanted != 0 and groups.most_units(key) - (wanted or 0) >= rest - UNIT_TOLERANCE:
            near = "the nearest week" if groups.term is WEEKS else "the closest in audience"
            return f"{offer} {_name(groups, key)} is {near} with room for {'the other ' if most else ''}{figure(rest)}."
    return offer
