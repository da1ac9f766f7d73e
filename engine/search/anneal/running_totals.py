"""Running totals per request, from which the cost of moving one ad follows in constant time.

A goal on a total (audience, budget, a weighted week) has a sharp corner where it is just met. That
corner can be smoothed, as in an augmented Lagrangian: the slope there is the goal's `dual`, and it grows
by `curvature` until it reaches the true rates. With the curvature SHARP, the cost is the true one.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.model.case import UNIT_SECONDS
from engine.model.cost_terms import TOTAL_GOALS
from engine.model.cost_terms import WEEKS as WEEK_GOALS
from engine.search.anneal.running_mix import enter_mixes, new_mixes
from engine.search.base.compiled import inlined, kernel
from engine.search.base.duals import week_weight
from engine.search.base.problem import CHARGE_COUNT, COUNT_GOAL_COUNT, NO_CAP, SHOW, Problem, Tables, record
from engine.support.arrays import Floats, Ints, Records

# `squares` is the variance below the season's level, `weight` the sum over all weeks, and `cost`
# the part of the cost that depends on these totals. Each unit that is left out is charged `left_out`.
TOTALS = record(floats="mean sd squares spend weight cost left_out", ints="may_leave")
# From `goal` to `width` above it, the slope is `between`: there a trimmed deal earns for each viewer.
TOTAL_GOAL = record(floats="goal short over dual width between")
# `half_inverse` is 1 / (2 * curvature), kept to spare the moves a division.
SMOOTHING = record(floats="curvature half_inverse")
AUDIENCE, BUDGET, WEEKS = range(3)
WEEK = record(floats="got goal short over dual")
GROUP = record(floats="sd goal got short over")
SHARP = 1e30

# NumPy's booleans, since Numba would compile `move_cost` once for each of Python's.
TRY, ENTER = np.False_, np.True_


class RunningTotals(NamedTuple):
    request: Records  # TOTALS by request
    goals: Records  # TOTAL_GOAL by request, for AUDIENCE and BUDGET
    smoothing: Records  # SMOOTHING by request, for AUDIENCE, BUDGET and WEEKS
    week: Records  # WEEK by request and week
    group: Records  # GROUP by request and group
    airing_sd: Floats  # by airing and request; empty unless airings share risk
    airing_ads: Ints  # by airing and request; empty unless a request has a cap


def new_totals(problem: Problem) -> RunningTotals:
    """Empty, and at the true rates."""
    tables, deals = problem.tables, problem.deals
    requests, airings = len(tables.requests), tables.breaks["airing"][-1] + 1
    running = RunningTotals(
        request=np.zeros(requests, dtype=TOTALS),
        goals=np.zeros((requests, 2), dtype=TOTAL_GOAL),
        smoothing=np.zeros((requests, 3), dtype=SMOOTHING),
        week=np.zeros(tables.week_goal.shape, dtype=WEEK),
        group=np.zeros(tables.group_goal.shape, dtype=GROUP),
        airing_sd=np.zeros((airings if tables.risk[2] > 0 else 0, requests)),
        airing_ads=np.zeros((airings if (tables.requests["cap"] < NO_CAP).any() else 0, requests), dtype=np.int16),
    )
    running.smoothing["curvature"] = SHARP
    for term, goals, goal in zip(TOTAL_GOALS, running.goals.T, ("target", "budget"), strict=True):
        goals["goal"], (goals["short"], goals["over"]) = tables.requests[goal], tables.goal_rates(term)
    running.goals["width"][:, AUDIENCE], running.goals["between"][:, AUDIENCE] = deals["trim"], -deals["viewer_price"]
    running.request["may_leave"] = deals["needs_audience"]
    for cells, wanted, rates in (
        (running.week, tables.week_goal, tables.goal_rates(WEEK_GOALS)[..., None]),
        (running.group, tables.group_goal, tables.group_rates()),
    ):
        cells["goal"], (cells["short"], cells["over"]) = np.maximum(wanted, 0), rates * (wanted >= 0)
    return running


def charge_needs(problem: Problem, running: RunningTotals, per_unit: float) -> None:
    """Charge this much for each unit by which a request lacks the ads or the audience that it needs."""
    deals = problem.deals
    rate = np.where(problem.is_optional, problem.parameters.optional_need * per_unit, per_unit)
    rate = np.maximum(rate, problem.is_optional * min(per_unit, 10 * problem.typical_step))
    running.request["left_out"] = deals["unit_price"] + rate * deals["needs_ads"]
    per_viewer = np.divide(rate, deals["average_mean"], out=np.zeros(len(rate)), where=deals["needs_audience"] > 0)
    running.goals["short"][:, AUDIENCE] = problem.tables.rates["audience_short"] + per_viewer


def enter_plan(tables: Tables, running: RunningTotals, where: Ints) -> Floats:
    """Start the totals afresh from a plan, and return each request's cost as the goals are smoothed."""
    for total in ("mean", "sd", "squares", "spend", "weight", "cost"):
        running.request[total] = 0
    running.week["got"] = running.group["got"] = running.group["sd"] = running.airing_sd[:] = running.airing_ads[:] = 0
    costs: Floats = (running.week["short"] * running.week["goal"]).sum(axis=1) * (1 - tables.requests["weighted"])
    costs += (running.group["short"] * running.group["goal"]).sum(axis=1)
    _enter_ads(tables, running, np.concatenate([where, tables.pinned_at]), costs)
    return costs


