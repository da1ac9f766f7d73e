"""A comparison means something only if the baselines solve the same problem."""

import io
import time

import pytest

from benchmarks.baseline import SOLVERS, Attempt, GaveUpError, check_within_reach
from engine.appraisal import appraise
from engine.check import plan_faults
from engine.paper_cases import paper_case
from salesplan_site.solve_display import ProgressLog
from tests.engine.brute_force import best_plan
from tests.engine.by_hand import case_of, order, slot
from tests.engine.tiny_cases import tiny_case

MIXED_LENGTHS = case_of(
    [slot(), slot(number=2, mean=700), slot(week=2, seconds=45), slot("Film", mean=1500)],
    order(ads={15: 2, 45: 1}, target=2000, service_level=0.9, week_goals={1: 1.2}, show_goals={"Film": 0.7}),
    order("Tea", {30: 1}, week_goals={2: 1}),
    conflicts=(("Cola", "Tea"),),
)


@pytest.mark.parametrize("solver", SOLVERS)
def test_it_finds_and_proves_what_brute_force_finds(solver):
    compared = oversold = 0
    for case in [MIXED_LENGTHS, *map(tiny_case, range(25))]:
        best, now = best_plan(case), time.monotonic()
        attempt = Attempt(case=case, started=now, deadline=now + 30, seed=0, threads=1, log=ProgressLog(io.StringIO()))
        try:
            plan = SOLVERS[solver](attempt)
        except GaveUpError:
            assert best.unplaced_seconds > 0
            continue
        assert plan_faults(case, plan) == []
        assert appraise(case, plan.spots).unplaced_seconds == best.unplaced_seconds
        assert (plan.cost, plan.bound) == pytest.approx((best.cost, best.cost), abs=1)
        compared += 1
        oversold += best.unplaced_seconds > 0
    assert compared >= 20
    assert oversold >= 1


def test_it_says_why_it_does_not_start():
    check_within_reach(paper_case("5.2"), memory_gb=1)
    with pytest.raises(GaveUpError, match=r"would pass the 0\.001 GB cap"):
        check_within_reach(paper_case("5.2"), memory_gb=0.001)
    with pytest.raises(GaveUpError, match="does not apply"):
        check_within_reach(case_of([slot()], order(budget=100)), memory_gb=1)
