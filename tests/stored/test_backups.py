"""Backup and restore, and the move from SQLite to PostgreSQL."""

import json
import shutil
import stat
import subprocess

import psycopg
import pytest

from benchmarks.services import postgres_program
from salesplan_site.backups.archive import BackupError
from salesplan_site.backups.fingerprints import _as_jsonb
from salesplan_site.backups.restoring import restore_backup
from salesplan_site.backups.tables import APPS
from tests.stored.backups import NEWEST_BACKUP, RELEASES, altered, losses, tables_of
from tests.stored.installs import on_sqlite
from tests.support import bare_env, salesplan, succeeds


def on_postgresql(env, url):
    return env | {"DATABASE_URL": url, "SECRET_KEY": "only-for-tests"}


def test_nothing_is_lost_from_sqlite_to_postgresql_through_pg_dump_and_back(local_env, postgres, tmp_path):
    first, second = postgres.new_database(), postgres.new_database()
    succeeds(local_env, "restore", NEWEST_BACKUP)
    succeeds(local_env, "backup", tmp_path / "sqlite.zip")
    assert stat.S_IMODE((tmp_path / "sqlite.zip").stat().st_mode) == 0o600
    succeeds(on_postgresql(local_env, first), "restore", tmp_path / "sqlite.zip")

    subprocess.run([postgres_program("pg_dump"), "--format=custom", "--file", tmp_path / "dump", first], check=True)
    subprocess.run([postgres_program("pg_restore"), "--no-owner", "--dbname", second, tmp_path / "dump"], check=True)
    moved = on_postgresql(local_env, second)
    succeeds(moved, "backup", tmp_path / "postgresql.zip")
    assert losses(tmp_path / "sqlite.zip", tmp_path / "postgresql.zip") == []

    succeeds(moved, "add-user", "newcomer", input="a long real password\n")
    with psycopg.connect(second) as connection:
        [(new_id,)] = connection.execute("SELECT id FROM accounts_user WHERE username = 'newcomer'")
    assert new_id == tables_of(NEWEST_BACKUP)["accounts.user"]["last id"] + 1

    refused = salesplan(moved, "restore", NEWEST_BACKUP)
    assert (refused.returncode, "already holds data, and is left alone" in refused.stderr) == (1, True)
    assert "Restored 3 seasons" in succeeds(bare_env(tmp_path / "back"), "restore", tmp_path / "postgresql.zip")


def test_a_restore_that_fails_half_way_leaves_an_empty_database(local_env, tmp_path):
    bad = altered(NEWEST_BACKUP, tmp_path / "bad.zip", "tables/requests_app.request.jsonl", lambda data: data[:-30])
    refused = salesplan(local_env, "restore", bad)
    assert refused.returncode == 1
    assert "Nothing was restored, as requests_app.request has a bad row" in refused.stderr
    assert "holds no Salesplan data" in salesplan(local_env, "backup", tmp_path / "a").stderr


def test_wrong_settings_never_cost_a_good_backup(local_env, postgres, tmp_path):
    nightly = tmp_path / "nightly.zip"
    nightly.write_bytes(NEWEST_BACKUP.read_bytes())

    def refusal(env):
        done = salesplan(env, "backup", nightly)
        assert (done.returncode, nightly.read_bytes()) == (1, NEWEST_BACKUP.read_bytes())
        return done.stderr

    assert "salesplan.sqlite3 holds no Salesplan data. Check DATABASE_URL" in refusal(local_env)
    succeeds(local_env, "migrate")
    assert "holds no Salesplan data" in refusal(local_env)
    succeeds(local_env, "add-user", "stray", input="a long real password\n")
    assert "is a backup of another install" in refusal(local_env)
    url = postgres.new_database()
    assert "holds no Salesplan data" in refusal(on_postgresql(local_env, url))
    assert "the database cannot be used" in refusal(on_postgresql(local_env, url + "_missing"))


def test_a_backup_replaces_only_an_earlier_backup(local_env, tmp_path):
    notes, nightly, left_behind = tmp_path / "notes.txt", tmp_path / "nightly.zip", tmp_path / "left"
    notes.write_text("mine")
    nightly.write_bytes(NEWEST_BACKUP.read_bytes())
    succeeds(local_env, "restore", nightly)
    assert "exists and is not a backup" in salesplan(local_env, "backup", notes).stderr
    assert notes.read_text() == "mine"
    shutil.copytree(local_env["SALESPLAN_DATA_DIR"], left_behind)
    succeeds(local_env, "add-user", "newcomer", input="a long real password\n")
    succeeds(local_env, "backup", nightly)
    assert "newcomer" in tables_of(nightly)["accounts.user"]["username"]
    assert "newer than this database" in salesplan(bare_env(left_behind), "backup", nightly).stderr


OUTDATED = """
from planning.cases.changes import changes_since
print([(plan.pk, changes_since(plan, User.objects.first()).shows) for plan in Plan.objects.order_by("pk")])
"""


def test_a_move_between_the_databases_outdates_no_plan(postgres, tmp_path):
    source = on_sqlite(RELEASES[-1], tmp_path / "source")
    succeeds(source, "migrate")
    before = succeeds(source, "shell", "-v0", "-c", OUTDATED)
    assert ", [])" in before
    for target in (on_postgresql(source, postgres.new_database()), bare_env(tmp_path / "back")):
        succeeds(source, "backup", tmp_path / "move.zip")
        succeeds(target, "restore", tmp_path / "move.zip")
        assert succeeds(target, "shell", "-v0", "-c", OUTDATED) == before
        source = target


def test_audiences_are_written_as_postgresql_writes_them(postgres_url):
    audience = {'Ülke "çapı"': [1e-07, 1e16], "W25-54": [1000.0, 0.1], "HH": [3, 0]}
    with psycopg.connect(postgres_url) as connection:
        [(text,)] = connection.execute("SELECT %s::jsonb::text", [json.dumps(audience)])
    assert _as_jsonb(audience) == text


def _manifest_with(**changes):
    return "manifest.json", lambda data: json.dumps(json.loads(data) | changes)


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        ("manifest.json", lambda data: None, "it has no manifest.json"),
        ("manifest.json", lambda data: data[:50], "is damaged"),
        ("tables/planning.pin.jsonl", lambda data: None, "tables/planning.pin.jsonl is missing"),
        (*_manifest_with(format="salesplan-backup/2"), "this version reads 'salesplan-backup/1'"),
        (*_manifest_with(migrations=[["planning", "9999_later"]]), "from a later version of Salesplan"),
        (*_manifest_with(migrations=7), "is damaged"),
        (*_manifest_with(tables=[]), "is damaged"),
        (*_manifest_with(made_at=None), "is damaged"),
    ],
)
def test_a_bad_backup_is_refused_before_the_database_is_touched(tmp_path, member, change, message):
    with pytest.raises(BackupError, match=message):
        restore_backup(altered(NEWEST_BACKUP, tmp_path / "bad.zip", member, change))


@pytest.mark.parametrize("length", [0, 1000, -10])
def test_a_backup_that_was_cut_short_is_refused(tmp_path, length):
    (tmp_path / "cut.zip").write_bytes(NEWEST_BACKUP.read_bytes()[:length])
    with pytest.raises(BackupError, match="was cut short"):
        restore_backup(tmp_path / "cut.zip")


def test_every_app_with_tables_is_backed_up():
    from django.apps import apps

    short_lived = {"auth", "contenttypes", "sessions", "core"}  # core only notes which forms were just sent
    assert set(APPS) == {model._meta.app_label for model in apps.get_models()} - short_lived
