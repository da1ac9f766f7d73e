"""Going on from a plan that an interrupted search had reported."""

import pytest

from engine.check import plan_faults
from engine.solve import solve
from tests.engine.brute_force import best_plan
from tests.engine.by_hand import case_of, order, slot, spot
from tests.engine.search.stages import generated
from tests.engine.tiny_cases import tiny_case


def test_the_first_report_is_the_resumed_plan_with_its_bound():
    case = generated("quarter", full=True)
    earlier, reports = solve(case, threads=1, work_limit=1.5).plan, []
    result = solve(case, resume=earlier, threads=1, work_limit=0.05, on_progress=reports.append)
    assert earlier.bound > 0
    assert set(reports[0].plan().spots) == set(earlier.spots)
    assert reports[0].bound == pytest.approx(earlier.bound)
    assert result.plan.cost <= earlier.cost + 0.01
    assert plan_faults(case, result.plan) == []


@pytest.mark.parametrize("seed", range(15))
def test_a_resumed_search_still_finds_the_optimum(seed):
    case, reports = tiny_case(seed, full=True), []
    best = best_plan(case)
    solve(case, threads=1, work_limit=0.1, on_progress=reports.append)
    for report in (reports[0], reports[-1]):
        result = solve(case, resume=report.plan(), threads=1, work_limit=2)
        assert plan_faults(case, result.plan) == []
        assert result.unplaced_seconds == best.unplaced_seconds
        assert result.plan.bound - 0.01 <= best.cost == pytest.approx(result.plan.cost, rel=1e-4, abs=0.01)


def test_a_resumed_replan_still_counts_moves_from_its_start():
    case = case_of([slot(week=1), slot(week=2)], order(ads={30: 1}, week_goals={1: 0, 2: 1}))
    moved = solve(case, threads=1, work_limit=0.1).plan
    result = solve(case, start=[spot(week=1)], move_cost=1, resume=moved, threads=1, work_limit=0.1)
    assert (result.plan.spots, result.moved) == ((spot(week=2),), 1)
