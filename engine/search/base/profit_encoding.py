"""Turns what a case says of profit into arrays.

The search minimises a cost under either objective. Under profit that cost is the penalties, the revenue that the
deals fall short of, and the scatter value that their ads use up. None of the three is ever negative.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from engine.model.case import UNIT_SECONDS, Break, Case, Request
from engine.model.mix import Mixes
from engine.search.base.parameters import Parameters
from engine.search.base.problem import DEAL, REQUIRED, SEGMENT, Tables
from engine.support.arrays import Floats, Ints, Records


def open_ads(request: Request, safe: Floats, tuning: Parameters) -> tuple[Counter[int], Counter[int]]:
    """For a deal with `lengths`: how many ads of each it will probably use, and how many the search keeps at hand.

    `safe` is the mean audience, less z deviations, of each break that is open to it.
    """
    usual, at_hand, useful = Counter[int](), Counter[int](), safe[safe > 0]
    typical, small = (useful.mean(), np.quantile(useful, tuning.small_break)) if len(useful) else (math.inf, math.inf)
    for seconds, share in request.lengths.items():
        viewers = (request.target or 0) * UNIT_SECONDS / seconds
        most_share = max(share, request.mix.get("length", {}).get(seconds, (0, 0))[1])
        usual[seconds] = math.ceil(min(share * viewers / typical, len(safe))) or 1
        enough = max(most_share * viewers / small, 1.5 * usual[seconds]) + tuning.spare_ads
        at_hand[seconds] = math.ceil(min(enough, len(safe))) or 1
    return usual, at_hand


def deal_table(case: Case, requests: Sequence[Request], tables: Tables) -> Records:
    """Also adds each deal's revenue to its rates in `tables`, as the cost of what it lacks."""
    table, choices, known = np.zeros(len(requests), dtype=DEAL), dict[object, int](), Mixes(case)
    dearest = tables.breaks["price"].max()
    for number, (deal, rates, request) in enumerate(zip(table, tables.rates, requests, strict=True)):
        together = number if request.package is None else request.package
        deal["choice"] = choices.setdefault(together, len(choices)) if request.optional else REQUIRED
        deal["is_open"] = bool(request.lengths)
        deal["needs_audience"] = request.target is not None and (request.optional or bool(request.lengths))
        deal["needs_ads"] = not deal["needs_audience"]
        if not case.seeks_profit:
            continue
        deal["average_mean"] = known.average("audience", request.demographic)
        if request.price is None:
            budget, is_capped = request.budget or 0.0, rates["budget_over"] >= 1
            deal["pays_rate_card"] = True
            deal["most_revenue"] = budget if is_capped else request.ordered_units * dearest
            deal["base_cost"] = deal["most_revenue"] - budget
            rates["budget_short"] += 1
            rates["budget_over"] -= 1
            continue
        deal["most_revenue"] = request.price
        if request.committed:
            continue
        if request.target is None:
            deal["unit_price"] = request.price / request.ordered_units
        else:
            deal["viewer_price"] = request.price / request.target
            deal["trim"] = request.target * (1 - request.least_share)
            deal["base_cost"] = deal["viewer_price"] * deal["trim"]
            rates["audience_short"] += deal["viewer_price"]
    return table


def scatter_segments(case: Case, slots: Sequence[Break], unpinned: Ints, room: Ints, step: int) -> Records:
    """By break, the dummy last: the straight pieces of the scatter value that selling its `room` uses up.

    Seconds are sold in multiples of `step`, so a corner of the curve between two multiples is cut off by a chord.
    That changes no plan's value, and it charges the relaxation for stopping where no plan can.
    """
    curves = [case.scatter_for(slot) for slot in slots]
    if not (steps := max(map(len, curves), default=0)):
        return np.zeros((len(slots) + 1, 0), dtype=SEGMENT)
    share, multiple = np.array([[*curve, *[(0.0, 0.0)] * (steps - len(curve))] for curve in curves]).transpose(2, 0, 1)
    width = share * np.array([slot.seconds for slot in slots])[:, None]
    rate = multiple * np.array([slot.price + slot.premium for slot in slots])[:, None] / UNIT_SECONDS
    ends = np.cumsum(width, axis=1)
    corners = (unpinned[:, None] - ends) / step
    points = np.column_stack([np.zeros(len(slots)), np.floor(corners) * step, np.ceil(corners) * step, room])
    points = np.sort(np.clip(points, 0, room[:, None]), axis=1)
    unsold = unpinned[:, None] - points
    value = sum(rate[:, [k]] * np.clip(unsold - (ends - width)[:, [k]], 0, width[:, [k]]) for k in range(steps))

    table = np.zeros((len(slots) + 1, points.shape[1] - 1), dtype=SEGMENT)
    table["start"][:-1], table["seconds"][:-1] = points[:, :-1], np.diff(points)
    table["rate"][:-1] = -np.diff(value) / np.maximum(np.diff(points), 1)
    is_empty = table["seconds"] == 0
    used_first = np.argsort(is_empty, axis=1, kind="stable")[:, : (~is_empty).sum(axis=1).max()]
    return np.take_along_axis(table, used_first, axis=1)
