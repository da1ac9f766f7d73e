"""A first legal plan, made without compiled code so that there is always an answer at once."""

import numpy as np

from engine.search.base.problem import NO_CAP, Problem
from engine.support.arrays import Flags, Ints, rank_within


def first_plan(problem: Problem, rng: np.random.Generator, begun: Ints | None = None) -> Ints:
    """Place the requests with the least choice first, each in free breaks of the weeks that it wants.

    In `begun`, the first ads of each order may be placed already.
    """
    tables, orders = problem.tables, problem.orders
    where = np.full(len(problem.ads), problem.dummy, dtype=np.int32) if begun is None else begun.copy()
    room = (tables.breaks["room"] - np.bincount(where, problem.ads["seconds"], problem.dummy + 1).astype(np.int32))[:-1]
    airing = tables.breaks["airing"].copy()
    sizes = np.bincount(orders.of_ad[where == problem.dummy], minlength=len(orders.size))
    first_ad = np.cumsum(orders.size) - sizes
    choice = np.bitwise_count(tables.allowed).sum(axis=0, dtype=np.int64) / tables.requests["ad_count"]
    breaks_of: list[list[Ints]] = [[] for _ in problem.request_ids]
    for order in np.flatnonzero(sizes < orders.size):
        placed = orders.size[order] - sizes[order]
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
    return where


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
