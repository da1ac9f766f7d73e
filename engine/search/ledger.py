"""Running totals per request, from which the cost of moving one ad follows in constant time.

A goal on a total (audience, budget, a weighted week) has a sharp corner where it is just met. A
ledger can round that corner off: the slope there is the goal's `price`, and it bends by `stiffness`
until it reaches the true rates. A rigid ledger holds the true cost.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.case import UNIT_SECONDS
from engine.search.compiled import inlined, kernel
from engine.search.problem import NO_CAP, Floats, Ints, Problem, Records, Tables, record

# `squares` is the variance below the season's level, `weight` the sum over all weeks, and `cost`
# the part of the cost that depends on these totals.
TOTALS = record(floats="mean sd squares spend weight cost")
TOTAL_GOAL = record(floats="goal short over price")
# `give` is 1 / (2 * stiffness), kept to spare the moves a division.
BEND = record(floats="stiffness give")
AUDIENCE, BUDGET, WEEKS = range(3)
WEEK = record(floats="got goal short over price")
SHOW = record(floats="sd goal got short over")
RIGID = 1e30

# NumPy's booleans, since Numba would compile `shift` once for each of Python's.
TRY, ENTER = np.False_, np.True_


class Ledger(NamedTuple):
    totals: Records  # TOTALS by request
    goals: Records  # TOTAL_GOAL by request, for AUDIENCE and BUDGET
    bends: Records  # BEND by request, for AUDIENCE, BUDGET and WEEKS
    week: Records  # WEEK by request and week
    show: Records  # SHOW by request and show
    airing_sd: Floats  # by airing and request; empty unless airings share risk
    airing_ads: Ints  # by airing and request; empty unless a request has a cap


def new_ledger(tables: Tables) -> Ledger:
    """An empty ledger at the true rates."""
    requests, airings = len(tables.terms), tables.breaks["airing"][-1] + 1
    ledger = Ledger(
        totals=np.zeros(requests, dtype=TOTALS),
        goals=np.zeros((requests, 2), dtype=TOTAL_GOAL),
        bends=np.zeros((requests, 3), dtype=BEND),
        week=np.zeros(tables.week_goal.shape, dtype=WEEK),
        show=np.zeros(tables.show_goal.shape, dtype=SHOW),
        airing_sd=np.zeros((airings if tables.risk[2] > 0 else 0, requests)),
        airing_ads=np.zeros((airings if (tables.terms["cap"] < NO_CAP).any() else 0, requests), dtype=np.int16),
    )
    ledger.bends["stiffness"] = RIGID
    for kind, goals, goal in zip(("audience", "budget"), ledger.goals.T, ("target", "budget"), strict=True):
        goals["goal"] = tables.terms[goal]
        goals["short"], goals["over"] = tables.rates[f"{kind}_short"], tables.rates[f"{kind}_over"]
    for kind, cells, wanted in (("week", ledger.week, tables.week_goal), ("show", ledger.show, tables.show_goal)):
        cells["goal"] = np.maximum(wanted, 0)
        for side in ("short", "over"):
            cells[side] = tables.rates[f"{kind}_{side}"][:, None] * (wanted >= 0)
    return ledger


def enter_plan(tables: Tables, ledger: Ledger, where: Ints) -> Floats:
    """Start the totals afresh from a plan, and return each request's cost at the ledger's rates."""
    ledger.totals[:] = 0
    ledger.week["got"] = ledger.show["got"] = ledger.show["sd"] = ledger.airing_sd[:] = ledger.airing_ads[:] = 0
    costs: Floats = (ledger.week["short"] * ledger.week["goal"]).sum(axis=1) * (1 - tables.terms["weighted"])
    costs += (ledger.show["short"] * ledger.show["goal"]).sum(axis=1)
    _enter_ads(tables, ledger, np.concatenate([where, tables.pinned_at]), costs)
    return np.maximum(costs, 0)


def plan_cost(problem: Problem, where: Ints) -> float:
    return float(enter_plan(problem.tables, new_ledger(problem.tables), where).sum())


def slopes(tables: Tables, ledger: Ledger) -> Floats:
    """How steep each request's audience and budget goals are where the plan stands."""
    totals, goals = ledger.totals, ledger.goals
    spread = np.sqrt(np.maximum(tables.risk[0] * totals["sd"] ** 2 + totals["squares"], 0))
    got = np.column_stack([totals["mean"] - tables.terms["z"] * spread, totals["spend"]])
    bent = goals["price"] + ledger.bends["stiffness"][:, :WEEKS] * (got - goals["goal"])
    return np.asarray(np.clip(bent, -goals["short"], goals["over"]))


