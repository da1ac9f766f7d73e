"""A server answers pages and makes quotes in child processes."""

import signal
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.faults.install import BLANK_FORM, has_ended
from tests.support import wait_until

DEAL = BLANK_FORM | {"season": 1, "client": "Halcyon Tea", "demographic": "A18-49", "length_seconds_1": 30}
DEAL |= {"length_amount_1": 12, "target": 1_000_000, "service_level": 95}
QUOTED = "Safe audience by service level"


def children(site):
    """Not the one that compiles the engine, which is not a copy of the server."""
    server = psutil.Process(site.server.pid)
    return [child for child in server.children() if not has_ended(child) and child.cmdline() == server.cmdline()]


def quoting(site):
    """Only these give way to pages, and only a quote keeps one busy."""
    usual = psutil.Process(site.server.pid).nice()
    return next((child for child in children(site) if child.nice() > usual and child.cpu_times().user > 0.2), None)


def test_a_dead_quote_process_costs_one_quote_and_none_outlives_the_server(embedded):
    site = embedded.open()
    with ThreadPoolExecutor() as browser:
        asking = browser.submit(site.manager.post, "/quote/", DEAL)
        wait_until(lambda: quoting(site), "a process to begin the quote").kill()
    assert "The quote was cut short" in asking.result().text

    assert QUOTED in site.manager.post("/quote/", DEAL).text
    left = children(site)
    site.server.kill()
    wait_until(lambda: all(map(has_ended, left)), "them to follow the server")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM], ids=lambda ending: ending.name)
def test_dead_processes_are_replaced_and_all_end_with_the_server(embedded, ending):
    site = embedded.open()
    first = children(site)
    for child in first:
        child.kill()
    wait_until(lambda: all(map(has_ended, first)), "them to die")
    assert site.health("/health/pages/")[0] == 200
    wait_until(lambda: len(children(site)) == len(first), "as many as before")
    assert "The process for pages ended with status -9, and is started again" in site.log(site.server)

    second = children(site)
    site.server.send_signal(ending)
    assert site.server.wait(30) == 0
    assert all(map(has_ended, second))
    assert "Traceback" not in site.log(site.server)


def test_the_server_works_where_processes_cannot_be_forked(embedded):
    embedded.env["SPAWN"] = "1"
    assert QUOTED in embedded.open().manager.post("/quote/", DEAL).text
    assert not children(embedded)
