"""The engine's one entry point."""

import math
import os
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

import numpy as np

from engine.model.appraisal import appraise
from engine.model.case import Case, Spot
from engine.model.limits import ads_asked
from engine.model.plan import Ending, Plan, Progress, Result
from engine.search import precompile
from engine.search.base.clock import Clock
from engine.search.base.encoding import appraised_cost, encode
from engine.search.base.incumbent import Best, Bound, Incumbent
from engine.search.base.parameters import Parameters
from engine.search.base.problem import Problem
from engine.search.first_plan import first_plan
from engine.search.replanning import WarmStartSearch
from engine.search.stages import Search
from engine.search.warm_start import warm_start_plan, with_warm_start

REPORT_EVERY = 0.5
# How long a stage may take to notice the end before the best plan is returned without waiting for it.
GRACE = 0.3
_TIME_LIMITS = ((5_000, 10), (12_000, 30), (30_000, 60), (70_000, 150), (160_000, 300), (220_000, 600))  # by ads


def default_time_limit(case: Case, *, replanning: bool = False) -> float:
    """Seconds that suit the number of ads still to place: 10 for a quarter, 60 for a season, 300 for a network.

    Planning again from an earlier plan takes a sixth of that, and at least 5.
    """
    ads = sum(ads_asked(case).values()) - sum(len(request.pinned) for request in case.requests)
    seconds = next((float(limit) for most, limit in _TIME_LIMITS if ads <= most), 900.0)
    return max(seconds / 6, 5.0) if replanning else seconds


def warm_up() -> None:
    """Load the search's compiled loops, so that no time limit pays for it. A new install compiles them first."""
    compilers = precompile.Compilers()
    while compilers.busy():
        time.sleep(0.05)
    for part in precompile.PARTS:
        precompile.compile_here(part)


def solve(
    case: Case,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    work_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    started: float | None = None,
    start: Iterable[Spot] | None = None,
    move_cost: float | None = None,
    resume: Plan | None = None,
    parameters: Parameters | None = None,
) -> Result:
    """Place as many seconds as possible, at the least cost or the most profit that can be found in time, with a proof.

    The time limit counts from `started`, a `time.monotonic()`. With a `work_limit` (a unit is about a
    second of one core) and one thread, a seed repeats its plan, unless a time limit cuts the run short.
    Both callbacks run on the calling thread.

    The spots of an earlier plan, as `start`, stay where they are unless a move saves more than `move_cost`.
    `resume` is a plan that a search of this very case reported. The result is no worse, and its bound is trusted.
    """
    for name, value in (("time_limit", time_limit), ("work_limit", work_limit), ("threads", threads)):
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"{name} must be above 0, not {value}")
    if move_cost is not None and not 0 <= move_cost < math.inf:
        raise ValueError(f"move_cost must be 0 or more, not {move_cost}")
    started = time.monotonic() if started is None else started
    if time_limit is None:
        time_limit = default_time_limit(case, replanning=start is not None) if work_limit is None else math.inf
    problem, rng = encode(case, parameters), np.random.default_rng(abs(seed))
    begun = None
    if start is not None and problem.request_ids:
        problem = with_warm_start(problem, start, case.penalties.usual_move_cost if move_cost is None else move_cost)
        begun = warm_start_plan(problem, rng)
    if resume is not None and problem.request_ids:
        begun = warm_start_plan(with_warm_start(problem, resume.spots, 0.0), rng)
    where = first_plan(problem, rng, begun)
    incumbent = Incumbent(problem, where, appraised_cost(case, problem, where))
    if resume is not None and (bound := _bound_of(resume, problem)) is not None:
        incumbent.prove(Bound(bound - problem.fixed_cost, appraise(case, resume.spots).unplaced_seconds))
    # Building the spots of the final plan comes out of the time limit too.
    clock = Clock(started=started, time_limit=time_limit - problem.usual_ads * 2e-6, work_limit=work_limit)

    def report() -> None:
        if on_progress:
            best, seconds = incumbent.best, time.monotonic() - started
            plan = partial(_plan, incumbent, best)
            on_progress(
                Progress(seconds=seconds, unplaced_seconds=best.unplaced, plan=plan, **_figures(incumbent, best))
            )

    report()
    ending: Ending = "time limit" if work_limit is None else "work limit"
    had_time = time.monotonic() < started + time_limit
    if problem.request_ids:
        threads = threads or _cores()
        pool = ThreadPoolExecutor(threads + 1, thread_name_prefix="search")
        stages = (WarmStartSearch if problem.move_cost else Search)(case, incumbent, clock, pool, rng, threads)
        search = pool.submit(stages.run)
        search.add_done_callback(lambda _: pool.shutdown(wait=False))
        try:
            ending = _watch(search, started + time_limit, report, should_stop) or ending
        finally:
            clock.end()
        if wait([search], timeout=GRACE).done:
            search.result()
        had_time &= stages.had_time
        report()

    best = incumbent.best
    return Result(
        plan=_plan(incumbent, best),
        ending="gap closed" if incumbent.is_settled() else ending,
        seconds=time.monotonic() - started,
        unplaced_seconds=best.unplaced,
        least_unplaced_seconds=incumbent.least_unplaced,
        moved=problem.moved(best.where),
        searched=had_time or ending != "time limit" or incumbent.is_settled(),
    )


def _watch(
    search: Future[None], deadline: float, report: Callable[[], None], should_stop: Callable[[], bool] | None
) -> Ending | None:
    """Report on the search until it ends. Returns why, if it has to be cut short."""
    reported = time.monotonic()
    while not wait([search], timeout=0.05).done:
        if should_stop and should_stop():
            return "stopped"
        if time.monotonic() > deadline:
            return "time limit"
        if time.monotonic() - reported >= REPORT_EVERY:
            report()
            reported = time.monotonic()
    return None


def _figures(incumbent: Incumbent, best: Best) -> dict[str, Any]:
    """The search's cost and bound, in the terms of the case's objective."""
    problem = incumbent.problem
    cost, bound = best.cost + problem.fixed_cost, min(incumbent.bound(best), best.cost) + problem.fixed_cost
    if problem.most_profit is None:
        return {"cost": cost, "bound": bound}
    penalties = max(cost - (problem.forgone(best.where) if problem.request_ids else 0.0), 0.0)
    return {
        "cost": penalties,
        "bound": None,
        "profit": problem.most_profit - cost,
        "ceiling": problem.most_profit - bound,
    }


def _bound_of(plan: Plan, problem: Problem) -> float | None:
    if problem.most_profit is None:
        return plan.bound
    return None if plan.ceiling is None else problem.most_profit - plan.ceiling


def _plan(incumbent: Incumbent, best: Best) -> Plan:
    return Plan(spots=incumbent.problem.spots(best.where), **_figures(incumbent, best))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
