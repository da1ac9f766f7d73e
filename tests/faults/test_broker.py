"""Redis is down, silent or forgetful, or a task comes twice."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.faults.seed import PASSWORD
from tests.support import wait_until

WELL = {"status": "ok", "database": "ok", "broker": "ok", "workers": "ok"}


@pytest.mark.parametrize("outage", ["down", "silent"])
def test_a_worker_finds_a_run_that_was_started_without_redis(department, broker, outage):
    site = department.open()
    site.start_worker()
    impatient = site.visitor(timeout=5)
    impatient.sign_in("manager", PASSWORD)
    with getattr(broker, outage)():
        site.start_run(time_limit=1, by=impatient)
        assert site.health() == (503, WELL | {"status": "down", "broker": "down"})
        assert site.health("/health/pages/") == (200, {"status": "ok", "database": "ok"})
        site.expect_one_plan()
    assert site.health() == (200, WELL)
    assert "Run 1 was not announced, because Redis did not answer" in site.log(site.server)


def test_a_run_waits_for_a_worker_and_outlives_a_lost_queue(department, broker):
    site = department.open()
    assert "No worker is running. A run that you start will wait" in site.manager.get("/seasons/1/plans/").text
    assert "No worker is running. Nothing is lost" in site.start_run(time_limit=1)
    assert site.health() == (503, WELL | {"status": "down", "workers": "down"})
    with broker.client() as client:
        assert client.llen("salesplan") == 1
        client.flushall()
    worker = site.start_worker()
    site.expect_one_plan()
    worker.kill()
    wait_until(lambda: site.health()[1]["workers"] == "down", "the dead worker to be missed")


def test_a_task_delivered_again_runs_nothing_twice(department):
    site = department.open()
    busy = site.start_worker()
    site.start_run()
    site.wait_for_search()
    idle = site.start_worker()

    def handled():
        return (site.log(busy) + site.log(idle)).count("succeeded")

    before = handled()
    send = [sys.executable, "-m", "celery", "-A", "salesplan_site.celery", "call", "jobs.work", "-a", '["runs"]']
    for _ in range(2):  # the workers take turns
        subprocess.run(send, env=site.env, check=True, capture_output=True)
    wait_until(lambda: handled() >= before + 2, "the copies to be handled")

    site.stop_and_expect_one_plan()
    assert site.run("attempt") == 1
    assert "Run 1 started" not in site.log(idle)


def test_clicks_at_the_same_moment_start_one_run(either):
    site = either.open()
    site.carrier()
    with ThreadPoolExecutor(4) as clicks:
        pages = list(clicks.map(lambda _: site.manager.post("/seasons/1/runs/", {"time_limit": 240}), range(4)))
    [(run,)] = site.rows("SELECT id FROM planning_run")
    assert {page[:2] for page in pages} == {(200, f"/runs/{run}/")}
    assert site.count("planning_frozencase") == 1
    site.wait_for_search()
    site.stop_and_expect_one_plan()
