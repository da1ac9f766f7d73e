from statistics import NormalDist

import pytest

from engine.case import PAPER_RISK, Risk
from engine.quoting.suggest import split_ads, suggest_ads
from tests.engine.by_hand import order, slot

ONE_DEVIATION = NormalDist().cdf(1)
NEWS = [slot(week=week, number=number, price=500) for week in range(1, 21) for number in (1, 2)]
FILM = [slot("Film", week, mean=3000, sd=0, price=2000) for week in range(1, 11)]


def suggested(breaks, risk=PAPER_RISK, mix=None, scale_show_goals=True, **terms):
    request = order(**{"ads": {30: 10}, "service_level": ONE_DEVIATION} | terms)
    suggestion = suggest_ads(request, breaks, risk, mix or {30: 1}, scale_show_goals=scale_show_goals)
    return suggestion and suggestion.ads


@pytest.mark.parametrize(("target", "ads"), [(9000, 10), (9001, 11), (1, 1)])
def test_the_fewest_ads_that_meet_the_target_at_the_service_level(target, ads):
    assert suggested(NEWS, target=target) == {30: ads}


def test_independent_errors_need_fewer_ads():
    assert suggested(NEWS, target=24_500) == {30: 28}
    assert suggested(NEWS, Risk(break_=1), target=24_500) == {30: 25}


def test_without_a_target_it_is_what_the_budget_buys():
    assert suggested(NEWS, budget=5400) == {30: 10}


def test_lengths_count_in_units():
    assert suggested(NEWS, mix={15: 50, 60: 50}, target=9000) == {15: 4, 60: 4}


def test_the_goals_and_the_limits_say_which_breaks_count():
    assert suggested(NEWS + FILM, target=27_000, barred_shows=frozenset({"News"})) == {30: 9}
    assert suggested(NEWS + FILM, target=27_000, show_goals={"Film": 0}) == {30: 30}
    assert suggested(NEWS + FILM, target=27_000, week_goals={15: 10}) == {30: 30}


def test_show_goals_scale_with_the_ads_unless_they_are_counts():
    assert suggested(NEWS + FILM, target=39_000, show_goals={"Film": 5}) == {30: 20}
    assert suggested(NEWS + FILM, target=24_000, show_goals={"Film": 5}, scale_show_goals=False) == {30: 15}


@pytest.mark.parametrize(
    ("breaks", "terms"),
    [
        (NEWS, {}),
        (NEWS, {"budget": 499}),
        ([slot()], {"budget": 500}),
        ([slot(sd=2000)], {"target": 10}),
        (NEWS, {"target": 10, "weeks": frozenset({30})}),
    ],
)
def test_no_number_would_do(breaks, terms):
    assert suggested(breaks, **terms) is None


def test_a_split_adds_up():
    assert split_ads(10, {15: 1, 30: 1, 60: 1}) == {15: 4, 30: 3, 60: 3}
    assert split_ads(1, {15: 20, 30: 80}) == {30: 1}
