"""Running totals per request, from which the cost of moving one ad follows in constant time."""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.case import UNIT_SECONDS
from engine.search.compiled import inlined, kernel
from engine.search.problem import NO_CAP, Floats, Ints, Problem, Records, Tables, record

# `squares` is the variance below the season's level; `weight` is the sum over all weeks;
# `cost` is the part of the cost that depends on these totals.
TOTALS = record(floats="mean sd squares spend weight cost")
SHOW_TOTALS = record(floats="units sd")

# NumPy's booleans, since Numba would compile `shift` once for each of Python's.
TRY, ENTER = np.False_, np.True_


class Ledger(NamedTuple):
    totals: Records  # TOTALS by request
    week: Floats  # by request and week
    show: Records  # SHOW_TOTALS by request and show
    airing_sd: Floats  # by airing and request; empty unless airings share risk
    airing_ads: Ints  # by airing and request; empty unless a request has a cap


def new_ledger(tables: Tables) -> Ledger:
    requests, airings = len(tables.terms), tables.breaks["airing"][-1] + 1
    return Ledger(
        totals=np.zeros(requests, dtype=TOTALS),
        week=np.zeros(tables.week_goal.shape),
        show=np.zeros(tables.show_goal.shape, dtype=SHOW_TOTALS),
        airing_sd=np.zeros((airings if tables.risk[2] > 0 else 0, requests)),
        airing_ads=np.zeros((airings if (tables.terms["cap"] < NO_CAP).any() else 0, requests), dtype=np.int16),
    )


def open_ledger(tables: Tables, ledger: Ledger, where: Ints) -> Floats:
    """Fill the ledger from a plan, and return each request's cost."""
    for table in ledger:
        table.view(np.uint8).fill(0)
    terms, rates = tables.terms, tables.rates
    ledger.totals["cost"] = rates["audience_short"] * terms["target"] + rates["budget_short"] * terms["budget"]
    costs: Floats = (
        ledger.totals["cost"]
        + rates["week_short"] * np.maximum(tables.week_goal, 0).sum(axis=1) * (1 - terms["weighted"])
        + rates["show_short"] * np.maximum(tables.show_goal, 0).sum(axis=1)
    )
    _enter_ads(tables, ledger, np.concatenate([where, tables.pinned_at]), costs)
    return np.maximum(costs, 0)


def request_costs(problem: Problem, where: Ints) -> Floats:
    return open_ledger(problem.tables, new_ledger(problem.tables), where)


@kernel
def _enter_ads(tables: Tables, ledger: Ledger, where: Ints, costs: Floats) -> None:
    shelf = len(tables.breaks) - 1
    for k in range(len(where)):
        ad = tables.ads[k]
        if where[k] != shelf:
            request, units = np.int64(ad.request), ad.seconds / UNIT_SECONDS
            paid = 0.0 if ad.make_good else units
            costs[request] += shift(tables, ledger, request, shelf, np.int64(where[k]), units, paid, 0.0, ENTER)


@inlined
def miss(wanted: float, got: float, short: float, over: float) -> float:
    return max(short * (wanted - got), over * (got - wanted))


@inlined
def _goal_change(wanted: float, got: float, change: float, short: float, over: float) -> float:
    return 0.0 if wanted < 0 else miss(wanted, got + change, short, over) - miss(wanted, got, short, over)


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
    terms, rates, totals = tables.terms[request], tables.rates[request], ledger.totals[request]
    old, new = tables.breaks[source], tables.breaks[target]
    old_seen, new_seen = tables.audience[terms.demographic, source], tables.audience[terms.demographic, target]
    old_show, new_show = ledger.show[request, old.show], ledger.show[request, new.show]
    taken, added = units * old_seen.sd, units * new_seen.sd

    mean = totals.mean + units * (new_seen.mean - old_seen.mean)
    spread = sd = totals.sd + added - taken
    squares = totals.squares
    risk = tables.risk
    if risk[0] < 1:
        squares += risk[1] * _square_change(old.show == new.show, old_show.sd, taken, new_show.sd, added)
        if risk[2] > 0:
            old_sum, new_sum = ledger.airing_sd[old.airing, request], ledger.airing_sd[new.airing, request]
            squares += risk[2] * _square_change(old.airing == new.airing, old_sum, taken, new_sum, added)
        squares += risk[3] * units * (units + 2 * staying) * (new_seen.sd**2 - old_seen.sd**2)
        spread = math.sqrt(max(risk[0] * sd * sd + squares, 0.0))
    spend = totals.spend + paid * (new.price - old.price)
    cost = miss(terms.target, mean - terms.z * spread, rates.audience_short, rates.audience_over)
    cost += miss(terms.budget, spend, rates.budget_short, rates.budget_over)

    change = rates.premium * paid * (new.premium - old.premium)
    if old.show != new.show:
        short, over = rates.show_short, rates.show_over
        change += _goal_change(tables.show_goal[request, old.show], old_show.units, -paid, short, over)
        change += _goal_change(tables.show_goal[request, new.show], new_show.units, paid, short, over)

    lost = paid * week_weight(terms, old_seen.mean, old.price)
    gained = paid * week_weight(terms, new_seen.mean, new.price)
    weight = totals.weight + gained - lost
    if old.week == new.week:
        lost, gained = 0.0, gained - lost
    short, over = rates.week_short, rates.week_over
    achieved = max(weight, 0.0) / terms.units if terms.weighted else 1.0
    if terms.weighted or old.week != new.week:
        old_goal, new_goal = tables.week_goal[request, old.week], tables.week_goal[request, new.week]
        weeks = 0.0
        if old_goal >= 0:
            weeks += _goal_change(old_goal * achieved, ledger.week[request, old.week], -lost, short, over)
        if new_goal >= 0:
            weeks += _goal_change(new_goal * achieved, ledger.week[request, new.week], gained, short, over)
        if terms.weighted:
            # These goals are shares of what the plan achieves, so one move shifts them all.
            for week in range(tables.week_goal.shape[1]):
                goal = tables.week_goal[request, week]
                missed = miss(goal * achieved, ledger.week[request, week], short, over)
                weeks += missed if goal >= 0 else 0.0
            cost += weeks
        else:
            change += weeks

    change += cost - totals.cost
    if commit:
        totals.mean, totals.sd, totals.squares = mean, sd, squares
        totals.spend, totals.weight, totals.cost = spend, weight, cost
        ledger.week[request, old.week] -= lost
        ledger.week[request, new.week] += gained
        old_show.units -= paid
        new_show.units += paid
        old_show.sd -= taken
        new_show.sd += added
        if risk[2] > 0:
            ledger.airing_sd[old.airing, request] -= taken
            ledger.airing_sd[new.airing, request] += added
        if terms.cap < NO_CAP and staying == 0:
            ledger.airing_ads[old.airing, request] -= 1
            ledger.airing_ads[new.airing, request] += 1
    return change
