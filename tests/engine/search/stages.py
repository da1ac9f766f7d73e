"""Short ways to run one stage of the search on its own."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.make_case import make_case
from engine.appraisal import appraise
from engine.case_file import parse_case
from engine.check import broken_rules
from engine.search.anneal.annealer import Annealer
from engine.search.base.clock import Clock
from engine.search.base.duals import no_guidance
from engine.search.base.encoding import encode
from engine.search.first_plan import first_plan
from engine.search.relaxation.column_generation import Relaxation


def generated(size, **options):
    return parse_case(make_case(size, **options))


def endless():
    return Clock(started=0, time_limit=0, work_limit=1e9)


def begin(case, seed=0):
    problem, rng = encode(case), np.random.default_rng(seed)
    return problem, first_plan(problem, rng), rng


def anneal(problem, where, rng, work, *, schedule=None, guidance=None, threads=1, taken=None):
    with ThreadPoolExecutor(threads) as pool:
        annealer = Annealer(problem, endless(), pool, rng)
        return annealer.run(
            where,
            work,
            schedule or problem.parameters.from_scratch,
            guidance or no_guidance(problem.tables),
            lambda _: threads,
            taken,
        )


def relax(problem, where, rng, rounds, unplaced):
    relaxation = Relaxation(problem, endless(), rng)
    return [relaxation.improve(where, unplaced) for _ in range(rounds)]


def judge(case, problem, where):
    """The plan's cost by the independent appraisal, once it is seen to break no rule."""
    spots = problem.spots(where)
    assert [words for _, words in broken_rules(case, spots)] == []
    return appraise(case, spots).cost.total
