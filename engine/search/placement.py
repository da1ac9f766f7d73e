"""The first objective: leave out as few seconds as possible, and prove it.

It runs the same stages as the search for least cost, on the problem without its goals or its optional deals.
"""

from concurrent.futures import Executor

import numpy as np

from engine.model.case import UNIT_SECONDS
from engine.search.anneal.annealer import Annealer, quick_run
from engine.search.anneal.running_totals import plan_cost
from engine.search.base.clock import Clock
from engine.search.base.duals import Guidance, no_guidance
from engine.search.base.incumbent import Incumbent
from engine.search.relaxation.column_generation import Relaxation, stalled
from engine.search.relaxation.rounding import round_point
from engine.support.arrays import Ints


def place_all_that_fits(
    incumbent: Incumbent, clock: Clock, until: float, pool: Executor, rng: np.random.Generator, threads: int
) -> None:
    bare = incumbent.problem.without_goals()
    annealer, relaxation, quick = Annealer(bare, clock, pool, rng), Relaxation(bare, clock, rng), quick_run(bare)

    def may_improve(where: Ints) -> bool:
        return bare.unplaced_seconds(where) > incumbent.least_unplaced and clock.before(until)

    def repack(start: Ints, duration: float, guidance: Guidance) -> None:
        schedule, none = bare.parameters.packing, np.zeros(bare.choice_count, dtype=np.bool_)
        where = annealer.run(start, duration, schedule, guidance, lambda now: threads * may_improve(now), taken=none)
        incumbent.offer(where, plan_cost(incumbent.problem, where))

    repack(incumbent.best.where, quick, no_guidance(bare.tables))
    relaxed, bounds = None, list[float]()
    while may_improve(incumbent.best.where) and not stalled(bounds, 0.01):
        relaxed = relaxation.improve(incumbent.best.where, None)
        incumbent.prove_unplaced(relaxed.bound * UNIT_SECONDS)
        bounds.append(relaxed.bound)
    if relaxed and may_improve(incumbent.best.where):
        repack(round_point(relaxed.point, clock, until, rng), 5 * quick, relaxed.guidance)
    for duration in (10 * quick, 40 * quick):
        if may_improve(incumbent.best.where):
            repack(incumbent.best.where, min(duration, until - clock.now()), no_guidance(bare.tables))
