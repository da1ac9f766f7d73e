"""Quotes and imports are killed, cancelled or kept waiting, in real processes."""

import re
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import psutil

from benchmarks.browsing import after_polling, form_fields
from tests.faults.install import BLANK_FORM, has_ended, job_process
from tests.support import wait_until

DEAL = BLANK_FORM | {"season": 1, "client": "Halcyon Tea", "demographic": "A18-49", "length_seconds_1": 30}
DEAL |= {"length_amount_1": 12, "target": 1_000_000, "service_level": 95}
QUOTED = "Safe audience by service level"
RATINGS = b"Show,Date,Demo,Viewers\nNews,2025-03-04,A18-49,1200\nNews,2025-03-05,A18-49,1300\n"
IMPORTS = "jobs_job WHERE kind = 'imports.import'"


def confirm_an_import(site):
    """Returns the address of its job."""
    page = site.manager.upload("/seasons/1/files/ratings/", "ratings.csv", RATINGS)
    wait_until(lambda: not site.count("jobs_job WHERE kind = 'imports.preview' AND state != 'done'"), "the preview")
    page = site.manager.get(page.path)
    page = site.manager.post(page.path, form_fields(page) | {"action": "import"})
    assert page.path.startswith("/jobs/")
    return page.path


@contextmanager
def first_try_stalls_while_saving(site):
    """At an import's last write but one, when its ratings are written and not committed."""
    if site.has_workers:
        with site.connect() as holder, holder.transaction():
            holder.execute("LOCK TABLE accounts_auditentry IN EXCLUSIVE MODE")
            waiting = "pg_locks WHERE relation = 'accounts_auditentry'::regclass AND NOT granted"
            yield lambda: wait_until(lambda: site.count(waiting), "the import to save")
    else:
        endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n"
        first = f"(SELECT attempt FROM {IMPORTS}) = 1"
        site.rows(
            f"CREATE TRIGGER stall AFTER INSERT ON accounts_auditentry WHEN {first} BEGIN SELECT ({endless}); END"
        )
        yield lambda: wait_until(site.is_stuck_writing, "the import to save")


def test_an_import_that_is_killed_while_it_saves_is_applied_once(either):
    site = either.open()
    carrier = site.carrier()
    with first_try_stalls_while_saving(site) as wait_for_the_save:
        address = confirm_an_import(site)
        wait_for_the_save()
        assert site.count("audiences_rating") == 0
        job_process(carrier, "long").kill()
    wait_until(lambda: site.rows(f"SELECT state, attempt FROM {IMPORTS}") == [("done", 2)], "the second try")
    assert "Imported ratings.csv" in site.manager.get(address).text
    assert (site.count("audiences_rating"), site.count("accounts_auditentry WHERE action = 'file.imported'")) == (2, 1)


def test_an_import_shows_its_progress_and_is_cancelled_while_it_saves(either):
    site = either.open()
    carrier = site.carrier()
    with first_try_stalls_while_saving(site) as wait_for_the_save:
        address = confirm_an_import(site)
        wait_for_the_save()
        process = job_process(carrier, "long")
        assert re.search(r"Saving.*?\d+%", site.manager.get(address).text, re.DOTALL)
        assert "was cancelled, and nothing was saved" in site.manager.post(f"{address}cancel/").text
        wait_until(lambda: has_ended(process), "its process to end")
    assert (site.rows(f"SELECT state FROM {IMPORTS}"), site.count("audiences_rating")) == ([("cancelled",)], 0)


def test_a_quote_waits_for_a_worker_but_not_for_runs_or_imports(department):
    site = department.open()
    waiting = site.manager.post("/quote/", DEAL)
    assert (waiting.status, "No worker is running" in waiting.text) == (202, True)
    site.start_worker()
    assert QUOTED in after_polling(site.manager, waiting).text

    site.start_run()
    with first_try_stalls_while_saving(site) as wait_for_the_save:
        for _ in range(2):
            confirm_an_import(site)
        wait_for_the_save()
        site.manager.upload("/seasons/1/files/ratings/", "third.csv", RATINGS)
        assert QUOTED in site.manager.post("/quote/", DEAL).text
        active = site.rows("SELECT queue, state FROM jobs_job WHERE ended_at IS NULL ORDER BY id")
    assert active == [("runs", "running"), ("long", "running"), ("long", "running"), ("long", "queued")]


def test_a_quote_outlives_its_process_and_no_process_outlives_the_server(embedded):
    site = embedded.open()
    with ThreadPoolExecutor() as browser:
        asking = browser.submit(site.manager.post, "/quote/", DEAL)
        wait_until(lambda: job_process(site.server, "short"), "a process to begin the quote").kill()
    assert QUOTED in after_polling(site.manager, asking.result()).text
    assert site.rows("SELECT attempt, failed_attempts FROM jobs_job") == [(2, 1)]

    left = psutil.Process(site.server.pid).children(recursive=True)
    site.server.kill()
    wait_until(lambda: all(map(has_ended, left)), "them to follow the server")


def test_a_job_that_hangs_is_ended(embedded):
    site = embedded.open()
    site.start_run()
    site.wait_for_search()
    with site.connect() as database:
        database.execute("UPDATE jobs_job SET timeout = 0.1")
    job_process(site.server).kill()
    site.expect_failure()
    assert "far past its time limit" in site.run_page()
    assert not job_process(site.server)


def test_killed_runs_leave_no_files(embedded, tmp_path):
    embedded.env["TMPDIR"] = str(temporary := tmp_path / "temporary")
    temporary.mkdir()
    site = embedded.open()
    site.start_run()
    site.wait_for_search()
    [folder] = site.attempt_folders()
    everything = [psutil.Process(site.server.pid), *psutil.Process(site.server.pid).children(recursive=True)]
    for ending in (signal.SIGSTOP, signal.SIGKILL):  # all at once, so that none can tidy up
        for process in everything:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(ending)
    site.server.wait()
    assert folder.exists()
    site.start_server()
    site.wait_for_search(2)
    site.stop_and_expect_one_plan()
    wait_until(lambda: not site.attempt_folders(), "the folders to be removed")
    assert list(temporary.iterdir()) == []