def plan_cost(problem: Problem, where: Ints) -> float:
    """The true cost of a legal plan, without the wholly pinned requests."""
    deals, mixes = problem.deals, new_mixes(problem)
    costs = enter_plan(problem.tables, new_totals(problem), where)
    costs += deals["base_cost"] + deals["unit_price"] * problem.unplaced_units(where)
    costs += enter_mixes(problem, mixes, where)
    costs = np.where(problem.members(~problem.taken(where)), deals["most_revenue"], np.maximum(costs, 0))
    return float(costs.sum()) + problem.scatter_cost(where)


def slopes(tables: Tables, running: RunningTotals) -> Floats:
    """How steep each request's audience and budget goals are where the plan stands."""
    totals, goals = running.request, running.goals
    spread = np.sqrt(np.maximum(tables.risk[0] * totals["sd"] ** 2 + totals["squares"], 0))
    got = np.column_stack([totals["mean"] - tables.requests["z"] * spread, totals["spend"]])
    bent = goals["dual"] + running.smoothing["curvature"][:, :WEEKS] * (got - goals["goal"])
    bent = np.minimum(
        bent, np.maximum(bent - running.smoothing["curvature"][:, :WEEKS] * goals["width"], goals["between"])
    )
    return np.asarray(np.clip(bent, -goals["short"], goals["over"]))


@kernel
def _enter_ads(tables: Tables, running: RunningTotals, where: Ints, costs: Floats) -> None:
    dummy = len(tables.breaks) - 1
    for k in range(len(where)):
        ad = tables.ads[k]
        request, units = np.int64(ad.request), ad.seconds / UNIT_SECONDS
        if where[k] == dummy and k != tables.requests[request].first_ad:
            continue
        paid = 0.0 if ad.make_good else units
        costs[request] += move_cost(tables, running, request, dummy, np.int64(where[k]), units, paid, 0.0, ENTER)


@inlined
def _smoothed_miss(goal: Any, smoothing: Any, excess: float) -> Any:
    slope = min(max(goal.dual + smoothing.curvature * excess, -goal.short), goal.over)
    return slope * excess - (slope - goal.dual) ** 2 * smoothing.half_inverse


@inlined
def _smoothed_audience(goal: Any, smoothing: Any, excess: float) -> Any:
    """The same with a second corner, `width` above the first."""
    if goal.width == 0:
        return _smoothed_miss(goal, smoothing, excess)
    slope = goal.dual + smoothing.curvature * excess
    slope = min(slope, max(slope - smoothing.curvature * goal.width, goal.between))
    slope = min(max(slope, -goal.short), goal.over)
    return (
        slope * excess - (slope - goal.dual) ** 2 * smoothing.half_inverse - max(slope - goal.between, 0.0) * goal.width
    )


@inlined
def _count_change(goal: Any, change: float) -> Any:
    before, after = goal.got - goal.goal, goal.got - goal.goal + change
    return max(-goal.short * after, goal.over * after) - max(-goal.short * before, goal.over * before)


