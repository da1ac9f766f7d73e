"""Goals that the inventory cannot meet. Each week has 10 breaks of News, 3 of Drama and 3 of Film."""

import pytest

from inventory.models import Break
from requests_app.capacity import goal_warnings


@pytest.fixture
def warnings(form_with, shows):
    def of(drama="", **fields):
        form = form_with(**{"no_guarantee": "on", f"show_{shows['Drama'].pk}": drama} | fields)
        return [warning.text for warning in goal_warnings(form.typed(), form.shows)]

    return of


def test_seven_ads_in_a_show_with_six_breaks(warnings):
    assert warnings(drama=6, hiatus=[3, 4]) == []
    assert warnings(drama=7, hiatus=[3, 4]) == ["Drama: 7 ads wanted, but it has only 6 breaks for this request."]


def test_dates_count_to_the_day(warnings):
    assert warnings(drama=10, starts_on="2027-09-07") == []
    assert "only 9 breaks" in warnings(drama=10, starts_on="2027-09-08")[0]


def test_dark_weeks_and_the_cap_per_airing_take_breaks_away(warnings):
    assert "only 3 breaks" in warnings(drama=4, week_1=100)[0]
    assert "only 4 breaks for this request, at 1 per airing" in warnings(drama=5, max_per_airing=1)[0]


def test_goals_are_compared_in_units(warnings):
    assert warnings(drama=20, length_seconds_1=60) == []
    assert "12 breaks for this request, enough for 6 units" in warnings(drama=7, length_seconds_1=15, ad_count=20)[0]


def test_a_week_with_too_few_breaks(warnings):
    assert warnings(ad_count=34, week_2=50) == ["Week 2: 17 ads wanted, but it has only 16 breaks for this request."]
    assert warnings(ad_count=34, week_2=50, budget="1m", week_basis="spend") == []


def test_more_ads_than_breaks(warnings):
    assert warnings(ad_count=64) == []
    assert warnings(ad_count=65) == ["65 ads ordered, but these terms leave only 64 breaks."]


def test_ads_too_long_for_any_break(warnings):
    assert "room for 150 seconds" in warnings(length_seconds_1=150)[0]
    assert "5 ads of 150 seconds or more" in warnings(length_amount_1=50, length_seconds_2=150, length_amount_2=50)[0]


def test_aired_and_unmeasured_breaks_do_not_count(warnings):
    Break.objects.filter(airing__week=1).update(aired=True)
    Break.objects.filter(airing__week=2).update(audience={"W25-54": [1, 0]})
    assert warnings(week_1=10, week_2=10, week_3=10) == [
        "Week 1: 1 ad wanted, but it has no open breaks.",
        "Week 2: 1 ad wanted, but it has no open breaks.",
    ]


def test_a_target_beyond_the_best_breaks(warnings):
    # Ten breaks of Drama: 10 × (2,000 − 1.645 × 200).
    assert warnings(no_guarantee="", target=16_710) == []
    assert "at most 16,710 viewers" in warnings(no_guarantee="", target=16_712)[0]


def test_a_budget_below_the_cheapest_breaks(warnings):
    assert warnings(budget=5000) == []
    assert "10 ads cost $5,000" in warnings(budget=4999)[0]


@pytest.mark.parametrize("name", ["1849", 'Men "urban"', "P18–49, 100% [a.b]", "Kadın\\Erkek"])
def test_no_name_of_a_demographic_causes_a_false_warning(season, warnings, name):
    season.demographics.create(name=name)
    Break.objects.update(audience={name: [1000, 0]})
    assert warnings(demographic=name, no_guarantee="", target=10_000) == []
    assert "only 64 breaks" in warnings(demographic=name, ad_count=65)[0]


def test_weeks_that_have_all_aired_are_not_blamed_on_the_estimates(warnings):
    Break.objects.filter(airing__week=1).update(aired=True)
    assert warnings(week_1=100) == ["Every break of its weeks has aired."]
