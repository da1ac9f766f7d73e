"""The search process crashes, or runs out of memory."""

import signal

import psutil

from tests.faults.install import job_process
from tests.support import require, wait_until


def test_a_search_that_crashes_or_runs_out_of_memory_is_tried_again(either):
    require(psutil.LINUX, "Only Linux enforces a limit on a process's memory.")
    either.env["LEAK"] = "1"
    site = either.open()
    carrier = site.carrier()
    site.start_run()

    site.wait_for_search(2)
    assert "It ran out of memory." in site.run_page()

    search = job_process(carrier)
    assert search.nice() == min(psutil.Process(carrier.pid).nice() + 5, 19)  # behind pages, and not starved
    search.rlimit(psutil.RLIMIT_CORE, (0, 0))
    search.send_signal(signal.SIGSEGV)
    site.wait_for_search(3)
    assert "Its process crashed: Segmentation fault." in site.run_page()
    site.stop_and_expect_one_plan()
    assert carrier.poll() is None


def test_a_search_that_the_kernel_keeps_killing_fails_the_run(either):
    site = either.open()
    carrier = site.carrier()
    site.start_run()
    for attempt in (1, 2, 3):
        wait_until(lambda attempt=attempt: site.run("attempt") == attempt, f"try {attempt}")
        wait_until(lambda: job_process(carrier), "the search to start").kill()
    site.expect_failure()
    assert "the machine ran out of memory. It is not tried again, after 3 tries." in site.run_page()
    assert site.health()[0] == 200
