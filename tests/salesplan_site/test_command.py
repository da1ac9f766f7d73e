"""The `salesplan` command and its settings."""

import logging
import socket
import subprocess
import sys

import pytest
from django.core.exceptions import ImproperlyConfigured

from salesplan_site import environment
from salesplan_site.log_filters import NoTracebackForRefusals
from tests.support import salesplan


def test_solve_does_not_load_django(local_env):
    script = (
        "import atexit, sys; from salesplan_site.cli import main;"
        "atexit.register(lambda: print({'django', 'celery'} & set(sys.modules))); main(['solve', '--help'])"
    )
    done = subprocess.run([sys.executable, "-c", script], env=local_env, capture_output=True, text=True)
    assert done.stdout.startswith("usage: salesplan solve")
    assert done.stdout.endswith("set()\n")


def test_a_shared_database_needs_a_secret_key(local_env):
    done = salesplan(local_env | {"DATABASE_URL": "postgresql://127.0.0.1/unused"}, "check")
    assert done.returncode == 1
    assert done.stderr.splitlines() == [
        "salesplan: Set SECRET_KEY: every server that shares DATABASE_URL needs the same one."
    ]


def test_a_busy_port_is_named(local_env):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = salesplan(local_env, "serve", "--port", port)
    assert done.returncode == 1
    assert f"Cannot serve on 127.0.0.1 port {port}" in done.stderr


def test_the_demo_leaves_a_real_install_alone(local_env):
    added = salesplan(local_env, "add-user", "admin", "--role", "admin", input="a long real password\n")
    assert added.stdout == "admin can now sign in, with the Admin role.\n"
    done = salesplan(local_env, "demo", "--port", 0, "--data-dir", local_env["SALESPLAN_DATA_DIR"])
    assert done.returncode == 1
    assert "holds data that is not a demo's" in done.stderr


def test_the_database_is_private_in_a_folder_that_is_not(local_env, tmp_path):
    tmp_path.chmod(0o755)
    done = salesplan(local_env | {"SALESPLAN_DATA_DIR": str(tmp_path)}, "add-user", "x", input="123\n", umask=0o022)
    assert done.stderr.count("Password:") == 1
    assert (tmp_path / "salesplan.sqlite3").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(("status", "has_traceback"), [(403, False), (500, True)])
def test_only_a_fault_of_the_server_is_logged_with_a_traceback(status, has_traceback):
    record = logging.makeLogRecord({"status_code": status, "exc_info": (ValueError, ValueError(), None)})
    assert NoTracebackForRefusals().filter(record)
    assert bool(record.exc_info) == has_traceback


def test_each_install_makes_and_keeps_a_key_of_its_own(tmp_path):
    (tmp_path / "other").mkdir()
    key = environment.secret_key({}, tmp_path)
    assert len(key) >= 50
    assert key == environment.secret_key({}, tmp_path) != environment.secret_key({}, tmp_path / "other")
    assert (tmp_path / "secret-key").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("DATABASE_URL", "mysql://user:hunter2@127.0.0.1/x", lambda env: environment.database(env, None)),
        ("DATABASE_URL", "postgresql://user:hunter2@127.0.0.1:port/x", lambda env: environment.database(env, None)),
        ("REDIS_URL", "127.0.0.1:6379", environment.redis_url),
        ("SALESPLAN_TIME_ZONE", "Mars/Olympus", environment.time_zone),
        ("SALESPLAN_HTTPS", "maybe", lambda env: environment.flag(env, "SALESPLAN_HTTPS")),
    ],
)
def test_a_bad_setting_is_named_and_no_password_is_shown(name, value, read):
    with pytest.raises(ImproperlyConfigured, match=name) as raised:
        read({name: value})
    assert "hunter2" not in str(raised.value)