@inlined
def _square_change(same_group: bool, old_total: float, taken: float, new_total: float, added: float) -> float:
    """How a sum of squared group totals changes when one group loses `taken` and one gains `added`."""
    if same_group:
        return (added - taken) * (2 * old_total + added - taken)
    return taken * (taken - 2 * old_total) + added * (added + 2 * new_total)


@inlined
def move_cost(
    tables: Tables,
    running: RunningTotals,
    request: Any,
    source: Any,
    target: Any,
    units: float,
    paid: float,
    staying: float,
    commit: np.bool_,
) -> Any:
    """The change in cost when `units` of a request go from one break to another. Enters it if `commit`.

    `paid` is the part that counts for more than audience. `staying` units remain in both breaks, as
    when two ads of one request, of different lengths, change places.
    """
    ordered, totals, risk = tables.requests[request], running.request[request], tables.risk
    old, new = tables.breaks[source], tables.breaks[target]
    old_seen, new_seen = tables.audience[ordered.demographic, source], tables.audience[ordered.demographic, target]
    old_show, new_show = running.group[request, old.groups[SHOW]], running.group[request, new.groups[SHOW]]
    old_week, new_week = running.week[request, old.week], running.week[request, new.week]
    taken, added = units * old_seen.sd, units * new_seen.sd

    mean = totals.mean + units * (new_seen.mean - old_seen.mean)
    spread = sd = totals.sd + added - taken
    squares = totals.squares
    if risk[0] < 1:
        same_show = old.groups[SHOW] == new.groups[SHOW]
        squares += risk[1] * _square_change(same_show, old_show.sd, taken, new_show.sd, added)
        if risk[2] > 0:
            old_sum, new_sum = running.airing_sd[old.airing, request], running.airing_sd[new.airing, request]
            squares += risk[2] * _square_change(old.airing == new.airing, old_sum, taken, new_sum, added)
        squares += risk[3] * units * (units + 2 * staying) * (new_seen.sd**2 - old_seen.sd**2)
        spread = math.sqrt(max(risk[0] * sd * sd + squares, 0.0))
    spend = totals.spend + paid * (new.price - old.price)
    audience, spending = running.goals[request, AUDIENCE], running.goals[request, BUDGET]
    cost = _smoothed_audience(audience, running.smoothing[request, AUDIENCE], mean - ordered.z * spread - audience.goal)
    cost += _smoothed_miss(spending, running.smoothing[request, BUDGET], spend - spending.goal)

    change = 0.0
    for k in range(CHARGE_COUNT):
        change += ordered.charge_rates[k] * paid * (new.charges[k] - old.charges[k])
    for k in range(COUNT_GOAL_COUNT):
        left, joined = running.group[request, old.groups[k]], running.group[request, new.groups[k]]
        between = paid * (old.groups[k] != new.groups[k])
        change += _count_change(left, -between) + _count_change(joined, between)

    lost = paid * week_weight(ordered, old_seen.mean, old.price)
    gained = paid * week_weight(ordered, new_seen.mean, new.price)
    weight = totals.weight + gained - lost
    staying_in_week = lost * (old.week == new.week)
    lost, gained = lost - staying_in_week, gained - staying_in_week
    if ordered.weighted:
        # These goals are shares of what the plan achieves, so one move changes them all.
        achieved, smoothing = weight / ordered.units, running.smoothing[request, WEEKS]
        for week in range(ordered.first_week, ordered.last_week + 1):
            cell = running.week[request, week]
            excess = cell.got - cell.goal * achieved + gained * (week == new.week) - lost * (week == old.week)
            cost += _smoothed_miss(cell, smoothing, excess)
    else:
        change += _count_change(old_week, -lost) + _count_change(new_week, gained)

    change += cost - totals.cost
    if commit:
        totals.mean, totals.sd, totals.squares = mean, sd, squares
        totals.spend, totals.weight, totals.cost = spend, weight, cost
        old_week.got -= lost
        new_week.got += gained
        for k in range(COUNT_GOAL_COUNT):
            running.group[request, old.groups[k]].got -= paid
            running.group[request, new.groups[k]].got += paid
        old_show.sd -= taken
        new_show.sd += added
        if risk[2] > 0:
            running.airing_sd[old.airing, request] -= taken
            running.airing_sd[new.airing, request] += added
        if ordered.cap < NO_CAP and staying == 0:
            running.airing_ads[old.airing, request] -= 1
            running.airing_ads[new.airing, request] += 1
    return change
