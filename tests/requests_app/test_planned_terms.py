"""Every term typed in the form reaches the case, and changes the plan as it should.

A week has ten breaks of News (1,000 ± 100 viewers, $500), three of Drama (2,000 ± 200, $1,200, on Tuesday)
and three of Film (1,500 ± 300, $800, on Saturday).
"""

from collections import Counter
from datetime import date

import pytest

from engine.appraisal import appraise
from engine.check import plan_faults
from engine.solve import solve
from planning.cases.building import build_case
from requests_app.options import exercise_option
from requests_app.services import withdraw_request

# At a 50% service level, the safe audience is the expected one. Only Drama brings 2,000 an ad.
FOUR_IN_DRAMA = {"ad_count": 4, "target": 8000, "service_level": 50}


@pytest.fixture
def plan_season(season):
    def plan():
        case = build_case(season)
        found = solve(case, time_limit=60, work_limit=0.05, threads=1).plan
        assert plan_faults(case, found) == []
        return appraise(case, found.spots).requests

    return plan


@pytest.fixture
def planned(enter, plan_season):
    """Plans the typed request as the season's only one."""

    def plan(**fields):
        request = enter(**fields)
        result = plan_season()[request.code]
        withdraw_request(request, user=None)
        return result

    return plan


def by_show(result):
    return Counter(spot.place.show for spot in result.spots)


def by_week(result):
    return Counter(spot.place.week for spot in result.spots)


def test_number_of_ads(planned):
    assert len(planned(ad_count=7, no_guarantee="on").spots) == 7


def test_target(planned):
    assert by_show(planned(**FOUR_IN_DRAMA)) == {"Drama": 4}
    assert by_show(planned(**FOUR_IN_DRAMA | {"target": 4000})) == {"News": 4}


def test_demographic(planned):
    assert by_show(planned(**FOUR_IN_DRAMA | {"target": 4000, "demographic": "W25-54"})) == {"Drama": 4}


def test_service_level(planned):
    assert by_show(planned(ad_count=1, target=1500, service_level=50)) == {"Film": 1}
    assert by_show(planned(ad_count=1, target=1500, service_level=99)) == {"Drama": 1}


def test_budget(planned):
    low_cost_of_missing = {"ad_count": 1, "target": 1760, "service_level": 50}
    assert by_show(planned(**low_cost_of_missing)) == {"Drama": 1}
    assert by_show(planned(**low_cost_of_missing, budget=800)) == {"Film": 1}


def test_cpm(planned):
    assert by_show(planned(**FOUR_IN_DRAMA | {"target": "", "budget": 4800, "cpm": 600})) == {"Drama": 4}
    assert by_show(planned(**FOUR_IN_DRAMA | {"target": "", "budget": 4800, "cpm": 1200})) == {"News": 4}


def test_suggested_ads_meet_the_target(planned):
    result = planned(ad_count="", target=20_000, service_level=99)
    assert result.chance == pytest.approx(0.99, abs=0.003)


def test_no_guarantee(planned):
    result = planned(ad_count=1, target="1m", no_guarantee="on")
    assert (result.chance, result.cost.total) == (None, 0)


def test_lengths(planned):
    mix = {"length_amount_1": 50, "length_seconds_2": 15, "length_amount_2": 50}
    result = planned(**FOUR_IN_DRAMA | mix | {"target": 6000})
    assert Counter(spot.seconds for spot in result.spots) == {15: 2, 30: 2}
    assert by_show(result) == {"Drama": 4}


def test_dates(planned):
    result = planned(ad_count=20, no_guarantee="on", starts_on="2027-09-10", ends_on="2027-09-14")
    assert {(spot.place.week, spot.place.day) for spot in result.spots} == {(1, 5), (1, 6), (2, 1), (2, 2)}


def test_week_percentages(planned):
    weeks = by_week(planned(no_guarantee="on", week_1=70, week_2=0, week_3=10))
    assert weeks == {1: 7, 3: 1, 4: 2}


