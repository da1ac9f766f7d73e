import hashlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.make_case import make_case
from benchmarks.measure import measure

ROOT = Path(__file__).parents[2]


def compare(*arguments):
    command = [sys.executable, "-m", "benchmarks.compare", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout


def test_a_row_is_measured_saved_and_drawn_again(tmp_path):
    printed = compare("--cases", "paper-5.1-rivals", "--solvers", "highs", "--time-limit", 60, "--out", tmp_path)
    assert "| paper-5.1-rivals | 60 s | HiGHS | 7,047 | 7,047 | 0.00% | 0 s |" in printed
    (row,) = json.loads((tmp_path / "results.json").read_text())
    assert 0 < row["first_complete"] <= row["seconds"]
    (tmp_path / "cost-against-time.png").unlink()
    assert compare("--redraw", "--out", tmp_path).startswith(printed)
    assert (tmp_path / "cost-against-time.png").read_bytes().startswith(b"\x89PNG")


def test_the_memory_of_a_grandchild_counts_toward_the_cap():
    hog = "import time; held = b'x' * 150_000_000; time.sleep(20)"
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {hog!r}])"
    result = measure([sys.executable, "-c", parent], most_seconds=20, most_bytes=1e8)
    assert result.failure == "stopped at the 0.1 GB cap"


@pytest.mark.parametrize(
    ("code", "seconds", "failure"),
    [
        ("import time; time.sleep(20)", 0.2, "overran its time limit and was stopped"),
        ("exit('no luck')", 20, "no luck"),
    ],
)
def test_a_failure_says_why(code, seconds, failure):
    assert measure([sys.executable, "-c", code], most_seconds=seconds, most_bytes=1e9).failure == failure


@pytest.mark.parametrize(("full", "digest"), [(False, "384cac3f0a72"), (True, "a972e9a44fd7")])
def test_a_seed_still_gives_the_case_that_results_are_quoted_for(full, digest):
    assert hashlib.sha256(json.dumps(make_case("month", full=full)).encode()).hexdigest().startswith(digest)
