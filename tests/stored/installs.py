"""Puts what a release stored where today's commands will find it."""

import gzip
import json
import subprocess
import sys
from pathlib import Path

import psycopg

from tests.stored.tables import read_sqlite
from tests.support import ROOT, bare_env


def install_env(data_dir):
    """The stored sessions were signed with this key."""
    return bare_env(data_dir) | {"SECRET_KEY": "invented"}


def sqlite_file(env):
    return Path(env["SALESPLAN_DATA_DIR"]) / "salesplan.sqlite3"


def unpacked(path):
    return gzip.decompress(path.read_bytes())


def on_sqlite(release, data_dir):
    env = install_env(data_dir)
    data_dir.mkdir(exist_ok=True)
    sqlite_file(env).write_bytes(unpacked(release / "install/sqlite.db.gz"))
    return env


def on_postgresql(release, data_dir, url):
    with psycopg.connect(url) as database:
        database.execute(unpacked(release / "install/postgresql.sql.gz"))
    return install_env(data_dir) | {"DATABASE_URL": url}


def released_tables(release, folder):
    return read_sqlite(sqlite_file(on_sqlite(release, folder)))


def take_tour(env, tour):
    """The visits of the tour, with what today's code answers."""
    path = Path(env["SALESPLAN_DATA_DIR"]) / "tour.json"
    path.write_text(json.dumps(tour))
    command = [sys.executable, "-m", "tests.stored.tour", path]
    finished = subprocess.run(command, env=env, cwd=ROOT, capture_output=True, text=True)
    print(finished.stderr)  # the traceback of any page that failed
    assert finished.returncode == 0
    return json.loads(finished.stdout)["visits"]
