"""Planning for profit on cases too large for brute force."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.make_harsh import make_harsh
from benchmarks.make_market import make_market
from engine.appraisal import appraise
from engine.case import ScatterStep
from engine.case_file import parse_case
from engine.check import plan_faults
from engine.search.base.encoding import appraised_cost
from engine.search.base.incumbent import Incumbent
from engine.search.relaxation.branching import branch_and_bound
from engine.search.relaxation.column_generation import Relaxation
from engine.solve import solve
from tests.engine.by_hand import case_of, order, slot
from tests.engine.search.stages import anneal, begin, endless, judge, relax


def solved(case, **options):
    result = solve(case, **options)
    assert plan_faults(case, result.plan) == []
    return result


@cache
def planned_month():
    case = parse_case(make_market("month", seed=3, demand=0.7))
    return case, solved(case, threads=1, work_limit=2)


def deal(name, target, price):
    return order(name, {}, lengths={30: 1.0}, target=target, service_level=0.5, price=price, optional=True)


def test_a_market_comes_near_its_ceiling():
    _, result = planned_month()
    assert result.unplaced_seconds == 0
    assert 0 <= result.plan.gap < 0.015


@pytest.mark.parametrize("required", [0.5, 1.0])
def test_the_engine_beats_the_plan_that_a_harsh_case_was_made_around(required):
    document, known = make_harsh("month", required=required)
    result = solved(parse_case(document), threads=1, work_limit=2)
    assert result.unplaced_seconds == 0
    assert result.plan.profit > known.profit


def test_the_best_two_of_four_bids_for_the_same_units_are_taken():
    breaks = [slot(week=week, number=number, sd=0) for week in range(1, 28) for number in range(1, 5)]
    bids = [deal(name, 108_000, price) for name, price in zip("ABCD", (3e6, 4e6, 2e6, 3.5e6), strict=True)]
    plan = solved(case_of(breaks, *bids, objective="profit"), threads=1, work_limit=2).plan
    assert {spot.request for spot in plan.spots} == {"B", "D"}
    assert plan.profit == pytest.approx(7.5e6)


def test_chords_charge_the_relaxation_for_a_scatter_corner_between_whole_ads():
    curve = (ScatterStep(0.25, 1.0), ScatterStep(0.75, 0.0))
    case = case_of([slot(price=800), slot(number=2, price=800)], objective="profit", scatter=curve)
    case = replace(case, requests=tuple(order(name, {30: 1}, price=0) for name in "ABC"))
    problem, where, rng = begin(case)
    assert problem.most_profit - relax(problem, where, rng, 6, 0)[-1].bound == pytest.approx(400, abs=0.1)


def test_branching_lowers_the_ceiling_where_half_a_deal_would_fill_the_room():
    breaks = [slot(number=number, seconds=30, sd=0) for number in range(1, 7)]
    case = case_of(breaks, deal("A", 4000, 500), deal("B", 4000, 400), objective="profit")
    problem, where, rng = begin(case)
    relaxation, incumbent = (
        Relaxation(problem, endless(), rng),
        Incumbent(problem, where, appraised_cost(case, problem, where)),
    )
    root = [relaxation.improve(where, 0) for _ in range(6)][-1]
    leaf = branch_and_bound(relaxation, root, incumbent, 1e9)
    assert problem.most_profit - root.bound == pytest.approx(700, abs=1)
    assert 500 <= problem.most_profit - incumbent.bound(incumbent.best) < 510
    assert leaf.taken.tolist() == [True, False]


def test_threads_that_move_ads_at_once_keep_every_rule():
    case, _ = planned_month()
    problem, start, rng = begin(case)
    where = problem.legal(anneal(problem, start, rng, 0.3, threads=3, taken=np.arange(problem.choice_count) < 3))
    judge(case, problem, where)
    assert problem.taken(where).any()
    assert appraised_cost(case, problem, where) < appraised_cost(case, problem, start)


def test_planning_again_takes_a_new_deal_that_pays_and_moves_little():
    case, before = planned_month()
    newcomer = replace(deal("New", 3e6, 5e5), demographic="A18-49")
    result = solved(
        replace(case, requests=(*case.requests, newcomer)), threads=1, work_limit=2, start=before.plan.spots
    )
    assert any(spot.request == "New" for spot in result.plan.spots)
    assert result.plan.profit > before.plan.profit
    assert result.moved < 0.05 * len(before.plan.spots)


def test_a_resumed_search_keeps_its_profit_and_its_ceiling():
    case, before = planned_month()
    plan = solved(case, threads=1, work_limit=0.05, resume=before.plan).plan
    assert plan.profit >= before.plan.profit - 0.01
    assert plan.ceiling <= before.plan.ceiling + 0.01


def test_every_report_states_what_its_plan_earns():
    (case, _), reports = planned_month(), []
    solved(case, time_limit=1.2, threads=2, on_progress=reports.append)
    for report in reports:
        appraisal = appraise(case, report.plan().spots)
        assert (report.profit, report.cost) == pytest.approx((appraisal.profit, appraisal.cost.total), abs=0.01)
        assert report.bound is None
        assert report.ceiling >= report.profit


def test_a_run_with_no_time_to_search_says_so():
    case, planned = planned_month()
    assert planned.searched
    assert not solved(case, time_limit=1e-6).searched
