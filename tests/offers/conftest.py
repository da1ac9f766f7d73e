import pytest

from engine.appraisal import appraise
from engine.plan import Plan, Result
from planning.cases.building import build_case
from planning.runs.lifecycle import record_plan


@pytest.fixture
def plan_with(manager):
    """Store a plan of just these spots."""

    def record(season, spots):
        appraisal = appraise(build_case(season), spots)
        plan = Plan(spots=tuple(spots), cost=appraisal.cost.total)
        unplaced = appraisal.unplaced_seconds
        result = Result(plan=plan, ending="stopped", seconds=1, unplaced_seconds=unplaced, least_unplaced_seconds=0)
        return record_plan(season, result, user=manager)

    return record
