"""Helpers for tests that start real processes."""

import json
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
COMMAND = [sys.executable, "-m", "salesplan_site"]


def require(condition, why):
    """A missing service or browser skips the test, except in CI, where it fails."""
    if not condition:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(why)


def bare_env(data_dir):
    """The environment of a `salesplan` process on SQLite, with a data folder of its own."""
    ours = ("DJANGO_", "SALESPLAN_", "DATABASE_URL", "REDIS_URL", "SECRET_KEY", "ALLOWED_HOSTS")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return inherited | {"SALESPLAN_DATA_DIR": str(data_dir), "PYTHONPATH": str(ROOT)}


def salesplan(env, *args, timeout=180, **options):
    command = [*COMMAND, *map(str, args)]
    return subprocess.run(command, env=env, capture_output=True, text=True, timeout=timeout, **options)


@contextmanager
def running(env, *args, **options):
    """Keep `salesplan ARGS` going for the length of the block."""
    with subprocess.Popen([*COMMAND, *map(str, args)], env=env, text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                process.kill()


def succeeds(env, *args, **options):
    finished = salesplan(env, *args, **options)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


def printed_on_postgres(module, env, url):
    """Runs a module of the tests as a program on that database, and returns the JSON that it prints."""
    settings = {"DATABASE_URL": url, "SECRET_KEY": "test", "DJANGO_SETTINGS_MODULE": "salesplan_site.settings"}
    command = [sys.executable, "-m", module]
    ran = subprocess.run(command, env=env | settings, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout)


def read_until(process, words):
    """What the process prints, up to and including the line with these words."""
    output = ""
    for line in process.stdout:
        output += line
        if words in line:
            return output
    raise AssertionError(f"The process ended without printing {words!r}:\n{output}")


def address_in(output):
    return re.search(r"http://\S+", output)[0]


def wait_until(check, what, timeout=90):
    deadline = time.monotonic() + timeout
    while not (result := check()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.2)
    return result
