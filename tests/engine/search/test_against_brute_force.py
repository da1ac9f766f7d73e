"""On tiny random cases, trying every plan says what each stage must find or may claim."""

from dataclasses import replace

import pytest

from engine.case import UNIT_SECONDS, Estimate
from engine.check import plan_faults
from engine.search.mip.exact import all_pairs, solve_exactly
from engine.search.relaxation.formulation import Formulation
from engine.search.relaxation.pricing import price
from engine.search.relaxation.primal_dual import PrimalDual
from engine.solve import solve
from tests.engine.brute_force import best_plan, cheapest_plans
from tests.engine.search.stages import begin, endless, relax
from tests.engine.tiny_cases import tiny_case


def open_cases(seeds):
    for seed in seeds:
        case = tiny_case(seed, full=seed % 4 > 0)
        problem, where, rng = begin(case)
        if problem.request_ids:
            yield case, problem, where, rng


def least_costs(case):
    """For each number of unplaced seconds, the least cost of the plans that leave out no more."""
    plans = cheapest_plans(case)
    return {most: min(best.cost for left, best in plans.items() if left <= most) for most in plans}


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_the_engine_finds_the_best_plan_and_proves_it(seed, full):
    case = tiny_case(seed, full)
    best, result = best_plan(case), solve(case, threads=1, work_limit=2)
    assert plan_faults(case, result.plan) == []
    assert result.unplaced_seconds == result.least_unplaced_seconds == best.unplaced_seconds
    assert result.plan.cost == pytest.approx(best.cost, abs=0.01)
    assert result.plan.bound <= best.cost + 0.01
    assert result.ending == "gap closed"


@pytest.mark.parametrize(
    ("seed", "scale"),
    [(65, 1e-9), (66, 1e-9), (67, 1e6), *((seed, 1) for seed in (310, 1080, 1082, 1153, 1191))],
)
@pytest.mark.parametrize("free_excess", [False, True])
def test_the_exact_solvers_bound_holds_whatever_the_audiences_and_rates(seed, scale, free_excess):
    case = tiny_case(seed, full=True)
    if free_excess:
        case = replace(
            case, penalties=replace(case.penalties, audience_over=0, week_over=0, show_over=0, budget_over=0)
        )
    breaks = [
        replace(b, audience={d: Estimate(m * scale, sd * scale) for d, (m, sd) in b.audience.items()})
        for b in case.breaks
    ]
    requests = [replace(request, target=request.target and request.target * scale) for request in case.requests]
    case = replace(case, breaks=tuple(breaks), requests=tuple(requests))
    problem, where, _ = begin(case)
    unplaced = problem.unplaced_seconds(where)
    model = Formulation(problem, all_pairs(problem), unplaced, endless(), exact=True)
    _, bound = solve_exactly(model, where, endless(), 0.7, lambda: True)
    assert bound + problem.fixed_cost == pytest.approx(least_costs(case)[unplaced], rel=1e-5)


def test_no_round_of_the_relaxation_claims_more_than_the_best_plan_costs():
    tight = 0
    for case, problem, where, rng in open_cases(range(100, 180)):
        least, unplaced = least_costs(case), problem.unplaced_seconds(where)
        for relaxed in relax(problem, where, rng, 6, unplaced):
            for most in (most for most in least if most <= unplaced):
                claim = relaxed.bound + relaxed.per_unplaced_second * (unplaced - most) + problem.fixed_cost
                assert claim <= least[most] + 1e-4, case
        tight += least[unplaced] > 0 and relaxed.bound + problem.fixed_cost > 0.99 * least[unplaced]
    assert tight >= 15, "a bound far below every plan would pass unseen"


def test_any_prices_at_all_give_a_bound():
    for case, problem, where, rng in open_cases(range(200, 240)):
        unplaced = problem.unplaced_seconds(where)
        model = Formulation(problem, all_pairs(problem), unplaced, endless())
        least = least_costs(case)[unplaced]
        for size in (10, 1000):
            wild = rng.normal(scale=size, size=len(model.program.rows))
            solver = PrimalDual(model.program, rng.random(len(model.program.cost)), wild, endless())
            solver.advance(1, 1.0)
            bound = price(model, solver.duals, problem.orders.size, endless(), rng).bound
            assert bound + problem.fixed_cost <= least + 1e-4, case


def test_the_bound_on_unplaced_seconds_holds():
    met = 0
    for case, problem, where, rng in open_cases(range(300, 360)):
        fewest = best_plan(case).unplaced_seconds
        claim = max(relaxed.bound for relaxed in relax(problem.without_goals(), where, rng, 6, None)) * UNIT_SECONDS
        assert claim <= fewest + 1e-6, case
        met += fewest > 0 and claim > fewest - 1
    assert met >= 10
