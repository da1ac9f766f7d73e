import csv
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import engine.solve
from engine.case_file import case_to_dict
from engine.check import plan_faults
from engine.paper_cases import paper_case, paper_case_path
from engine.plan import Plan, Result
from engine.plan_file import read_plan
from salesplan_site.solve_command import main
from tests.engine.by_hand import case_of, order, slot, spot
from tests.engine.tiny_markets import priced

ROOT = Path(__file__).parents[2]
SMALL = case_of([slot(), slot(week=2)], order(ads={30: 1}, week_goals={2: 1.5}))


@pytest.fixture
def solve(tmp_path):
    def run(case, *options, out=tmp_path / "plan.json"):
        (tmp_path / "case.json").write_text(json.dumps(case_to_dict(case)))
        return main([str(tmp_path / "case.json"), "--out", str(out), "--work-limit", "0.05", *map(str, options)])

    return run


def test_it_writes_the_best_plan_and_a_log(solve, tmp_path, capsys):
    assert solve(SMALL, "--log", tmp_path / "log.csv") == 0
    assert read_plan(tmp_path / "plan.json").cost == pytest.approx(50)
    printed = capsys.readouterr()
    assert "Placed 1 of 1 ads" in printed.out
    assert printed.err == ""
    assert list(csv.DictReader((tmp_path / "log.csv").read_text().splitlines()))[-1]["cost"] == "50.00"


def test_an_oversold_case_gets_a_plan_and_the_reasons(solve, tmp_path, capsys):
    assert solve(case_of([slot()], order())) == 0
    assert "30 s are left out" in capsys.readouterr().out
    reason = "Of the 1 break in its dates, 1 already holds one of its ads."
    written = json.loads((tmp_path / "plan.json").read_text())
    assert written["unplaced"] == [{"request": "Cola", "seconds": 30, "count": 1, "reason": reason}]


def test_a_faulty_case_gets_one_line_and_no_plan(solve, tmp_path, capsys):
    assert solve(replace(SMALL, requests=(order(target=1, service_level=1.5),))) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.endswith('request "Cola": service_level: must be at least 0.5 and below 1, not 1.5')
    assert not (tmp_path / "plan.json").exists()


@pytest.mark.parametrize(
    ("out", "words"), [("gone/plan.json", "No such file"), (".", "is a folder"), ("case.json", "already uses")]
)
def test_a_bad_destination_is_found_before_the_search(solve, tmp_path, capsys, monkeypatch, out, words):
    monkeypatch.setattr(engine.solve, "solve", lambda *_, **__: pytest.fail("the search started"))
    assert solve(SMALL, out=tmp_path / out) == 1
    assert words in capsys.readouterr().err


def test_a_plan_that_fails_its_check_is_not_written(solve, tmp_path, capsys, monkeypatch):
    plan = Plan(spots=(), cost=0)
    wrong = Result(plan=plan, ending="gap closed", seconds=0, unplaced_seconds=30, least_unplaced_seconds=0)
    monkeypatch.setattr(engine.solve, "solve", lambda *_, **__: wrong)
    assert solve(SMALL) == 1
    assert "failed its check" in capsys.readouterr().err
    assert not (tmp_path / "plan.json").exists()


@pytest.mark.parametrize(("flag", "value"), [("--time-limit", "0"), ("--time-limit", "nan"), ("--seed", "1.5")])
def test_a_bad_option_is_named(solve, capsys, flag, value):
    with pytest.raises(SystemExit):
        solve(SMALL, flag, value)
    assert f"argument {flag}: must be" in capsys.readouterr().err


def test_it_runs_without_django(tmp_path):
    arguments = ["solve", str(paper_case_path("5.1-free")), "--out", str(tmp_path / "plan.json"), "--time-limit", "1"]
    command = [sys.executable, "-X", "importtime", "-m", "salesplan_site", *arguments]
    imports = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stderr
    assert "engine.solve" in imports
    assert "django" not in imports


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(tmp_path):
    screen, terminal = os.openpty()
    arguments = ["solve", paper_case_path("5.2"), "--out", tmp_path / "plan.json", "--time-limit", "120"]
    command = [sys.executable, "-m", "salesplan_site", *arguments]
    with subprocess.Popen(command, cwd=ROOT, stderr=terminal, stdout=subprocess.PIPE, start_new_session=True) as child:
        os.close(terminal)
        shown = b""
        while b"/120 s  cost " not in shown:
            shown += os.read(screen, 1000)
        os.killpg(child.pid, signal.SIGINT)  # a terminal signals the whole group
        assert b"(stopped)" in child.communicate(timeout=60)[0]
    os.close(screen)
    assert child.returncode == 0
    assert plan_faults(paper_case("5.2"), read_plan(tmp_path / "plan.json")) == []


def returning(plan, unplaced=0, **terms):
    result = Result(plan=plan, ending="time limit", seconds=0, unplaced_seconds=unplaced, least_unplaced_seconds=0)
    return lambda *_, **__: replace(result, **terms)


def test_under_profit_it_says_what_became_of_each_deal(solve, tmp_path, capsys, monkeypatch):
    def deal(name, target, **terms):
        return order(name, {}, lengths={30: 1}, price=target, target=target, service_level=0.5, **terms)

    deals = [deal("Cola", 1000), deal("Tea", 1250, least_share=0.5), deal("Gin", 900, optional=True), deal("Van", 1500)]
    case = case_of([slot(seconds=90, reserved=30, price=100)], *deals, objective="profit", scatter=((1, 0.5),))
    plan = replace(priced(case, [spot(), spot(of="Tea")]), ceiling=-900)
    monkeypatch.setattr(engine.solve, "solve", returning(plan, unplaced=45))
    assert solve(case, "--log", tmp_path / "log.csv") == 0
    assert capsys.readouterr().out.splitlines()[1:7] == [
        "profit -950.00  ceiling -900.00  gap 5.26%",
        "revenue 2,000.00  scatter 50.00  penalties 3,000.00",
        *("Taken (1): Cola", "Trimmed (1): Tea (80.0%)", "Declined (1): Gin", "Short (1): Van (0.0%)"),
    ]
    written = json.loads((tmp_path / "plan.json").read_text())
    assert (written["profit"], written["ceiling"], written["bound"]) == (-950, -900, None)
    assert [each["guarantee"] for each in written["deals"]] == [1000, 1000, None, 1500]
    ((name, count, reason),) = [(each["request"], each["count"], each["reason"]) for each in written["unplaced"]]
    assert (name, count) == ("Van", 2)
    assert reason.startswith("It is 1,500 safe viewers below its least share.")
    assert reason.endswith("1 has room only in its reserve.")
    (row,) = csv.DictReader((tmp_path / "log.csv").read_text().splitlines())
    assert (row["profit"], row["ceiling"], row["gap"]) == ("-950.00", "-900.00", "0.052632")


def test_a_run_with_no_time_to_search_says_so(solve, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(engine.solve, "solve", returning(priced(SMALL, [spot()]), searched=False))
    assert solve(SMALL) == 0
    assert "no time to search" in capsys.readouterr().out
    assert json.loads((tmp_path / "plan.json").read_text())["searched"] is False


@pytest.mark.parametrize("target", [1e12, 1e15])
def test_a_required_deal_far_beyond_the_whole_season_gets_all_that_there_is(solve, tmp_path, target):
    deal = order(ads={}, lengths={30: 1}, price=100, target=target, service_level=0.5)
    assert solve(case_of([slot(), slot(week=2)], deal, objective="profit")) == 0
    assert len(read_plan(tmp_path / "plan.json").spots) == 2
