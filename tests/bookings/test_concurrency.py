import json
import subprocess
import sys

from tests.support import ROOT


def test_approvals_at_the_same_moment_book_no_break_twice(local_env, postgres_url):
    settings = {"DATABASE_URL": postgres_url, "SECRET_KEY": "test", "DJANGO_SETTINGS_MODULE": "salesplan_site.settings"}
    command = [sys.executable, "-m", "tests.bookings.races"]
    ran = subprocess.run(command, env=local_env | settings, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert ran.returncode == 0, ran.stderr
    outcomes = json.loads(ran.stdout)

    # How the two actions ended, the spots in the one break, and those that are displaced.
    assert outcomes["locked"] == {
        "full": [["done", "refused"], 1, 0],
        "rivals": [["done", "refused"], 1, 0],
        "twice": [["done", "done"], 1, 0],
        "cut": [["done", "done"], 0, 1],
    }
    # Without the lock every race goes wrong, which shows that they are real.
    assert outcomes["unlocked"] == {
        "full": [["done", "done"], 2, 0],
        "rivals": [["done", "done"], 2, 0],
        "twice": [["crashed", "done"], 1, 0],
        "cut": [["done", "done"], 1, 0],
    }
