"""The engine's one entry point."""

import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from engine.appraisal import appraise
from engine.case import Case
from engine.plan import Plan, Progress, Result
from engine.search.annealing import Annealer, Schedule, typical_step
from engine.search.budget import Budget
from engine.search.encoding import encode
from engine.search.first_plan import first_plan
from engine.search.incumbent import Incumbent
from engine.search.ledger import request_costs


def default_time_limit(case: Case) -> float:
    ads = sum(sum(request.ads.values()) for request in case.requests)
    return float(min(max(round(ads / 4000) * 10, 10), 900))


def warm_up() -> None:
    from engine.paper_cases import paper_case

    solve(paper_case("5.1-free"), work_limit=0.02, threads=1)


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
) -> Result:
    begun = time.monotonic() if started is None else started
    budget = Budget(started=begun, time_limit=time_limit or default_time_limit(case), work_limit=work_limit)
    problem, rng, count = encode(case), np.random.default_rng(seed), threads or os.cpu_count() or 1
    if not problem.request_ids:
        plan = Plan(spots=problem.pinned_spots, cost=problem.settled_cost, bound=problem.settled_cost)
        return Result(plan=plan, ending="gap closed", seconds=0, unplaced_seconds=0, least_unplaced_seconds=0)
    where = first_plan(problem, rng)
    incumbent = Incumbent(problem, where, appraise(case, problem.spots(where)).cost.total - problem.settled_cost)
    step = typical_step(problem.tables)

    def current() -> Plan:
        best = incumbent.best
        return Plan(spots=problem.spots(best.where), cost=best.cost + problem.settled_cost, bound=problem.settled_cost)

    def search() -> None:
        request_costs(problem, where)
        annealer, duration = Annealer(incumbent, budget, pool, rng), 0.2
        schedule = Schedule(hot=step / 3, cold=step / 5000, count_ramp=1, total_ramp=0.02, room_ramp=1)
        while budget.left() > 0.01 and not incumbent.within(0):
            annealer.run(where, budget.left() if budget.left() < 3 * duration else duration, schedule, lambda: count)
            duration *= 4
        budget.end()

    stopped = False
    with ThreadPoolExecutor(count + 1) as pool:
        running = pool.submit(search)
        while not running.done():
            budget.wait(0.3)
            best = incumbent.best
            if on_progress:
                cost, seconds = best.cost + problem.settled_cost, time.monotonic() - begun
                on_progress(Progress(seconds=seconds, cost=cost, bound=0.0, unplaced_seconds=best.unplaced, plan=current))
            if should_stop and should_stop():
                stopped = True
                budget.end()
            time.sleep(0.02)
        running.result()
    return Result(
        plan=current(),
        ending="stopped" if stopped else "gap closed" if incumbent.within(0) else "time limit",
        seconds=time.monotonic() - begun,
        unplaced_seconds=incumbent.best.unplaced,
        least_unplaced_seconds=0,
    )
