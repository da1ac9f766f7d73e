"""Makes quotes in processes of their own. Python's threads take turns, so in the server they would hold up pages."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TypeVar

import django
from django.db import close_old_connections

from engine.quoting.answer import Quote
from planning.errors import PlanningError
from planning.priority import give_way

if TYPE_CHECKING:  # a new process imports this module before Django is set up
    from requests_app.typed import TypedRequest

logger = logging.getLogger(__name__)

NICENESS = 5  # behind pages, and ahead of runs
MOST_PROCESSES = 4

Outcome = TypeVar("Outcome")


class QuotePool:
    """Unless it is opened, as `salesplan serve` does, a quote is made on the thread that asks for it."""

    def __init__(self) -> None:
        self._is_open = False
        self._processes: ProcessPoolExecutor | None = None
        self._lock = threading.Lock()

    @contextmanager
    def opened(self) -> Iterator[None]:
        self._is_open = True
        try:
            yield
        finally:
            self._is_open = False
            for process in multiprocessing.active_children():
                process.kill()

    def prepare(self) -> None:
        """Load the search, which takes longer than a quote."""
        if not self._is_open:
            _load_search()
        elif self._processes is None:
            self._submit(_load_search)

    def quote(self, typed: "TypedRequest") -> Quote:
        if not self._is_open:
            return _quote(typed)
        try:
            return self._submit(_quote_as_a_page_would, typed).result()
        except BrokenProcessPool:
            logger.warning("A process that makes quotes has died")
            raise PlanningError("The quote was cut short, perhaps for want of memory. Ask for it again.") from None

    def _submit(self, work: Callable[..., Outcome], *arguments: object) -> Future[Outcome]:
        with self._lock:
            if self._processes:
                with suppress(BrokenProcessPool):
                    return self._processes.submit(work, *arguments)
            most = min(os.cpu_count() or 1, MOST_PROCESSES)
            self._processes = ProcessPoolExecutor(most, multiprocessing.get_context("spawn"), _set_up_process)
            return self._processes.submit(work, *arguments)


quote_pool = QuotePool()


def _set_up_process() -> None:
    give_way(os.getpid(), NICENESS)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches it too, and the server ends it
    threading.Thread(target=_leave_with_server, daemon=True).start()
    django.setup()


def _leave_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(0)


def _load_search() -> None:
    from engine.quoting.quote import load_search

    load_search()


def _quote(typed: "TypedRequest") -> Quote:
    from planning.quotes.quoting import quote_request  # only a process that quotes has to load the search

    return quote_request(typed)


def _quote_as_a_page_would(typed: "TypedRequest") -> Quote:
    close_old_connections()  # the database may have restarted since the last quote
    return _quote(typed)
