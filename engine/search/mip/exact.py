"""Solves a small case as one integer program, which finds the best plan and proves it."""

import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from engine.search.base.child import start_module
from engine.search.base.clock import Clock
from engine.search.base.problem import Problem
from engine.search.relaxation.formulation import Formulation, Pairs
from engine.search.relaxation.program import Answer, Job
from engine.search.relaxation.rounding import largest_first
from engine.support.arrays import Ints

# A node of the search tree takes about this much work for each column.
WORK_PER_NODE = 5e-6


def all_pairs(problem: Problem) -> Pairs:
    room, orders = problem.tables.breaks["room"][:-1], problem.orders
    fits = [problem.allowed(r) & (room >= seconds) for r, seconds in zip(orders.request, orders.seconds, strict=True)]
    return Pairs(*np.nonzero(fits))


def solve_exactly(
    model: Formulation, start: Ints, clock: Clock, allowance: float, wanted: Callable[[], bool]
) -> tuple[Ints, float]:
    """The best plan found, which is `start` at worst, and a bound."""
    job = Job(model.program, model.whole_columns(start), allowance, None)
    node_work = WORK_PER_NODE * len(job.hint)
    if clock.counts_work:
        job = job._replace(seconds=None, nodes=1 + int(allowance / node_work))

    is_short = allowance <= model.problem.parameters.longest_in_process
    answer = run_here(job) if is_short else _run_in_child(job, clock, wanted)
    if answer is None:
        return start, 0.0
    clock.spend(min(answer.nodes * node_work, allowance))
    return largest_first(model.problem, model.pairs, answer.whole_columns[model.pair_columns]), answer.bound


def run_here(job: Job) -> Answer:
    # OR-Tools takes a moment to load, which a large case need not spend.
    from engine.search.mip import scip

    return scip.run(job)


def _run_in_child(job: Job, clock: Clock, wanted: Callable[[], bool]) -> Answer | None:
    with tempfile.TemporaryDirectory(prefix="salesplan-") as folder:
        path = Path(folder, "job")
        path.write_bytes(pickle.dumps(job))
        with start_module("engine.search.mip.scip", str(path)) as child:
            while child.poll() is None:
                if clock.wait(0.02) or not clock.left() or not wanted():
                    child.kill()
                    return None
        answer: Answer | None = pickle.loads(path.read_bytes()) if child.returncode == 0 else None
        return answer
