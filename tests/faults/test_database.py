"""The database goes away, in the middle of a save or of a search."""

import html
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from tests.faults.install import BLANK_FORM
from tests.support import wait_until

DRAFT = BLANK_FORM | {
    "client": "Halcyon Tea",
    "product": 'Green "leaf"',
    "comments": "Typed with care",
    "action": "draft",
}


@contextmanager
def cut_off_at(site, table):
    """Whoever comes to write to the table is held there, half done, and then loses the connection."""
    cut = f"SELECT pg_terminate_backend(pid, 5000) FROM pg_locks WHERE relation = '{table}'::regclass AND NOT granted"
    with site.connect() as holder, holder.transaction():
        holder.execute(f"LOCK TABLE {table} IN EXCLUSIVE MODE")
        yield lambda: wait_until(lambda: site.rows(cut), f"a write to {table}")


def test_the_connection_drops_while_a_plan_is_saved(department):
    site = department.open()
    site.start_worker()
    with cut_off_at(site, "planning_plannedspot") as cut:
        site.start_run(time_limit=1)
        cut()
        wait_until(lambda: site.run("attempt") == 2, "another try")
        site.expect_no_part_of_a_plan()
    site.expect_one_plan()
    assert "The database stopped answering, and nothing was saved." in site.run_page()


def test_the_connection_drops_while_a_request_is_saved(department):
    site = department.open()
    before = site.count("requests_app_request")
    with ThreadPoolExecutor() as browser, cut_off_at(site, "accounts_auditentry") as cut:
        saving = browser.submit(site.manager.post, "/seasons/1/requests/new/", DRAFT)
        cut()
    page = saving.result()
    assert page.status == 503
    assert "The database is not answering" in page.text
    assert site.count("requests_app_request") == before
    assert site.count("requests_app_client WHERE name = 'Halcyon Tea'") == 0

    kept = re.findall('<input type="hidden" name="(.*?)" value="(.*?)">', page.text)
    assert "Draft saved" in site.manager.post(page.path, {name: html.unescape(text) for name, text in kept}).text
    saved = site.rows(f"SELECT product, comments FROM requests_app_request WHERE id > {before}")
    assert saved == [(DRAFT["product"], DRAFT["comments"])]


def test_a_search_outlasts_a_crash_of_postgresql(department, postgres):
    site = department.open()
    worker = site.start_worker()
    site.start_run()
    site.wait_for_search()
    with postgres.down():
        assert site.health() == (503, {"status": "down", "database": "down", "broker": "ok", "workers": "unknown"})
        page = site.manager.get("/runs/1/")
        assert (page.status, "The database is not answering" in page.text) == (503, True)
        wait_until(lambda: "Run 1 missed a heartbeat" in site.log(worker), "the worker to notice")
    site.stop_and_expect_one_plan()
    assert site.run("attempt") == 1


def test_the_embedded_server_is_killed_while_it_saves_a_plan(embedded):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n"
    embedded.rows(f"CREATE TRIGGER stall AFTER INSERT ON planning_plannedspot BEGIN SELECT ({endless}); END")
    site = embedded.open()
    site.start_run(time_limit=1)
    wait_until(lambda: site.count("planning_checkpoint WHERE is_final") and site.is_stuck_writing(), "the save")
    site.server.kill()
    site.server.wait()
    site.expect_no_part_of_a_plan()
    site.rows("DROP TRIGGER stall")
    site.start_server()
    site.expect_one_plan()
    assert "The server that had it stopped answering." in site.run_page()
    assert site.health() == (200, {"status": "ok", "database": "ok", "broker": "not used", "workers": "not used"})
