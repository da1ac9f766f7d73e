"""The web server of `serve` and `demo`: gunicorn, with threads."""

import argparse
import gc
import os
import resource
import signal
import socket
import struct
import sys
from contextlib import suppress
from functools import partial
from importlib import import_module
from selectors import EVENT_READ
from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.wsgi import get_wsgi_application
from django.db import connection, connections
from gunicorn.app.base import BaseApplication
from gunicorn.util import close_graceful
from gunicorn.workers.gthread import ThreadWorker

from jobs.runner import Runner
from salesplan_site.gateway import Gateway

MIGRATION_LOCK = 0x5A1E5
PROCESSES = min((os.cpu_count() or 1) + 1, 4)
THREADS = 16  # of each process. Most only wait, for a job or a lock.
YOUNG_OBJECTS = 20_000  # a page makes thousands, and most are gone before the collector need look
SWITCH_SECONDS = 0.001  # after each query a page waits this long for its turn, behind one that computes
MOST_OPEN_FILES = 10_240  # macOS allows no more
FILES_A_THREAD = 8  # its database, an upload, a template
IDLE_SECONDS = 120
STALLED_SECONDS = 60  # for a client that stops in the middle of a request or of a reply


def port_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def stop_on_sigterm() -> None:
    """Unwind as for Ctrl-C, until gunicorn or Celery takes the signal over."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))


def migrate() -> None:
    """Bring the database up to date. On PostgreSQL, servers that start together take turns."""
    if connection.vendor == "postgresql":
        connection.cursor().execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
    try:
        call_command("migrate", verbosity=0, interactive=False)
    finally:
        connection.close()  # which releases the lock


def reserve(host: str, port: int) -> socket.socket:
    """Take the port before any slow work, so that a busy one is reported at once."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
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

    def start_runner(worker: PageWorker) -> None:
        worker.runner = Runner.for_server(short=processes).start()

    def stop_runner(_: object, worker: PageWorker) -> None:
        if worker.runner:
            worker.runner.stop()

    options = {
        "bind": f"fd://{listener.detach()}",
        "backlog": socket.SOMAXCONN,
        "workers": processes,
        "threads": threads,
        "worker_class": PageWorker,
        "worker_connections": max(_raise_open_files_limit() - 64 - threads * FILES_A_THREAD, 2 * threads),
        "keepalive": IDLE_SECONDS,
        "timeout": 120,  # for a process that has stopped turning, however long its pages take
        "graceful_timeout": 15,
        "preload_app": True,
        "limit_request_line": 8190,
        "limit_request_field_size": 65_536,
        "forwarded_allow_ips": "",  # the Gateway reads a proxy's headers
        "control_socket_disable": True,
        "loglevel": "warning",
        "when_ready": lambda _: print(greeting, flush=True),
        "post_worker_init": start_runner,
        "worker_exit": stop_runner,
    }
    _Server(options).run()


class _Server(BaseApplication):
    def __init__(self, options: dict[str, Any]) -> None:
        self._options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Gateway:
        """Once, before the processes are forked."""
        application = Gateway(get_wsgi_application(), is_behind_proxy=settings.HTTPS)
        import_module(settings.ROOT_URLCONF)
        connections.close_all()
        sys.setswitchinterval(SWITCH_SECONDS)
        gc.set_threshold(YOUNG_OBJECTS)
        gc.freeze()  # or each process's collector would walk, and so copy, all that is loaded
        return application


class PageWorker(ThreadWorker):
    """gunicorn's threaded worker, changed so that browsers can reach it without a proxy in between."""

    runner: Runner | None = None

    def enqueue_req(self, conn: Any) -> None:
        """A browser opens connections before it needs them. gunicorn would give each a thread for five seconds."""
        if conn.initialized or conn.data_ready:
            return super().enqueue_req(conn)
        for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
            conn.sock.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", STALLED_SECONDS, 0))
        conn.set_timeout()
        self.pending_conns.append(conn)
        self.poller.register(conn.sock, EVENT_READ, partial(self.on_pending_socket_readable, conn))

    def handle(self, conn: Any) -> object:
        """Wait for the client to close on this thread. gunicorn would wait in the loop that serves every client."""
        if not (keeps_alive := super().handle(conn)):
            with suppress(OSError):
                close_graceful(conn.sock.dup())
                conn.sock.shutdown(socket.SHUT_RD)
        return keeps_alive

    def handle_exit(self, *signal_and_frame: object) -> None:
        if self.runner:
            self.runner.stopping.set()
        super().handle_exit(*signal_and_frame)

    handle_quit = handle_exit  # Ctrl-C also lets pages finish, and hands jobs back

    def murder_pending(self) -> None:
        """On shutdown, do not wait for connections that have asked for nothing."""
        if not self.alive:
            for conn in self.pending_conns:
                conn.timeout = 0
        super().murder_pending()

    def is_parent_alive(self) -> bool:
        if not super().is_parent_alive():
            os._exit(1)  # at once, so that a new server can have the port
        return True


def _raise_open_files_limit() -> int:
    """Each connection is an open file, and the usual soft limit is 1,024, or 256 on macOS."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < MOST_OPEN_FILES:
        soft = MOST_OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, MOST_OPEN_FILES)
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))
        return soft
    return MOST_OPEN_FILES
