from collections import defaultdict
from dataclasses import replace
from math import sqrt
from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from engine.appraisal import Cost, Goal, appraise
from engine.case import PAPER_RISK, Risk
from engine.check import plan_faults
from engine.paper_cases import paper_case, published_plan
from tests.engine.by_hand import RATES, case_of, order, slot, spot
from tests.engine.tiny_cases import RISKS, perfect_case

TWO_DEVIATIONS = NormalDist().cdf(2)
BREAKS = [
    slot(price=500),
    slot(number=2, price=500),
    slot(week=2, price=500),
    slot("Film", week=2, mean=3000, sd=400, price=2000, premium=600),
]
SPOTS = [spot(), spot("Film", week=2)]  # 4,000 viewers, give or take 500, for 2,500


def appraised(request, spots=SPOTS, **terms):
    return appraise(case_of(BREAKS, request, **terms), spots).requests["Cola"]


@pytest.mark.parametrize(
    ("terms", "cost"),
    [
        ({}, Cost()),
        ({"target": 3100, "service_level": TWO_DEVIATIONS}, Cost(audience_short=200)),
        ({"target": 2900, "service_level": TWO_DEVIATIONS}, Cost(audience_over=100)),
        ({"target": 4000, "service_level": 0.5}, Cost()),
        ({"week_goals": {1: 1.5, 3: 1}}, Cost(week_short=150)),
        ({"week_goals": {1: 0}}, Cost(week_over=70)),
        ({"show_goals": {"News": 2, "Film": 0.5}}, Cost(show_short=300, show_over=100)),
        ({"budget": 2000}, Cost(budget_over=500)),
        ({"budget": 3000}, Cost()),
        ({"budget": 3000, "penalties": {"budget_short": 0.1}}, Cost(budget_short=50)),
        ({"penalties": {"premium": 0.5}}, Cost(premium=300)),
        ({"week_goals": {1: 2, 2: 0}, "penalties": {"week_short": 9}}, Cost(week_short=9, week_over=70)),
    ],
)
def test_each_term(terms, cost):
    assert appraised(order(**terms)).cost == approx(cost)


def test_a_spot_counts_by_its_length():
    part = appraised(order(ads={15: 1, 60: 1}), [spot(seconds=15), spot("Film", week=2, seconds=60)])
    assert (part.expected, part.spread, part.price, part.premium, part.placed_units) == approx(
        (6500, 850, 4250, 1200, 2.5)
    )
    assert part.shows["Film"] == Goal(wanted=None, planned=2, ads=1, units=2, cost=0)


def test_weeks_by_audience_compare_shares_of_what_the_plan_achieves():
    part = appraised(order(target=2000, service_level=0.5, week_basis="audience", week_goals={1: 1, 2: 1}))
    assert part.weeks == {1: Goal(2, 1, 1, 1, 100), 2: Goal(2, 3, 1, 1, 70)}


def test_weeks_by_spend_compare_shares_of_what_the_plan_achieves():
    part = appraised(order(budget=5000, week_basis="spend", week_goals={1: 1, 2: 1}))
    assert (part.weeks[1].short, part.weeks[2].over) == approx((0.3, 0.3))


@pytest.mark.parametrize(
    ("risk", "variance"),
    [
        (PAPER_RISK, 700**2),
        (Risk(show=1), 300**2 + 400**2),
        (Risk(airing=1), 200**2 + 100**2 + 400**2),
        (Risk(break_=1), 3 * 100**2 + 400**2),
        (Risk(season=0.5, show=0.5), (700**2 + 500**2) / 2),
    ],
)
def test_errors_add_up_within_each_group(risk, variance):
    spots = [spot(*item.place) for item in BREAKS]
    assert appraised(order(ads={30: 4}), spots, risk=risk).spread == approx(sqrt(variance))


def test_a_make_good_counts_toward_audience_and_nothing_else():
    gift = spot("Film", week=2, make_good=True)
    request = order(pinned=(gift,), week_goals={2: 0}, show_goals={"Film": 0}, budget=500)
    part = appraised(request, [spot(), gift], penalties=replace(RATES, premium=1))
    assert (part.expected, part.price, part.cost.total, part.unplaced) == (4000, 500, 0, {30: 1})


def test_cpm_is_on_the_guarantee():
    part = appraised(order(target=2000, service_level=0.9))
    assert (part.cpm, part.expected_cpm) == (1250, 625)
    assert (appraised(order()).cpm, appraised(order()).chance) == (None, None)


def test_a_certain_audience_meets_its_target_or_does_not():
    assert appraised(order(target=1, service_level=0.9), []).chance == 0
    measured = case_of([slot(sd=0)], order(target=1000, service_level=0.9))
    assert appraise(measured, [spot()]).requests["Cola"].chance == 1


def test_what_is_left_for_scatter_leaves_out_aired_breaks():
    whole = appraise(case_of([*BREAKS, slot(week=3, price=900, aired=True)], order(ads={30: 3, 15: 1})), SPOTS)
    assert (whole.price, whole.premium, whole.unplaced_ads, whole.unplaced_seconds) == (2500, 600, 2, 45)
    assert (whole.scatter_seconds, whole.scatter_price, whole.scatter_premium) == (180, 4500, 600)


@pytest.mark.parametrize(("name", "cost"), [("5.1-free", 9323.38), ("5.1-rivals", 9102.97), ("5.2", 145632.91)])
def test_the_published_plans_are_sound_and_cost_what_is_stated(name, cost):
    case, plan = paper_case(name), published_plan(name)
    assert plan_faults(case, plan) == []
    assert appraise(case, plan.spots).cost.total == approx(cost, abs=0.01)


def test_the_week_and_show_penalties_of_the_published_plan_of_5_2():
    cost = appraise(paper_case("5.2"), published_plan("5.2").spots).cost
    assert cost.week_short + cost.week_over + cost.show_short + cost.show_over == approx(67_500)


@pytest.mark.parametrize("risk", RISKS)
def test_simulated_audiences_meet_the_target_as_often_as_stated(risk):
    """Draws a shock for the season, each show, each airing and each break, and never uses the formula."""
    draws = 100_000
    case, spots = perfect_case(3, requests=2, full=True)
    case = replace(case, risk=risk)
    breaks = {item.place: item for item in case.breaks}
    rng = np.random.default_rng(1)
    shocks = defaultdict(lambda: rng.standard_normal(draws))
    for part in appraise(case, spots).requests.values():
        delivered = np.zeros(draws)
        for _, place, seconds, _ in part.spots:
            levels = [
                (risk.season, "season"),
                (risk.show, place.show),
                (risk.airing, place.airing),
                (risk.break_, place),
            ]
            mean, sd = breaks[place].audience[part.request.demographic]
            delivered += seconds / 30 * (mean + sd * sum(sqrt(share) * shocks[group] for share, group in levels))
        assert np.mean(delivered >= part.request.target) == approx(part.chance, abs=0.006)
        assert np.mean(delivered >= part.safe) == approx(part.request.service_level, abs=0.006)
        assert np.mean(delivered >= part.safe_at(0.9)) == approx(0.9, abs=0.006)
