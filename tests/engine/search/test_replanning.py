"""Planning again from an earlier plan."""

import json
from dataclasses import replace

import pytest

from engine.appraisal import appraise
from engine.case_file import case_to_dict
from engine.check import plan_faults
from engine.plan import Plan
from engine.plan_file import write_plan
from engine.solve import solve
from salesplan_site.cli import main
from tests.engine.brute_force import best_plan, least_cost
from tests.engine.by_hand import case_of, order, slot, spot
from tests.engine.search.stages import generated
from tests.engine.tiny_cases import tiny_case

# The spot is in week 1 and is wanted in week 2, so moving it saves 100 + 70.
MISPLACED = case_of([slot(week=1), slot(week=2)], order(ads={30: 1}, week_goals={1: 0, 2: 1}))


def replanned(case, start, *, work_limit=0.1, **options):
    result = solve(case, start=start, threads=1, work_limit=work_limit, **options)
    assert plan_faults(case, result.plan) == []
    return result


@pytest.mark.parametrize(("move_cost", "week", "cost"), [(0, 2, 0), (169, 2, 0), (None, 2, 0), (171, 1, 170)])
def test_a_spot_moves_only_if_that_saves_more_than_a_move_costs(move_cost, week, cost):
    result = replanned(MISPLACED, [spot(week=1)], move_cost=move_cost)
    assert (result.plan.spots, result.plan.cost, result.moved) == ((spot(week=week),), cost, week - 1)


def test_a_spot_makes_way_whatever_it_costs_if_another_ad_could_not_be_placed():
    case = case_of([slot(seconds=30), slot(week=2, seconds=30)], order(ads={30: 1}), order("Soap", {30: 1}, weeks={1}))
    assert set(replanned(case, [spot()], move_cost=1e9).plan.spots) == {spot(week=2), spot(of="Soap")}


def test_a_cut_back_drops_the_spots_that_are_no_longer_wanted():
    case = case_of([slot(week=week) for week in (1, 2, 3, 4)], order(week_goals={1: 0, 2: 1, 3: 0, 4: 1}))
    result = replanned(case, [spot(week=week) for week in (1, 2, 3, 4)], move_cost=1e6)
    assert (set(result.plan.spots), result.moved) == ({spot(week=2), spot(week=4)}, 0)


@pytest.mark.parametrize("seed", range(12))
def test_a_start_from_a_different_case_gives_a_legal_plan_and_a_true_bound(seed):
    case = tiny_case(seed, full=True)
    crowd = [spot(*each.place, of=r.id, seconds=s) for r in case.requests for s in r.ads for each in case.breaks]
    result = replanned(case, [*crowd, spot("Gone"), spot(of="Nobody")])
    assert result.unplaced_seconds == best_plan(case).unplaced_seconds
    assert result.plan.bound <= least_cost(case, result.unplaced_seconds) + 1e-3


def test_one_request_that_grows_leaves_the_others_alone():
    case = generated("month", seed=3)
    before = solve(case, threads=1, work_limit=0.5).plan.spots
    first, *others = case.requests
    grown = replace(first, ads={30: first.ads[30] + 6}, target=first.target * (1 + 6 / first.ads[30]))
    case = replace(case, requests=(grown, *others))
    after, afresh = replanned(case, before, work_limit=0.5), solve(case, threads=1, work_limit=0.5).plan
    assert after.unplaced_seconds == 0
    assert len({each for each in before if each.request != first.id} - set(after.plan.spots)) <= 0.02 * len(before)
    assert after.plan.cost == pytest.approx(appraise(case, after.plan.spots).cost.total)
    assert after.plan.cost + after.moved * case.penalties.usual_move_cost < 1.05 * afresh.cost


def test_the_command_starts_from_a_plan_file(tmp_path, capsys):
    case, plan = tmp_path / "case.json", tmp_path / "plan.json"
    case.write_text(json.dumps(case_to_dict(MISPLACED)))
    write_plan(Plan(spots=(spot(week=1),), cost=170), plan)
    command = ["solve", str(case), "--out", str(plan), "--work-limit", "0.1"]
    for move_cost, figures in (("500", (170, 0)), ("5", (0, 1))):
        assert main([*command, "--start", str(plan), "--move-cost", move_cost]) == 0
        written = json.loads(plan.read_text())
        assert (written["cost"], written["moved"]) == figures
    assert main([*command, "--start", str(case)]) == 1
    write_plan(Plan(spots=(spot(of="Nobody"),), cost=0), plan)
    assert main([*command, "--start", str(plan)]) == 1
    assert "none of its spots" in capsys.readouterr().err


def test_the_command_names_a_spelling_that_would_go_unnoticed(tmp_path, capsys):
    case, plan = tmp_path / "case.json", tmp_path / "plan.json"
    data = case_to_dict(MISPLACED)
    show = data["breaks"][0]["show"]
    data["breaks"][1]["show"] = f"{show} "
    case.write_text(json.dumps(data))
    write_plan(Plan(spots=(spot(week=1), spot(of="Nobody")), cost=170), plan)
    assert main(["solve", str(case), "--out", str(plan), "--work-limit", "0.1", "--start", str(plan)]) == 0
    warnings = capsys.readouterr().err
    assert '--start has 1 spot whose request or break this case lacks, such as "Nobody"' in warnings
    assert f'"{show}" and "{show} " are spelled differently, and count as different shows.' in warnings
