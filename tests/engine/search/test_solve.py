"""The entry point as a caller sees it."""

import itertools
import threading
import time
from dataclasses import replace

import pytest

from engine.case import Rates
from engine.check import plan_faults
from engine.paper_cases import paper_case
from engine.search import stages
from engine.search.base.parameters import Parameters
from engine.search.mip import exact
from engine.solve import default_time_limit, solve
from tests.engine.by_hand import case_of, order, slot, spot
from tests.engine.search.stages import generated
from tests.engine.tiny_cases import perfect_case


def solved(case, **options):
    result = solve(case, **options)
    assert plan_faults(case, result.plan) == []
    return result


@pytest.mark.parametrize(("name", "best_known"), [("5.1-free", 5010), ("5.1-rivals", 7047), ("5.2", 60067)])
def test_the_papers_cases_come_within_a_thousandth_of_their_bounds(name, best_known):
    result = solved(paper_case(name), threads=1, work_limit=2)
    assert result.unplaced_seconds == 0
    assert result.plan.cost <= best_known + 0.5
    assert result.plan.bound >= 0.999 * result.plan.cost


def test_a_seed_and_a_work_limit_repeat_the_plan():
    case = generated("month", full=True, seed=5)
    first, again, other = (solved(case, threads=1, work_limit=0.5, seed=seed).plan for seed in (1, 1, 2))
    assert first == again
    assert first.spots != other.spots


def test_every_report_is_a_legal_plan_no_worse_than_the_last():
    case, reports = generated("quarter", seed=7, full=True), []
    result = solved(case, time_limit=2, threads=2, on_progress=reports.append)
    ranks = [(report.unplaced_seconds, report.cost) for report in reports]
    assert ranks == sorted(ranks, reverse=True)
    assert ranks[-1] < ranks[0]
    assert result.ending == "time limit"
    for report in reports:
        assert plan_faults(case, report.plan()) == []


def test_a_stop_keeps_the_best_plan_and_ends_the_threads():
    asked = itertools.count()
    result = solved(generated("quarter", seed=7), time_limit=600, threads=2, should_stop=lambda: next(asked) > 5)
    assert (result.ending, result.unplaced_seconds) == ("stopped", 0)
    for thread in threading.enumerate():
        if thread.name.startswith("search"):
            thread.join(timeout=60)
            assert not thread.is_alive()


def test_an_oversold_season_leaves_out_no_more_than_it_must():
    case = generated("quarter", seed=7, sellout=1.1)
    result = solved(case, threads=1, work_limit=1)
    too_many = sum(request.ordered_seconds for request in case.requests) - sum(b.seconds for b in case.breaks)
    assert result.unplaced_seconds == result.least_unplaced_seconds == too_many


def test_it_ends_early_once_a_plan_costs_nothing():
    case, _ = perfect_case(3, requests=12, weeks=6, shows=5)
    case = replace(case, requests=tuple(replace(request, target=None) for request in case.requests))
    result = solved(case, time_limit=600)
    assert (result.ending, result.plan.cost, result.unplaced_seconds) == ("gap closed", 0, 0)


@pytest.mark.parametrize(
    ("case", "unplaced", "cost"),
    [
        (case_of([slot()]), 0, 0),
        (case_of([], order(week_goals={1: 2})), 60, 200),
        (case_of([slot(seconds=20)], order(target=100, service_level=0.9)), 60, 200),
        (case_of([slot()], order(ads={30: 1}, pinned=(spot(),), show_goals={"News": 0})), 0, 200),
        (
            case_of(
                [slot(number=1), slot(number=2)],
                order(week_goals={1: 9}),
                penalties=Rates(
                    **dict.fromkeys(
                        ["audience_short", "audience_over", "week_short", "week_over", "show_short", "show_over"], 0
                    )
                ),
            ),
            0,
            0,
        ),
    ],
    ids=["no requests", "no breaks", "nothing fits", "all pinned", "no rates"],
)
@pytest.mark.parametrize("threads", [1, 2])
def test_cases_with_nothing_to_decide(case, unplaced, cost, threads):
    result = solved(case, threads=threads, time_limit=60)
    assert (result.unplaced_seconds, result.ending) == (unplaced, "gap closed")
    assert (result.plan.cost, result.plan.bound) == pytest.approx((cost, cost), abs=0.01)


def test_a_limit_that_ends_before_the_compiler_still_gives_a_plan(monkeypatch):
    class NeverDone:
        def busy(self):
            return True

    monkeypatch.setattr(stages, "is_compiled", lambda: False)
    monkeypatch.setattr(stages, "Compilers", NeverDone)
    result = solved(generated("quarter", seed=7), time_limit=0.5, threads=2)
    assert (result.ending, result.plan.bound) == ("time limit", 0)
    assert len(result.plan.spots) > 3000


def test_a_proof_that_runs_out_of_memory_does_not_lose_the_plan(monkeypatch, caplog):
    def improve(*_):
        raise MemoryError

    monkeypatch.setattr(stages.Relaxation, "improve", improve)
    result = solved(paper_case("5.2"), time_limit=600, threads=2, should_stop=lambda: "out of memory" in caplog.text)
    assert (result.ending, result.unplaced_seconds, result.plan.bound) == ("stopped", 0, 0)


def test_the_exact_solver_answers_from_a_process_of_its_own(monkeypatch):
    monkeypatch.setattr(exact, "run_here", None)
    # Halves of both breaks would meet the target, so only branching shows that no plan does.
    breaks = [slot(number=1, mean=1000, sd=0), slot(number=2, mean=2000, sd=0)]
    case = case_of(breaks, order(ads={30: 1}, target=1500, service_level=0.9))
    result = solved(case, threads=1, work_limit=5, parameters=Parameters(longest_in_process=0, tiny_pairs=0))
    assert (result.plan.cost, result.plan.bound) == pytest.approx((500, 500))


@pytest.mark.parametrize("option", ["time_limit", "work_limit", "threads"])
def test_a_limit_of_0_is_refused_by_name(option):
    with pytest.raises(ValueError, match=option):
        solve(paper_case("5.1-free"), **{option: 0})


def test_the_default_time_limit_grows_with_the_ads_to_place():
    limits = [default_time_limit(case_of([], order(ads={30: ads}))) for ads in (200, 25_000, 140_000, 250_000)]
    assert limits == [10, 60, 300, 900]


def test_a_search_that_had_no_time_says_so():
    case = paper_case("5.2")
    assert not solve(case, time_limit=1, started=time.monotonic() - 0.95).searched
    assert solve(case, work_limit=0.01, threads=1).searched
    assert solve(case, time_limit=60, should_stop=lambda: True).searched
