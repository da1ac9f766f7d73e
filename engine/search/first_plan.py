"""A first legal plan, made without compiled code so that there is always an answer at once."""

import numpy as np

from engine.search.base.problem import NO_CAP, Problem
from engine.support.arrays import Flags, Ints, rank_within


def first_plan(problem: Problem, rng: np.random.Generator, begun: Ints | None = None) -> Ints:
    """Serve the required requests. In `begun`, the first ads of each order may be placed already."""
    orders, deals, tuning = problem.orders, problem.deals, problem.parameters
    where = np.full(len(problem.ads), problem.dummy, dtype=np.int32) if begun is None else problem.legal(begun).copy()
    _place(problem, where, _left_out(problem, where) * problem.owes_ads[orders.request], rng)
    whole_target = np.maximum(problem.tables.requests["target"] + deals["trim"], 1e-300)
    for _ in range(tuning.first_plan_top_ups if problem.owes_audience.any() else 0):
        share = (problem.missing_audience(where) / whole_target * problem.owes_audience)[orders.request]
        more = np.minimum(np.ceil(share * problem.usual_sizes), _left_out(problem, where))
        if not more.any():
            break
        _place(problem, where, more.astype(np.int64), rng)
    return where


def _left_out(problem: Problem, where: Ints) -> Ints:
    return np.bincount(problem.orders.of_ad[where == problem.dummy], minlength=len(problem.orders.size))


def _place(problem: Problem, where: Ints, sizes: Ints, rng: np.random.Generator) -> None:
    """Add this many ads of each order, in free breaks of the weeks that it wants. Those with least choice go first."""
    tables, orders, left_out = problem.tables, problem.orders, _left_out(problem, where)
    room = (tables.breaks["room"] - np.bincount(where, problem.ads["seconds"], problem.dummy + 1).astype(np.int32))[:-1]
    airing = tables.breaks["airing"].copy()
    first_ad = np.cumsum(orders.size) - left_out
    choice = (problem.open_breaks + 1) / np.bincount(orders.request, problem.usual_sizes)
    breaks_of: list[list[Ints]] = [[] for _ in problem.request_ids]
    for order in np.flatnonzero(left_out < orders.size):
        placed = orders.size[order] - left_out[order]
        breaks_of[orders.request[order]].append(where[first_ad[order] - placed : first_ad[order]])

    for order in np.argsort(choice[orders.request], kind="stable"):
        request, seconds, size = orders.request[order], orders.seconds[order], sizes[order]
        if not size:
            continue
        free = problem.allowed(request) & (room >= seconds)
        held = [at for other in np.flatnonzero(problem.conflicts(request)) for at in breaks_of[other]]
        if held:
            free[np.concatenate(held)] = False
        cap = tables.requests["cap"][request]
        chosen = _draw(problem, request, size, free, rng) if cap == NO_CAP else np.zeros(0, dtype=np.int64)
        if len(chosen) < size:
            free[chosen] = False
            chosen = np.concatenate([chosen, rng.permutation(np.flatnonzero(free))])
        if cap != NO_CAP:
            earlier = np.concatenate([tables.pinned_at[problem.pinned_ads["request"] == request], *breaks_of[request]])
            chosen = chosen[rank_within(airing[np.concatenate([earlier, chosen])])[len(earlier) :] < cap]
        chosen = chosen[:size]
        where[first_ad[order] : first_ad[order] + len(chosen)] = chosen
        room[chosen] -= seconds
        breaks_of[request].append(chosen)


def _draw(problem: Problem, request: int, size: int, free: Flags, rng: np.random.Generator) -> Ints:
    """Distinct free breaks, with each week's share as near to its goal as luck allows."""
    start = problem.tables.week_start
    wanted = np.maximum(problem.tables.week_goal[request], 0) * (np.diff(start) > 0)
    if not wanted.any():
        return np.zeros(0, dtype=np.int64)
    weeks = np.searchsorted(np.cumsum(wanted) / wanted.sum(), (np.arange(size) + 0.5) / size)
    draws = rng.integers(start[weeks], start[weeks + 1], size=(problem.parameters.first_plan_draws, size))
    drawn = draws[free[draws].argmax(axis=0), np.arange(size)]
    return np.unique(drawn[free[drawn]])