def test_dark_weeks(planned):
    result = planned(ad_count=20, no_guarantee="on", week_2=100)
    assert (by_week(result), result.unplaced_ads) == ({2: 16}, 4)


def test_whole_week_goals_cost_no_penalty(planned):
    assert planned(ad_count=3, no_guarantee="on", week_1=50, week_2=50).cost.total == 0.5 * (1500 + 1400)
    assert planned(ad_count=3, no_guarantee="on", week_goal_unit="units", week_1=2, week_2=1).cost.total == 0


def test_weeks_weighted_by_audience(planned):
    deal = {"ad_count": 3, "target": 4000, "service_level": 50, "week_1": 50, "week_2": 50}
    assert planned(**deal).cost.total > 0
    result = planned(**deal, week_basis="audience")
    assert result.cost.total == pytest.approx(0, abs=1e-6)
    assert by_show(result) == {"Drama": 1, "News": 2}


def test_weeks_weighted_by_spend(planned):
    deal = {"ad_count": 2, "no_guarantee": "on", "budget": 2000, "week_1": 70, "week_2": 30}
    assert planned(**deal).cost.total == pytest.approx(0.4 * (1500 + 1400))
    result = planned(**deal, week_basis="spend")
    assert {(spot.place.show, spot.place.week) for spot in result.spots} == {("Drama", 1), ("News", 2)}
    assert result.weeks[1].planned / result.weeks[2].planned == pytest.approx(1200 / 500)


def test_hiatus(planned):
    assert by_week(planned(ad_count=40, no_guarantee="on", hiatus=[2, 3])) == {1: 16, 4: 16}


@pytest.mark.parametrize(("unit", "film", "news"), [("units", 8, 0), ("percent", 80, 0)])
def test_show_goals(planned, shows, unit, film, news):
    goals = {f"show_{shows['Film'].pk}": film, f"show_{shows['News'].pk}": news}
    assert by_show(planned(no_guarantee="on", show_goal_unit=unit, **goals)) == {"Film": 8, "Drama": 2}


def test_barred_shows(planned, shows):
    assert by_show(planned(**FOUR_IN_DRAMA, barred=[shows["Drama"].pk])) == {"Film": 4}


def test_dayparts(planned):
    assert by_show(planned(**FOUR_IN_DRAMA, dayparts=["early_fringe"])) == {"News": 4}


def test_most_ads_in_one_airing(planned):
    deal = {"ad_count": 3, "target": 6000, "service_level": 50, "week_1": 100}
    assert by_show(planned(**deal)) == {"Drama": 3}
    assert by_show(planned(**deal, max_per_airing=1)) == {"Drama": 1, "Film": 1, "News": 1}


@pytest.mark.parametrize(
    ("first", "second", "shared"),
    [({}, {}, 3), ({"category": "Drinks"}, {"category": "drinks"}, 0), ({"competitors": "Fizz"}, {}, 0)],
    ids=["no rivalry", "category", "competitors"],
)
def test_rivals(enter, plan_season, first, second, shared):
    deal = {"ad_count": 3, "target": 6000, "service_level": 50, "week_1": 100}
    enter(**deal, **first)
    enter(**deal, **second, client="Fizz")
    cola, fizz = ({spot.place for spot in result.spots} for result in plan_season().values())
    assert len(cola & fizz) == shared


def test_option(enter, plan_season):
    request = enter(no_guarantee="on", option_cut_1=50, option_deadline_1="2027-08-01")
    exercise_option(request.options.get(), -40, user=None, today=date(2027, 8, 1))
    assert len(plan_season()[request.code].spots) == 6


def test_only_submitted_requests_are_planned(enter, plan_season):
    submitted, _, withdrawn = enter(), enter(submit=False), enter()
    withdraw_request(withdrawn, user=None)
    assert list(plan_season()) == [submitted.code]
