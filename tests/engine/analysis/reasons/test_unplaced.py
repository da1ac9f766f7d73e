import pytest

from engine.analysis.reasons.obstacles import Obstacle
from engine.analysis.reasons.unplaced import explain_unplaced
from engine.check import broken_rules
from tests.engine.brute_force import best_plan
from tests.engine.by_hand import case_of, order, slot, spot
from tests.engine.tiny_cases import tiny_case


@pytest.fixture
def crowded():
    """Eleven breaks, each shut to Cola in another way, but for the last."""
    breaks = [
        slot(week=9),
        slot(week=2, aired=True),
        slot("Film"),
        slot(week=3, audience={}),
        slot(week=4, seconds=20),
        slot(),
        slot(number=2),
        slot(week=5),
        slot(week=6, seconds=45),
        slot(week=8, reserved=45),
        slot(week=7),
    ]
    cola = order(ads={30: 4}, last_day=(8, 7), barred_shows=frozenset({"Film"}), max_per_airing=1, category="Drinks")
    case = case_of(breaks, cola, order("Tea", {30: 1}, category="Drinks"), order("Van", {30: 1}))
    (left_out,) = explain_unplaced(case, [spot(), spot(of="Tea", week=5), spot(of="Van", week=6)])
    return left_out


def test_each_break_counts_under_one_obstacle(crowded):
    assert (crowded.request, crowded.seconds, crowded.count, crowded.breaks.competitors) == ("Cola", 30, 3, ("Tea",))
    assert crowded.breaks.obstacles == dict.fromkeys(Obstacle, 1)


def test_a_reason_names_nobody_unless_asked_to(crowded):
    assert crowded.reason().startswith("Of the 10 breaks in its dates, 1 has already aired, ")
    assert "1 holds a competitor, " in crowded.reason()
    assert "Tea" not in crowded.reason()
    assert "1 holds a competitor (Tea Ltd)" in crowded.reason({"Tea": "Tea Ltd", "Van": "Van Ltd"})


def test_dates_that_hold_no_break():
    (left_out,) = explain_unplaced(case_of([slot()], order(weeks=frozenset({2}))), [])
    assert left_out.reason() == "No break falls in its weeks and dates."


def test_a_complete_plan_needs_no_reasons():
    gift = spot(number=2, seconds=15, make_good=True)
    case = case_of([slot(), slot(number=2)], order(ads={30: 1}, pinned=(gift,)))
    assert explain_unplaced(case, [spot(), gift]) == []


def test_a_break_is_called_open_exactly_when_the_check_would_let_the_ad_in():
    open_breaks = 0
    for seed in range(40):
        case = tiny_case(seed, full=True)
        pins = [pin for request in case.requests for pin in request.pinned]
        spots = list(dict.fromkeys([*pins, *best_plan(case).spots[::2]]))
        for ads in explain_unplaced(case, spots):
            tries = [spot(*item.place, of=ads.request, seconds=ads.seconds) for item in case.breaks]
            fitting = sum(not any(broken_rules(case, [*spots, extra])) for extra in tries)
            assert ads.breaks.count(Obstacle.NONE) == fitting
            open_breaks += fitting
    assert open_breaks > 20
