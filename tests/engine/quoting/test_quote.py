from dataclasses import replace
from statistics import NormalDist

import pytest

from engine.analysis.reasons.context import Cause
from engine.appraisal import appraise
from engine.check import broken_rules
from engine.quoting.offers import unmet_goals
from engine.quoting.quote import load_search, quote
from engine.search import precompile
from tests.engine.brute_force import best_plan, every_choice
from tests.engine.by_hand import case_of, order, slot, spot
from tests.engine.tiny_cases import tiny_case

ONE_DEVIATION = NormalDist().cdf(1)
BREAKS = [
    *(slot(week=week, number=number, price=500) for week in (1, 2, 3) for number in (1, 2, 3)),
    *(slot("Film", week, mean=3000, sd=300, price=2000) for week in (1, 2, 3)),
    *(slot("Quiz", week, mean=2500, sd=300, price=1500) for week in (1, 2, 3)),
]
SOLD = (
    order("Van", {60: 2}, pinned=(spot(of="Van", seconds=60), spot("Film", of="Van", seconds=60))),
    order("Tea", {30: 1}, category="Drinks", pinned=(spot(number=2, of="Tea"),)),
)


def unmet(spots, **terms):
    """What is said of these spots for Cola, beside what is sold."""
    case = case_of(BREAKS, order(**{"ads": {30: len(spots)}, "category": "Drinks"} | terms), *SOLD)
    assert not list(broken_rules(case, [*spots, *SOLD[0].pinned, *SOLD[1].pinned]))
    return unmet_goals(case, "Cola", spots, "${:,.0f}".format)


def test_a_quote_keeps_out_of_what_is_sold_and_away_from_competitors():
    request = order(ads={30: 3}, weeks=frozenset({1}), category="Drinks")
    result = quote(case_of(BREAKS, request, *SOLD), "Cola", time_limit=0.15)
    assert set(result.outcome.spots) == {spot(number=3), spot("Quiz")}
    (ads,) = result.unmet
    assert (ads.subject, ads.wanted, ads.quoted, ads.nearest) == (
        "Ads of 30 s",
        "3",
        "2",
        "Order 2, or open more weeks or shows.",
    )
    assert ads.reason.endswith("2 are sold out and 1 holds a competitor.")


def test_a_quote_for_which_nothing_is_left():
    request = order(weeks=frozenset({9}), target=1000, service_level=0.9, week_goals={9: 2}, week_basis="audience")
    result = quote(case_of(BREAKS, request, *SOLD), "Cola", time_limit=0.15)
    assert (result.outcome.spots, result.outcome.chance) == ((), 0)
    assert [goal.subject for goal in result.unmet] == ["Ads of 30 s", "Target audience"]


@pytest.mark.parametrize("seed", range(12))
def test_a_quote_is_the_best_plan_beside_the_pins(seed):
    case = tiny_case(seed, full=True)
    spots = best_plan(case).spots
    others = []
    for other in case.requests[1:]:
        pins = tuple(item for item in spots if item.request == other.id)
        lengths = [pin.seconds for pin in pins if not pin.make_good]
        others.append(order(other.id, {n: lengths.count(n) for n in lengths}, category=other.category, pinned=pins))
        others[-1] = replace(others[-1], demographic=other.demographic, penalties={"premium": 0})
    case = replace(case, requests=(case.requests[0], *others))
    outcome, best = quote(case, "R1", time_limit=0.15).outcome, best_plan(case)
    assert (outcome.unplaced_seconds, outcome.cost.total) == pytest.approx((best.unplaced_seconds, best.cost))


def test_goals_that_are_met_are_not_listed():
    goals = {"week_goals": {2: 1}, "show_goals": {"Film": 0}, "budget": 500}
    assert unmet([spot(week=2)], target=900, service_level=ONE_DEVIATION, **goals) == []


def test_a_week_without_room_says_what_took_it_and_where_there_is_some():
    (goal,) = unmet([spot(number=3), spot("Quiz"), spot(week=2), spot(week=3)], week_goals={1: 4})
    assert goal == (
        *("Week 1", "4 ads", "2 ads", Cause.SOLD_OUT),
        "Of the 5 breaks in this week, 2 already hold one of its ads, 2 are sold out and 1 holds a competitor.",
        "At most 2 ads here. Week 2 is the nearest week with room for the other 2.",
        True,
    )


def test_a_show_without_room_offers_the_one_most_like_it():
    (goal,) = unmet([spot("Film", 2), spot("Film", 3), spot(week=2)], show_goals={"Film": 3})
    assert goal.nearest == "At most 2 ads here. Quiz is the closest in audience with room for the other 1."


def test_the_limit_per_airing_is_named():
    (goal,) = unmet(
        [spot(week=2), spot("Quiz")], weeks=frozenset({1, 2}), max_per_airing=1, show_goals={"News": 3}, ads={30: 3}
    )[1:]
    assert "2 would pass its limit per airing" in goal.reason


def test_fractions_are_one_entry():
    (goal,) = unmet([spot(week=2), spot(week=3), spot(week=3, number=2)], week_goals={2: 1.5, 3: 1.5})
    assert (goal.subject, goal.cause, goal.nearest) == (
        "Week 2 and 1 more week",
        Cause.ROUNDING,
        "Round the goals to whole ads.",
    )


