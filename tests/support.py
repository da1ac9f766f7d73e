"""Helpers for tests that start real processes."""

import os
import socket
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


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def wait_until(check, what, timeout=90):
    deadline = time.monotonic() + timeout
    while not (result := check()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.2)
    return result
