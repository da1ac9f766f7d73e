"""A server makes its quotes in other processes."""

from concurrent.futures import ThreadPoolExecutor

from tests.faults.install import BLANK_FORM, child_of, has_ended
from tests.support import wait_until

DEAL = BLANK_FORM | {"season": 1, "client": "Halcyon Tea", "demographic": "A18-49", "length_seconds_1": 30}
DEAL |= {"length_amount_1": 12, "target": 1_000_000, "service_level": 95}


def test_a_dead_quote_process_costs_one_quote_and_none_outlives_the_server(embedded):
    site = embedded.open()
    with ThreadPoolExecutor() as browser:
        asking = browser.submit(site.manager.post, "/quote/", DEAL)
        wait_until(lambda: child_of(site.server, "spawn_main"), "a process for quotes").kill()
    assert "The quote was cut short" in asking.result().text

    assert "Safe audience by service level" in site.manager.post("/quote/", DEAL).text
    successor = child_of(site.server, "spawn_main")
    site.server.kill()
    wait_until(lambda: has_ended(successor), "it to follow the server")