@kernel
def _enter_ads(tables: Tables, ledger: Ledger, where: Ints, costs: Floats) -> None:
    shelf = len(tables.breaks) - 1
    for k in range(len(where)):
        ad = tables.ads[k]
        request, units = np.int64(ad.request), ad.seconds / UNIT_SECONDS
        paid = 0.0 if ad.make_good else units
        costs[request] += shift(tables, ledger, request, shelf, np.int64(where[k]), units, paid, 0.0, ENTER)


@inlined
def _rounded_miss(goal: Any, bend: Any, excess: float) -> Any:
    slope = min(max(goal.price + bend.stiffness * excess, -goal.short), goal.over)
    return slope * excess - (slope - goal.price) ** 2 * bend.give


@inlined
def _count_change(goal: Any, change: float) -> Any:
    before, after = goal.got - goal.goal, goal.got - goal.goal + change
    return max(-goal.short * after, goal.over * after) - max(-goal.short * before, goal.over * before)


@inlined
def week_weight(terms: Any, mean: float, price: float) -> Any:
    return terms.per_unit + terms.per_viewer * mean + terms.per_money * price


@inlined
def _square_change(same_group: bool, old_total: float, taken: float, new_total: float, added: float) -> float:
    """How a sum of squared group totals changes when one group loses `taken` and one gains `added`."""
    if same_group:
        return (added - taken) * (2 * old_total + added - taken)
    return taken * (taken - 2 * old_total) + added * (added + 2 * new_total)


@inlined
def shift(
    tables: Tables,
    ledger: Ledger,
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
    terms, totals, risk = tables.terms[request], ledger.totals[request], tables.risk
    old, new = tables.breaks[source], tables.breaks[target]
    old_seen, new_seen = tables.audience[terms.demographic, source], tables.audience[terms.demographic, target]
    old_show, new_show = ledger.show[request, old.show], ledger.show[request, new.show]
    old_week, new_week = ledger.week[request, old.week], ledger.week[request, new.week]
    taken, added = units * old_seen.sd, units * new_seen.sd

    mean = totals.mean + units * (new_seen.mean - old_seen.mean)
    spread = sd = totals.sd + added - taken
    squares = totals.squares
    if risk[0] < 1:
        squares += risk[1] * _square_change(old.show == new.show, old_show.sd, taken, new_show.sd, added)
        if risk[2] > 0:
            old_sum, new_sum = ledger.airing_sd[old.airing, request], ledger.airing_sd[new.airing, request]
            squares += risk[2] * _square_change(old.airing == new.airing, old_sum, taken, new_sum, added)
        squares += risk[3] * units * (units + 2 * staying) * (new_seen.sd**2 - old_seen.sd**2)
        spread = math.sqrt(max(risk[0] * sd * sd + squares, 0.0))
    spend = totals.spend + paid * (new.price - old.price)
    audience, budget = ledger.goals[request, AUDIENCE], ledger.goals[request, BUDGET]
    cost = _rounded_miss(audience, ledger.bends[request, AUDIENCE], mean - terms.z * spread - audience.goal)
    cost += _rounded_miss(budget, ledger.bends[request, BUDGET], spend - budget.goal)

    between_shows = paid * (old.show != new.show)
    change = terms.premium_rate * paid * (new.premium - old.premium)
    change += _count_change(old_show, -between_shows) + _count_change(new_show, between_shows)

    lost = paid * week_weight(terms, old_seen.mean, old.price)
    gained = paid * week_weight(terms, new_seen.mean, new.price)
    weight = totals.weight + gained - lost
    staying_in_week = lost * (old.week == new.week)
    lost, gained = lost - staying_in_week, gained - staying_in_week
    if terms.weighted:
        # These goals are shares of what the plan achieves, so one move shifts them all.
        achieved, bend = weight / terms.units, ledger.bends[request, WEEKS]
        for week in range(terms.first_week, terms.last_week + 1):
            cell = ledger.week[request, week]
            excess = cell.got - cell.goal * achieved + gained * (week == new.week) - lost * (week == old.week)
            cost += _rounded_miss(cell, bend, excess)
    else:
        change += _count_change(old_week, -lost) + _count_change(new_week, gained)

    change += cost - totals.cost
    if commit:
        totals.mean, totals.sd, totals.squares = mean, sd, squares
        totals.spend, totals.weight, totals.cost = spend, weight, cost
        old_week.got -= lost
        new_week.got += gained
        old_show.got -= between_shows
        new_show.got += between_shows
        old_show.sd -= taken
        new_show.sd += added
        if risk[2] > 0:
            ledger.airing_sd[old.airing, request] -= taken
            ledger.airing_sd[new.airing, request] += added
        if terms.cap < NO_CAP and staying == 0:
            ledger.airing_ads[old.airing, request] -= 1
            ledger.airing_ads[new.airing, request] += 1
    return change
