"""The cases for profit, and the baselines, which must solve the same problem as the engine."""

import hashlib
import io
import json
import time
from collections import Counter
from dataclasses import replace

import pytest

from benchmarks.baseline import Attempt, earn_at_the_desk, earn_with_highs
from benchmarks.desk import settled
from benchmarks.make_harsh import make_harsh
from benchmarks.make_market import make_market
from benchmarks.profit import Run, table
from benchmarks.profit_program import fits_the_program
from engine.appraisal import appraise
from engine.case_file import parse_case
from engine.check import plan_faults
from salesplan_site.solve_display import ProgressLog
from tests.engine.brute_force import best_plan
from tests.engine.by_hand import case_of, order, slot, spot
from tests.engine.tiny_markets import tiny_market


def attempt_at(case, seconds):
    now = time.monotonic()
    return Attempt(case=case, started=now, deadline=now + seconds, seed=0, threads=1, log=ProgressLog(io.StringIO()))


def deal(name, price, target=2000, **terms):
    return order(name, {}, lengths={30: 1}, price=price, target=target, service_level=0.5, optional=True, **terms)


@pytest.mark.parametrize(("recipe", "digest"), [(["month"], "b9322fa5cfc3"), (["quarter", 7, 2.0], "78a6c153983b")])
def test_a_seed_still_gives_the_market_that_results_are_quoted_for(recipe, digest):
    assert hashlib.sha256(json.dumps(make_market(*recipe)).encode()).hexdigest().startswith(digest)


def test_a_harsh_case_is_harsh_and_its_known_plan_is_legal():
    content, plan = make_harsh("quarter")
    case = parse_case(content)
    appraisal, spots = appraise(case, plan.spots), Counter(spot.request for spot in plan.spots).values()
    assert (plan_faults(case, plan), appraisal.unplaced_seconds, appraisal.scatter_seconds) == ([], 0, 0)
    assert (len({spot.seconds for spot in plan.spots}), min(spots), max(spots)) == (60, 1, 1000)
    assert (min(slot.seconds for slot in case.breaks), max(slot.seconds for slot in case.breaks)) == (20, 900)
    assert any((0, 0) in request.mix.get("show", {}).values() for request in case.requests)
    assert appraisal.cost.total == 0
    assert fits_the_program(case)


def test_highs_finds_and_proves_what_brute_force_finds():
    compared = 0
    for case in map(tiny_market, range(250)):
        case = replace(case, requests=tuple(replace(each, week_goals={}, show_goals={}) for each in case.requests))
        if fits_the_program(case) and not (best := best_plan(case)).unplaced_seconds:
            plan = earn_with_highs(attempt_at(case, 60))
            assert plan_faults(case, plan) == []
            assert (plan.profit, plan.ceiling) == pytest.approx((best.profit, best.profit), abs=1), case.name
            compared += 1
    assert compared >= 30


def test_the_desk_takes_the_deals_that_pay_most_against_the_rate_card():
    breaks = [slot(week=week, seconds=30, price=100) for week in range(1, 6)]
    case = case_of(breaks, deal("Cola", 150), deal("Tea", 400), deal("Gin", 300), objective="profit")
    plan = earn_at_the_desk(attempt_at(case, 1))
    assert (plan_faults(case, plan), plan.profit) == ([], 700)


def test_a_deal_below_its_least_share_is_topped_up_or_else_declined_with_its_package():
    breaks = [slot(week=week, seconds=90) for week in (1, 2)]
    deals = deal("Cola", 1), deal("Tea", 1, 3000, package="Hot"), deal("Soup", 1, 1000, package="Hot")
    spots = settled(case_of(breaks, *deals, objective="profit"), [spot(), spot(of="Tea"), spot(of="Soup")])
    assert spots == [spot(), spot(week=2)]


def test_the_table_gives_the_median_and_the_worst():
    def run(seed, solver, *steps, **terms):
        terms |= {"profit": steps[-1][2], "unplaced_seconds": 0, "steps": list(steps)} if steps else {}
        return Run(case="month", seed=seed, solver=solver, time_limit=5, machine="two cores", **terms)

    runs = [run(k, "salesplan", (1, 0, 50), (k, 0, 99 - k), ceiling=100, peak_bytes=1e9) for k in (1, 2, 4)]
    runs += [run(1, "desk", (3, 0, 80)), run(2, "desk", note="no plan in the time")]
    engine, desk = table(runs).splitlines()[2:4]
    assert engine.endswith(
        "3 of 3 | 97 (95) | 100 | 3.00% (5.00%) | 0 s (0 s) | 1.0 s (1.0 s) | 2.0 s (4.0 s) | 1.00 GB (1.00 GB) |"
    )
    assert desk.endswith("1 of 2: no plan in the time | 80 | – | – | 0 s | 3.0 s | never | – |")
