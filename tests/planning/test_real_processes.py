"""The commands as a nightly job uses them, with the real engine."""

import json

from engine.check import plan_faults
from engine.paper_cases import paper_case, paper_case_path
from engine.plan_file import read_plan
from tests.planning.conftest import cola_wars
from tests.support import running, succeeds


def test_the_papers_case_by_way_of_postgresql_redis_and_a_worker(service_env, tmp_path):
    case = paper_case("5.2")
    succeeds(service_env, "load-case", paper_case_path("5.2"))
    with running(service_env, "worker"):
        succeeds(service_env, "run", case.name, "--time-limit", 15, "--wait", "--out", tmp_path / "plan.json")
    plan = read_plan(tmp_path / "plan.json")
    assert plan_faults(case, plan) == []
    assert len(plan.spots) == 211
    assert plan.cost <= 60_200


def test_a_new_sqlite_database_needs_no_service_and_no_set_up(local_env, tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(cola_wars()))
    succeeds(local_env, "load-case", tmp_path / "case.json")
    report = succeeds(local_env, "run", "Cola wars", "--time-limit", 2, "--out", tmp_path / "plan.json")
    assert "4 ads placed, 1 left out" in report
    assert len(read_plan(tmp_path / "plan.json").spots) == 4
