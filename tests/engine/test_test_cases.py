"""The search is judged against these helpers, so they are tested first."""

import pytest

from engine.case_file import case_to_dict, parse_case
from engine.check import plan_faults
from engine.plan import Plan
from tests.engine.brute_force import best_plan, least_cost
from tests.engine.by_hand import case_of, order, slot, spot
from tests.engine.tiny_cases import perfect_case, tiny_case


def test_brute_force_places_seconds_before_it_saves_cost():
    case = case_of([slot(), slot("Film")], order(ads={60: 1}, show_goals={"News": 0, "Film": 1}))
    assert best_plan(case) == (0, 200, (spot("Film", seconds=60),))
    case = case_of([slot()], order(ads={60: 1}, show_goals={"News": 0}), order("Tea", {30: 1}))
    assert best_plan(case) == (30, 400, (spot(seconds=60),))
    assert least_cost(case, unplaced_at_most=60) == 0


@pytest.mark.parametrize("full", [False, True])
def test_a_perfect_case_has_a_complete_plan_of_cost_0(full):
    for seed in range(15):
        case, spots = perfect_case(seed, full=full)
        assert parse_case(case_to_dict(case)) == case
        assert plan_faults(case, Plan(spots=spots, cost=0)) == []
        assert sum(item.seconds for item in spots) == sum(request.ordered_seconds for request in case.requests)


def test_full_tiny_cases_draw_on_every_term():
    cases = [case_to_dict(tiny_case(seed, full=True)) for seed in range(40)]
    requests = [request for case in cases for request in case["requests"]]
    pins = [pin for request in requests for pin in request.get("pinned", ())]
    seen = {key for item in [*requests, *pins, *(slot for case in cases for slot in case["breaks"])] for key in item}
    assert seen >= {"aired", "make_good", "premium", "budget", "max_per_airing", "from", "until", "weeks", "penalties"}
    assert {request.get("week_basis", "ads") for request in requests} == {"ads", "audience", "spend"}