def test_goals_that_add_up_to_more_than_the_order():
    (goal,) = unmet([spot(week=2)], show_goals={"News": 1, "Film": 1})
    assert goal.cause == Cause.ORDER
    assert goal.reason == "The show goals add up to 2 ads, and 1 can be placed. Some goal has to fall short."


def test_ads_that_no_goal_wants_have_to_go_somewhere():
    (goal,) = unmet([spot(week=2), spot("Quiz", 2)], weeks=frozenset({2}), week_goals={2: 1})
    assert (goal.cause, goal.nearest) == (Cause.ORDER, "Ask for 2 ads here, or order fewer ads.")


def test_a_goal_given_up_for_another_is_called_that():
    (goal,) = unmet([spot(week=2), spot(week=3)], show_goals={"Film": 1, "Quiz": 1}, budget=1000)
    assert (goal.cause, goal.nearest) == (Cause.TRADE_OFF, "Ask for 0 in Film and 0 in Quiz.")
    assert goal.reason.endswith("without a greater cost to the budget.")


def test_a_target_out_of_reach_offers_a_guarantee_a_service_level_and_more_ads():
    (goal,) = unmet([spot("Film", 2), spot("Film", 3)], target=6000, service_level=ONE_DEVIATION)
    assert goal.reason == "Even in the largest breaks that it may use, its ads come to at most 5,400 safe viewers."
    assert goal.nearest == (
        "Guarantee 5,400 viewers, keep the target at a service level of 50% or add about 1 ad for about $2,000 more."
    )


def test_a_target_given_up_for_the_budget():
    (goal,) = unmet([spot(week=2)], target=2700, service_level=ONE_DEVIATION, budget=500)
    assert goal.reason.endswith("without a greater cost to the budget.")


def test_a_target_that_needs_fewer_ads():
    (goal,) = unmet([spot(week=2), spot(week=3)], target=800, service_level=ONE_DEVIATION)
    assert goal.nearest == "Guarantee 1,800 viewers, or order about 1 fewer."
    assert not goal.is_a_miss


def test_cutting_ads_for_the_budget_says_what_is_left_of_the_guarantee():
    (goal,) = unmet([spot(week=2), spot(week=3)], budget=800, target=1800, service_level=ONE_DEVIATION)
    assert goal.nearest == "Raise the budget to $1,000, or cut about 1 ad and guarantee about 900 viewers."


def test_a_show_that_is_off_air_in_these_weeks_is_still_compared_by_its_audience():
    breaks = [*BREAKS, slot("Final", 9, mean=3100, sd=300)]
    case = case_of(breaks, order(ads={30: 1}, weeks=frozenset({2}), show_goals={"Final": 1}))
    (goal,) = unmet_goals(case, "Cola", [spot(week=2)], str)
    assert goal.nearest == "Nothing fits here. Film is the closest in audience with room for 1."


def test_room_that_the_schedule_leaves_unused_is_owned_up_to():
    (goal,) = unmet([spot("Film", 2), spot(week=3), spot(week=2)], show_goals={"Film": 3})
    assert "Room for 1 ad more is left unused" in goal.reason


def test_weeks_that_miss_for_one_reason_share_an_entry():
    spots = [spot(week=2), spot("Quiz", 2), spot(week=3), spot("Quiz", 3)]
    (goal,) = unmet(spots, weeks=frozenset({2, 3}), week_goals={2: 1, 3: 1})
    assert goal.nearest == "Ask for 2 in Week 2 and 2 in Week 3, or order fewer ads."


def test_loading_the_search_runs_every_part_in_this_process(monkeypatch):
    loaded = []
    monkeypatch.setattr(precompile, "compile_here", loaded.append)
    load_search.__wrapped__()
    assert loaded == list(precompile.PARTS)


def test_a_budget_that_the_cheapest_breaks_exceed():
    (goal,) = unmet([spot(week=2), spot(week=3)], budget=800)
    assert (
        goal.reason
        == "Even in the cheapest breaks that it may use, its ads come to at least $1,000. It orders too many."
    )
    assert goal.nearest == "Raise the budget to $1,000, or cut about 1 ad."


def test_no_plan_meets_a_goal_that_is_blamed_on_the_inventory():
    blamed = set()
    for seed in range(150):
        case = tiny_case(seed, full=True)
        case = replace(case, requests=case.requests[:1], conflicts=())
        request = case.requests[0]
        outcomes = [appraise(case, choice.spots).requests["R1"] for choice in every_choice(case, request)]
        complete = [outcome for outcome in outcomes if not outcome.unplaced]
        for goal in unmet_goals(case, "R1", best_plan(case).spots, str):
            if not goal.reason.startswith("Even"):
                continue
            if goal.subject == "Target audience":
                assert all(outcome.safe < request.target for outcome in outcomes)
            elif goal.subject == "Budget" and not best_plan(case).unplaced_seconds:
                assert all(outcome.is_over_budget for outcome in complete)
            elif goal.subject in request.show_goals:
                assert all(outcome.shows[goal.subject].short for outcome in outcomes)
            blamed.add(goal.subject)
    assert blamed >= {"Target audience", "Budget", "A", "B"}
