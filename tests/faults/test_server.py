"""The web server's processes are killed or stopped, and many browsers stay connected."""

import resource
import signal
import socket
import subprocess
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

from tests.faults.install import has_ended
from tests.support import address_in, read_until, running, wait_until


def page_processes(site):
    return [child for child in psutil.Process(site.server.pid).children() if not has_ended(child)]


def ask(connection):
    connection.request("GET", "/health/pages/")
    with connection.getresponse() as response:
        response.read()
        return response.status


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM], ids=lambda ending: ending.name)
def test_dead_processes_are_replaced_and_all_end_with_the_server(embedded, ending):
    site = embedded.open()
    first = page_processes(site)
    for child in first:
        child.kill()
    wait_until(lambda: all(map(has_ended, first)), "them to die")
    assert site.health("/health/pages/")[0] == 200
    wait_until(lambda: len(page_processes(site)) == len(first), "as many as before")
    site.start_run()
    site.wait_for_search()

    second = psutil.Process(site.server.pid).children(recursive=True)
    with socket.create_connection(("127.0.0.1", site.port)):
        site.server.send_signal(ending)
        assert site.server.wait(12) == 0
    wait_until(lambda: all(map(has_ended, second)), "every process to end")
    assert (site.run("state"), site.run("failed_attempts")) == ("queued", 0)
    assert "Traceback" not in site.log(site.server)


def test_a_page_answers_beside_a_thousand_idle_connections(embedded):
    """One process with two threads, under the usual limit on open files. No idle connection is dropped."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    flags = ("--port", 0, "--processes", 1, "--threads", 2)
    with ExitStack() as stack:
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, (soft, hard))
        resource.setrlimit(resource.RLIMIT_NOFILE, (1024, hard))
        server = stack.enter_context(running(embedded.env, "serve", *flags, stdout=subprocess.PIPE))
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2048), hard))
        host = urlsplit(address_in(read_until(server, "Salesplan is at"))).netloc

        def connect():
            connection = stack.enter_context(closing(HTTPConnection(host, timeout=20)))
            connection.connect()
            return connection

        idle = [connection for connection in (connect() for _ in range(1000)) if ask(connection) == 200]
        sockets = [connection.sock for connection in idle]
        unused = [connect() for _ in range(100)]  # as a browser opens them, ahead of need
        assert ask(connect()) == 200
        assert [ask(connection) for connection in (*idle[::50], unused[0])] == [200] * 21
        assert len(idle) == 1000
        assert all(connection.sock is sock is not None for connection, sock in zip(idle, sockets, strict=True))


def test_it_serves_on_ipv6(embedded):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("This machine has no IPv6 loopback.")
    with running(embedded.env, "serve", "--host", "::1", "--port", 0, stdout=subprocess.PIPE) as server:
        host = urlsplit(address_in(read_until(server, "Salesplan is at"))).netloc
        with closing(HTTPConnection(host, timeout=60)) as connection:
            assert (host.startswith("[::1]:"), ask(connection)) == (True, 200)
