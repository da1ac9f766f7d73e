"""A release's backups, case files and plan files open whole. Never change a release's folder."""

import gzip
import json
from collections import defaultdict

import pytest

from engine.appraisal import appraise
from engine.case import Place, Spot
from engine.case_file import read_case
from engine.check import plan_faults
from engine.plan import Plan
from engine.plan_file import read_plan, write_plan
from tests.stored.backups import RELEASES, manifest_of
from tests.stored.installs import released_tables, sqlite_file, take_tour
from tests.stored.tables import differences, read_backup, read_sqlite
from tests.support import succeeds

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)

SEASON_PAGES = ("inventory", "rate-card", "audiences", "penalty-rates", "requests", "plans", "bookings", "delivery")


def restored(release, backup, env, tmp_path):
    """The backup's tables, once they have been found whole in today's database."""
    tables = read_backup(release / backup, released_tables(release, tmp_path / "schema"))
    assert all(table.rows for table in tables.values()), "A table without rows would prove nothing."
    succeeds(env, "restore", release / backup)
    assert differences(tables, read_sqlite(sqlite_file(env))) == []
    return tables


def addresses_of(tables):
    def rows(table):
        return tables[table].rows.values()

    yield from ("/accounts/changes/", "/accounts/users/", "/legal-terms/")
    for season in tables["inventory_season"].rows:
        yield f"/seasons/{season}/"
        yield from (f"/seasons/{season}/{page}/" for page in (*SEASON_PAGES, "displaced-spots"))
    for plan in rows("planning_plan"):
        yield from (f"/plans/{plan['id']}/{page}" for page in ("", "risk/", "compare/"))
        if not plan["is_what_if"]:
            result = next(each["id"] for each in rows("planning_requestresult") if each["plan_id"] == plan["id"])
            yield from (f"/planned-requests/{result}/{page}" for page in ("", "proposal/"))
    for request in rows("requests_app_request"):
        yield f"/requests/{request['id']}/"
        if request["version"] > 1:
            yield f"/requests/{request['id']}/versions/{request['version']}/"
    yield from (f"/runs/{run}/" for run in tables["planning_run"].rows)
    for booking in rows("planning_booking"):
        yield from (f"/requests/{booking['request_id']}/{page}/" for page in ("booking", "edit"))


def assert_plans_are_sound(tables, tmp_path):
    spots = defaultdict(list)
    for spot in tables["planning_plannedspot"].rows.values():
        result = tables["planning_requestresult"].rows[spot["result_id"]]
        place = Place(*map(tables["planning_plannedbreak"].rows[spot["slot_id"]].get, Place._fields))
        spots[result["plan_id"]].append(Spot(result["key"], place, spot["seconds"], spot["make_good"]))
    for key, plan in tables["planning_plan"].rows.items():
        frozen = tables["planning_frozencase"].rows[plan["case_id"]]["compressed_file"]
        (tmp_path / "case.json").write_bytes(gzip.decompress(frozen))
        case = read_case(tmp_path / "case.json")
        assert plan_faults(case, Plan(spots=tuple(spots[key]), cost=plan["cost"], bound=plan["bound"])) == []
        assert appraise(case, spots[key]).cost.total == pytest.approx(plan["cost"])


def test_the_backup_of_its_install_is_restored_whole(release, local_env, tmp_path):
    assert_plans_are_sound(restored(release, "install/backup.zip", local_env, tmp_path), tmp_path)


def test_the_backup_of_its_demo_is_restored_whole_and_its_pages_open(release, local_env, tmp_path):
    tables = restored(release, "backup.zip", local_env, tmp_path)
    assert_plans_are_sound(tables, tmp_path)
    visits = [{"who": "admin", "address": address} for address in addresses_of(tables)]
    for draft in tables["planning_draft"].rows.values():
        owner = tables["accounts_user"].rows[draft["owner_id"]]["username"]
        visits.append({"who": owner, "address": f"/plans/{draft['plan_id']}/edits/"})
    now, sessions = manifest_of(release / "backup.zip")["made_at"], dict.fromkeys(each["who"] for each in visits)
    seen = take_tour(local_env, {"now": now, "sessions": sessions, "visits": visits})
    assert [each for each in seen if each["status"] != 200] == []


def test_its_case_and_plan_files_mean_what_they_did(release, local_env, tmp_path):
    case, plan = read_case(release / "case.json"), read_plan(release / "plan.json")
    assert plan_faults(case, plan) == []
    assert appraise(case, plan.spots).cost.total == pytest.approx(plan.cost)
    write_plan(plan, tmp_path / "plan.json")
    assert read_plan(tmp_path / "plan.json") == plan

    succeeds(local_env, "load-case", release / "case.json")
    assert json.loads(succeeds(local_env, "dump-case", case.name)) == json.loads((release / "case.json").read_text())
