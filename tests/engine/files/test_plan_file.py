import json
import re
from dataclasses import replace

import pytest

from engine.plan import Plan
from engine.plan_file import PlanError, parse_plan, plan_to_dict, read_plan, write_plan
from tests.engine.by_hand import spot

PLAN = Plan(spots=(spot('Güz {"request"'), spot(week=2, seconds=15, make_good=True)), cost=12.5, bound=None)


def test_a_plan_comes_back_as_written_and_may_carry_more_keys(tmp_path):
    write_plan(PLAN, tmp_path / "plan.json", ending="stopped")
    assert read_plan(tmp_path / "plan.json") == PLAN
    assert json.loads((tmp_path / "plan.json").read_text()) == plan_to_dict(PLAN) | {"ending": "stopped"}
    assert [path.name for path in tmp_path.iterdir()] == ["plan.json"]


def test_a_failed_write_keeps_the_earlier_plan(tmp_path):
    write_plan(PLAN, tmp_path / "plan.json")
    with pytest.raises(ValueError, match="Out of range"):
        write_plan(replace(PLAN, cost=float("nan")), tmp_path / "plan.json")
    assert read_plan(tmp_path / "plan.json") == PLAN


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "latest.json").symlink_to(tmp_path / "plan.json")
    write_plan(PLAN, tmp_path / "latest.json")
    assert read_plan(tmp_path / "plan.json") == PLAN


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"spots": []}, '"cost" is missing'),
        ({"spots": [], "cost": float("nan")}, "cost: must be a number, not NaN"),
        ({"spots": [], "cost": 1, "bound": "1"}, "bound: must be a number"),
        ({"spots": [{"request": "Cola"}], "cost": 1}, 'spots[0]: "show" is missing'),
    ],
)
def test_a_fault_is_named(data, words):
    with pytest.raises(PlanError, match=re.escape(words)):
        parse_plan(data)
