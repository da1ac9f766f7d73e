"""A first legal plan, made without compiled code so that there is always an answer at once."""

import numpy as np

from engine.search.problem import NO_CAP, Flags, Ints, Problem

DRAWS_PER_AD = 4


def first_plan(problem: Problem, rng: np.random.Generator) -> Ints:
    """Place the requests with the least choice first, each in free breaks of the weeks that it wants."""
    tables, orders = problem.tables, problem.orders
    where = np.full(len(problem.ads), problem.shelf, dtype=np.int32)
    room = tables.breaks["room"][:-1].copy()
    airing = tables.breaks["airing"].copy()
    first_ad = np.cumsum(orders.size) - orders.size
    choice = np.bitwise_count(tables.allowed).sum(axis=0, dtype=np.int64) / tables.terms["ad_count"]
    breaks_of: list[list[Ints]] = [[] for _ in problem.request_ids]

    for order in np.argsort(choice[orders.request], kind="stable"):
        request, seconds, size = orders.request[order], orders.seconds[order], orders.size[order]
        free = problem.allowed(request) & (room >= seconds)
        held = [at for rival in np.flatnonzero(problem.rivals(request)) for at in breaks_of[rival]]
        if held:
            free[np.concatenate(held)] = False
        cap = tables.terms["cap"][request]
        chosen = _draw(problem, request, size, free, rng) if cap == NO_CAP else np.zeros(0, dtype=np.int64)
        if len(chosen) < size:
            free[chosen] = False
            chosen = np.concatenate([chosen, rng.permutation(np.flatnonzero(free))])
        if cap != NO_CAP:
            earlier = np.concatenate([tables.pinned_at[problem.pinned_ads["request"] == request], *breaks_of[request]])
            chosen = chosen[_repeats(airing[np.concatenate([earlier, chosen])])[len(earlier) :] < cap]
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
    draws = rng.integers(start[weeks], start[weeks + 1], size=(DRAWS_PER_AD, size))
    drawn = draws[free[draws].argmax(axis=0), np.arange(size)]
    return np.unique(drawn[free[drawn]])


def _repeats(values: Ints) -> Ints:
    """For each value, how often it has come before."""
    order = np.argsort(values, kind="stable")
    repeats = np.empty(len(values), dtype=np.int64)
    repeats[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return repeats
