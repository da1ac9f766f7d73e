"""The first objective: leave out as few seconds as possible, and prove it.

It runs the same stages as the search for least cost, on the problem without its goals.
"""

from concurrent.futures import Executor

import numpy as np

from engine.case import UNIT_SECONDS
from engine.search.annealing import Annealer, Schedule, quick_run
from engine.search.budget import Budget
from engine.search.incumbent import Incumbent
from engine.search.ledger import plan_cost
from engine.search.prices import Guide, no_guide
from engine.search.problem import Ints
from engine.search.relaxation import Relaxation, stalled
from engine.search.rounding import round_point

# A unit left out costs 1 here, so while it is hot a short ad may oust a long one. That lets breaks be packed anew.
PACKING = Schedule(
    temperature=(0.08, 0.03, 0.015, 0.002), stiffness=(1, 1, 1, 1), week_stiffness=(1, 1, 1, 1), unplaced=(1, 1, 1, 1)
)


def place_all_that_fits(
    incumbent: Incumbent, budget: Budget, until: float, pool: Executor, rng: np.random.Generator, threads: int
) -> None:
    bare = incumbent.problem.without_goals()
    annealer, relaxation, quick = Annealer(bare, budget, pool, rng), Relaxation(bare, budget, rng), quick_run(bare)

    def may_improve(where: Ints) -> bool:
        return bare.unplaced_seconds(where) > incumbent.least_unplaced and budget.before(until)

    def shuffle(start: Ints, duration: float, guide: Guide) -> None:
        where = annealer.run(start, duration, PACKING, guide, lambda where: threads * may_improve(where))
        incumbent.offer(where, plan_cost(incumbent.problem, where))

    shuffle(incumbent.best.where, quick, no_guide(bare.tables))
    relaxed, bounds = None, list[float]()
    while may_improve(incumbent.best.where) and not stalled(bounds, 0.01):
        relaxed = relaxation.improve(incumbent.best.where, None)
        incumbent.prove_unplaced(relaxed.bound * UNIT_SECONDS)
        bounds.append(relaxed.bound)
    if relaxed and may_improve(incumbent.best.where):
        shuffle(round_point(relaxed.point, budget, until, rng), 5 * quick, relaxed.guide)
    for duration in (10 * quick, 40 * quick):
        if may_improve(incumbent.best.where):
            shuffle(incumbent.best.where, min(duration, until - budget.now()), no_guide(bare.tables))
