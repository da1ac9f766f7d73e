"""On tiny random cases with every term of version 2, trying every plan says what the search must find or may claim."""

from functools import cache
from itertools import product

import numpy as np
import pytest

from engine.check import plan_faults
from engine.search.anneal.running_totals import plan_cost
from engine.search.base.encoding import appraised_cost
from engine.search.mip.exact import all_pairs
from engine.search.relaxation.formulation import Formulation
from engine.search.relaxation.pricing import price
from engine.search.relaxation.primal_dual import PrimalDual
from engine.solve import solve
from tests.engine.brute_force import cheapest_plans
from tests.engine.search.stages import anneal, begin, endless, judge, relax
from tests.engine.tiny_markets import tiny_market

CASES = [*product(range(60), ["profit"]), *product(range(15), ["penalties"])]


@cache
def least_costs(seed, objective):
    """For each number of unplaced seconds, the least cost, or lost profit, of the plans that leave out no more."""
    plans = cheapest_plans(tiny_market(seed, objective))
    return {most: min(best.cost for left, best in plans.items() if left <= most) for most in plans}


def open_cases():
    """With the least costs as the search counts them."""
    for seed, objective in CASES:
        case = tiny_market(seed, objective)
        problem, where, rng = begin(case)
        shift = (problem.most_profit or 0) - problem.fixed_cost
        if problem.request_ids:
            yield case, problem, where, rng, {most: cost + shift for most, cost in least_costs(seed, objective).items()}


@pytest.mark.parametrize(("seed", "objective"), CASES)
def test_the_engine_finds_the_best_plan_and_proves_it(seed, objective):
    case, least = tiny_market(seed, objective), least_costs(seed, objective)
    result = solve(case, threads=1, work_limit=2)
    plan, best = result.plan, least[min(least)]
    assert plan_faults(case, plan) == []
    assert result.unplaced_seconds == result.least_unplaced_seconds == min(least)
    found, proven = (-plan.profit, -plan.ceiling) if case.seeks_profit else (plan.cost, plan.bound)
    assert found == pytest.approx(best, abs=0.01, rel=1e-5)
    assert proven <= best + 0.01
    assert result.ending == "gap closed"


def test_no_round_of_the_relaxation_claims_more_than_the_best_plan_earns():
    tight = 0
    for case, problem, where, rng, least in open_cases():
        unplaced = problem.unplaced_seconds(where)
        for relaxed in relax(problem, where, rng, 6, unplaced):
            for most in (most for most in least if most <= unplaced):
                assert relaxed.bound + relaxed.per_unplaced_second * (unplaced - most) <= least[most] + 1e-4, case
        tight += case.seeks_profit and least[unplaced] > 0 and relaxed.bound > 0.99 * least[unplaced]
    assert tight >= 15, "a ceiling far above every plan would pass unseen"


def test_any_duals_at_all_give_a_ceiling():
    for case, problem, where, rng, least in open_cases():
        unplaced = problem.unplaced_seconds(where)
        model = Formulation(problem, all_pairs(problem), unplaced, endless())
        good = relax(problem, where, rng, 4, unplaced)[-1].point.carried_to(model).duals
        for size in (1, 30, 1000):
            wild = good + rng.normal(scale=size, size=len(good))
            solver = PrimalDual(model.program, rng.random(len(model.program.cost)), wild, endless())
            solver.advance(1, 1.0)
            assert price(model, solver.duals, problem.usual_sizes, endless(), rng).bound <= least[unplaced] + 1e-4, case


def test_the_bound_on_unplaced_seconds_holds():
    for case, problem, where, rng, least in open_cases():
        assert (
            max(each.bound for each in relax(problem.without_goals(), where, rng, 4, None)) * 30 <= min(least) + 1e-6
        ), case


def test_annealed_plans_are_legal_and_cost_what_the_appraisal_says():
    with_deals = 0
    for case, problem, where, rng, _ in open_cases():
        where = problem.legal(anneal(problem, where, rng, 0.004, taken=np.ones(problem.choice_count, dtype=bool)))
        cost, penalties = plan_cost(problem, where), judge(case, problem, where)
        assert cost == pytest.approx(appraised_cost(case, problem, where), abs=1e-4), case
        assert cost + problem.fixed_cost - problem.forgone(where) == pytest.approx(penalties, abs=1e-4), case
        with_deals += problem.taken(where).any()
    assert with_deals >= 10
