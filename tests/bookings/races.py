"""Run as a program, on an empty PostgreSQL database: races two connections, and prints what each race left booked.

The first to have checked its spots waits until the other has checked too, or is seen waiting for a lock.
So every race is lost or won the same way each time.
"""

import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from functools import partial
from unittest.mock import patch

import django

django.setup()

from django.core.management import call_command  # noqa: E402
from django.db import IntegrityError, connection, transaction  # noqa: E402

from bookings import approval  # noqa: E402
from core.errors import Refusal  # noqa: E402
from engine.case import Place, Spot  # noqa: E402
from engine.case_file import parse_case  # noqa: E402
from inventory.locking import lock_season  # noqa: E402
from planning.cases.loading import load_case  # noqa: E402
from planning.models import DisplacedSpot, Pin  # noqa: E402
from requests_app.services import withdraw_request  # noqa: E402
from tests.bookings.deals import edit_show, plan_of  # noqa: E402
from tests.planning.conftest import RATES  # noqa: E402

PLACE = Place("News", 1, 1, 1)


def season_with_one_break(name, seconds, conflicts):
    case = {
        "format": "salesplan-case/1",
        "name": name,
        "penalties": RATES,
        "breaks": [PLACE._asdict() | {"seconds": seconds, "audience": {"A": [10, 1]}}],
        "requests": [{"id": code, "demographic": "A", "ads": {"30": 1}} for code in ("One", "Other")],
        "conflicts": conflicts,
    }
    return load_case(parse_case(case))


def someone_waits_for_a_lock():
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1 FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY(pg_blocking_pids(pid))")
        return cursor.fetchone() is not None


def race(first, second):
    first_has_checked, second_is_through, check = threading.Event(), threading.Event(), approval.check

    def check_and_dawdle(*arguments):
        checked = check(*arguments)
        if first_has_checked.is_set():
            second_is_through.set()
        first_has_checked.set()
        while not second_is_through.wait(0.01) and not someone_waits_for_a_lock():
            pass
        return checked

    def attempt(action):
        try:
            action()
            return "done"
        except Refusal:
            return "refused"
        except IntegrityError:
            return "crashed"
        finally:
            second_is_through.set()
            connection.close()

    with patch.object(approval, "check", check_and_dawdle), ThreadPoolExecutor(2) as pool:
        leader = pool.submit(attempt, first)
        assert first_has_checked.wait(60), leader.result()
        follower = pool.submit(attempt, second)
        return sorted([leader.result(), follower.result()])


def outcomes(label):
    found = {}
    for name, seconds, conflicts in (
        ("full", 30, []),
        ("rivals", 60, [["One", "Other"]]),
        ("twice", 60, []),
        ("cut", 60, []),
    ):
        season = season_with_one_break(f"{name} {label}", seconds, conflicts)
        plans = [plan_of(season, Spot(code, PLACE, 30)) for code in ("One", "Other")]
        one, other = (partial(approval.approve, plan, user=None) for plan in plans)
        second = {"twice": one, "cut": partial(edit_show, season, "News", break_seconds=15)}.get(name, other)
        endings = race(one, second)
        displaced = DisplacedSpot.objects.filter(booking__request__season=season).count()
        found[name] = [endings, Pin.objects.filter(request__season=season).count(), displaced]
    return found


def send_back_during_an_import():
    """An import has the season's lock, and writes a request that somebody else is waiting to write."""
    season = season_with_one_break("import", 60, [])
    request = season.requests.first()

    def send_back():
        with closing(connection):
            approval.send_back(request, "Too dear", user=None)

    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic():
            lock_season(season.pk)
            waiting = pool.submit(send_back)
            while not waiting.done() and not someone_waits_for_a_lock():
                time.sleep(0.01)
            withdraw_request(season.requests.first(), user=None)
        return type(waiting.exception()).__name__


if __name__ == "__main__":
    call_command("migrate", verbosity=0)
    locks = {"locked": nullcontext(), "unlocked": patch.object(approval, "lock_season", lambda season: None)}
    results = {"during an import": send_back_during_an_import()}
    for label, lock in locks.items():
        with lock:
            results[label] = outcomes(label)
    print(json.dumps(results))
