"""Whoever has the run is killed, frozen or shut down."""

import signal

from planning.runs.checkpoints import unpack
from tests.faults.install import has_ended, job_process
from tests.support import wait_until


def test_another_worker_goes_on_from_the_saved_plan_within_a_minute(department):
    department.env["REAL_TIMING"] = "1"
    site = department.open()
    first = site.start_worker()
    site.start_run()
    site.wait_for_search()
    second = site.start_worker()

    def saved():
        return unpack(site.rows("SELECT data FROM planning_checkpoint")[0][0]).plan.cost

    wait_until(lambda: saved() < site.costs()[0] / 2, "a plan far better than the first")
    search = job_process(first)
    first.kill()
    first.wait()
    best, reported = saved(), len(site.costs())

    wait_until(lambda: site.run("attempt") == 2, "another worker to take the run up", timeout=60)
    assert has_ended(search)
    site.wait_for_search(2)
    assert site.costs()[reported] <= best + 0.01
    assert "The worker that had it stopped answering." in site.run_page()
    site.stop_and_expect_one_plan()
    assert site.rows("SELECT cost FROM planning_plan")[0][0] <= best + 0.01
    assert "Run 1 started, try 1" in site.log(first)
    assert "Run 1 started, try 2" in site.log(second)
    wait_until(lambda: "Run 1 finished with Plan 1" in site.log(second), "the log to name the run and its plan")


def test_a_run_that_keeps_killing_its_carrier_fails_after_three_tries(either):
    site = either.open()
    site.start_run()
    for attempt in (1, 2, 3):
        carrier = site.carrier()
        wait_until(lambda attempt=attempt: site.run("attempt") == attempt, f"try {attempt}")
        carrier.kill()
        carrier.wait()
    site.carrier()
    site.expect_failure()
    assert site.run("attempt") == 3
    assert "stopped answering. It is not tried again, after 3 tries." in site.run_page()


def test_a_frozen_worker_that_wakes_up_saves_no_second_plan(department):
    site = department.open()
    frozen = site.start_worker()
    site.start_run()
    site.wait_for_search()
    search = job_process(frozen)
    frozen.send_signal(signal.SIGSTOP)
    search.suspend()
    wait_until(lambda: "has gone quiet" in site.run_page(), "the page to notice")
    site.start_worker()
    site.wait_for_search(2)
    search.resume()
    frozen.send_signal(signal.SIGCONT)
    wait_until(lambda: has_ended(search), "the woken worker to give its search up")
    site.stop_and_expect_one_plan()
    assert site.run("attempt") == 2


def test_a_shut_down_hands_the_run_back_and_is_not_held_against_it(either):
    site = either.open()
    carrier = site.carrier()
    site.start_run()
    site.wait_for_search()
    search = job_process(carrier)
    carrier.terminate()
    assert carrier.wait(30) == 0
    assert has_ended(search)
    assert (site.run("state"), site.run("failed_attempts")) == ("queued", 0)
    site.carrier()
    site.wait_for_search(2)
    assert "was shut down." in site.run_page()
    site.stop_and_expect_one_plan()


def test_the_web_server_is_killed_in_mid_run_and_started_again(either):
    site = either.open()
    site.carrier()
    site.start_run()
    site.wait_for_search()
    site.server.kill()
    site.server.wait()
    site.start_server()
    if site.has_workers:
        assert "Improving the plan" in site.run_page()
    else:
        site.wait_for_search(2)
        assert "The server that had it stopped answering." in site.run_page()
    site.stop_and_expect_one_plan()
    assert site.run("attempt") == (1 if site.has_workers else 2)
