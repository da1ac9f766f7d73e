"""What `serve`, `worker` and `demo` share."""

import argparse
import gc
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.wsgi import get_wsgi_application
from django.db import connection
from waitress import create_server

from offers.quotes.pool import quote_pool, quote_socket
from planning.runs.watch import watching
from salesplan_site.processes import Duty, supervise
from sheets.limits import MOST_POSTED_BYTES

MIGRATION_LOCK = 0x5A1E5
PROCESSES = min((os.cpu_count() or 1) + 1, 4)  # for pages, and as many again for quotes
THREADS = 16  # of each process. Most only wait, for a quote or a lock.
YOUNG_OBJECTS = 20_000  # a page makes thousands, and most are gone before the collector need look
SWITCH_SECONDS = 0.001  # after each query a page waits this long for its turn, behind one that computes


def port_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def migrate() -> None:
    """Bring the database up to date. On PostgreSQL, servers that start together take turns."""
    if connection.vendor == "postgresql":
        connection.cursor().execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
    try:
        call_command("migrate", verbosity=0, interactive=False)
    finally:
        connection.close()  # which releases the lock


@contextmanager
def warming_engine() -> Iterator[None]:
    """Compile the engine in the background, so that the first run does not wait for it."""
    command = [sys.executable, "-P", "-c", "from engine.solve import warm_up; warm_up()"]
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    # A fault here shows again, with its cause, in the first run.
    with subprocess.Popen(command, env=env, stderr=subprocess.DEVNULL, process_group=0) as process:
        try:
            yield
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)  # with the compilers that it started


def reserve(host: str, port: int) -> socket.socket:
    """Take the port before any slow work, so that a busy one is reported at once."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    if os.name == "posix":
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        raise CommandError(f"Cannot serve on {host} port {port}: {error.strerror}. Try another --port.") from None
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def serve(listener: socket.socket, greeting: str, *, processes: int = PROCESSES, threads: int = THREADS) -> None:
    """Print the greeting once requests are being accepted, and answer them until told to stop."""
    import_module(settings.ROOT_URLCONF)  # once, rather than in each child
    listener.listen(socket.SOMAXCONN)
    with quote_socket() as quotes:
        address = quotes.getsockname()
        for_pages = [
            Duty("process for pages", f"{__name__}.answer_pages", (listener, threads, address, processes, at == 0))
            for at in range(processes)
        ]
        for_quotes = [Duty("process for quotes", "offers.quotes.pool.answer_quotes", (quotes,))] * processes
        supervise(for_pages + for_quotes, when_started=lambda: print(greeting, flush=True))


def answer_pages(listener: socket.socket, threads: int, quotes_at: str, quoters: int, takes_up_runs: bool) -> None:
    """The whole life of one of the server's processes."""
    sys.setswitchinterval(SWITCH_SECONDS)
    gc.set_threshold(YOUNG_OBJECTS)
    quote_pool.connect(quotes_at, quoters)
    forwarded = "x-forwarded-proto x-forwarded-for"
    proxy = {"trusted_proxy": "*", "trusted_proxy_headers": forwarded} if settings.HTTPS else {}
    server = create_server(
        get_wsgi_application(),
        sockets=[listener],
        threads=threads,
        ident="salesplan",
        max_request_body_size=MOST_POSTED_BYTES,
        **proxy,
    )
    with watching(slots=None if takes_up_runs else 0):
        server.run()
