"""What any release stored must open whole. Add a folder for a new release, and never change an old one."""

import json
import subprocess
import sys

import pytest

from engine.appraisal import appraise
from engine.case_file import case_to_dict, parse_case, read_case
from engine.check import plan_faults
from engine.plan_file import read_plan
from planning.cases.building import build_case
from planning.cases.loading import load_case
from tests.stored.backups import RELEASES, losses, manifest_of
from tests.support import ROOT, succeeds

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


@each_release
def test_its_database_opens_whole(release, local_env, tmp_path):
    rows = {table["model"]: table["rows"] for table in manifest_of(release / "backup.zip")["tables"]}
    assert all(rows.values()), "A table without rows would prove nothing."
    succeeds(local_env, "restore", release / "backup.zip")
    succeeds(local_env, "backup", tmp_path / "now.zip")
    assert losses(release / "backup.zip", tmp_path / "now.zip") == []

    env = local_env | {"DJANGO_SETTINGS_MODULE": "salesplan_site.settings"}
    tour = subprocess.run(
        [sys.executable, "-m", "tests.stored.tour"], env=env, cwd=ROOT, capture_output=True, text=True
    )
    assert tour.returncode == 0, tour.stderr
    seen = json.loads(tour.stdout)
    assert (seen["planning:plan"], seen["requests_app:detail"]) == (rows["planning.plan"], rows["requests_app.request"])


@each_release
def test_its_case_and_plan_files_mean_what_they_did(release, db):
    case, plan = read_case(release / "case.json"), read_plan(release / "plan.json")
    assert case_to_dict(case) == json.loads((release / "case.json").read_text())
    assert plan_faults(case, plan) == []
    assert appraise(case, plan.spots).cost.total == pytest.approx(plan.cost)
    assert parse_case(case_to_dict(build_case(load_case(case)))) == case
