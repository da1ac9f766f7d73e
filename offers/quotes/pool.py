"""Makes quotes in processes of their own. Python's threads take turns, so beside pages they would hold them up.

The processes take turns to accept from one socket, which is thereby the queue.
"""

import logging
import os
import pickle
import socket
import tempfile
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.db import close_old_connections

from engine.quoting.answer import Quote
from planning.errors import PlanningError
from planning.priority import give_way
from requests_app.typed import TypedRequest

logger = logging.getLogger(__name__)

NICENESS = 10  # behind pages, and ahead of runs


class QuotePool:
    """Until it is connected, as under `salesplan serve`, a quote is made on the thread that asks for it."""

    def __init__(self) -> None:
        self._address = ""
        self._unprepared = 0

    def connect(self, address: str, processes: int) -> None:
        self._address, self._unprepared = address, processes

    def prepare(self) -> None:
        """Load the search, which takes longer than a quote."""
        if not self._address:
            _load_search()
        calls, self._unprepared = self._unprepared, 0
        for _ in range(calls):
            with self._call(None):
                pass

    def quote(self, typed: TypedRequest) -> Quote:
        if not self._address:
            return _quote(typed)
        try:
            with self._call(typed) as line:
                answer: Quote | Exception = _receive(line)
        except (OSError, EOFError, pickle.UnpicklingError):
            logger.warning("A quote was cut short, as its process has died")
            raise PlanningError("The quote was cut short, perhaps for want of memory. Ask for it again.") from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    @contextmanager
    def _call(self, typed: TypedRequest | None) -> Iterator[socket.socket]:
        with socket.socket(socket.AF_UNIX) as line:
            line.connect(self._address)
            line.sendall(pickle.dumps(typed))
            yield line


quote_pool = QuotePool()


@contextmanager
def quote_socket() -> Iterator[socket.socket]:
    """In a folder that only this user can enter, because what arrives is unpickled."""
    with tempfile.TemporaryDirectory(prefix="salesplan-") as folder, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(os.path.join(folder, "quotes"))
        listener.listen(socket.SOMAXCONN)
        yield listener


def answer_quotes(listener: socket.socket) -> None:
    """The whole life of a process of the pool."""
    give_way(os.getpid(), NICENESS)
    while True:
        with listener.accept()[0] as line, suppress(ConnectionError, EOFError):  # the caller may have gone
            if typed := _receive(line):
                line.sendall(pickle.dumps(_answer(typed)))
            else:
                _load_search()


def _receive(line: socket.socket) -> Any:
    with line.makefile("rb") as file:
        return pickle.load(file)


def _answer(typed: TypedRequest) -> Quote | Exception:
    close_old_connections()  # the database may have restarted since the last quote
    try:
        return _quote(typed)
    except Exception as error:
        error.add_note(traceback.format_exc())  # pickling drops the traceback
        return error


def _load_search() -> None:
    from engine.quoting.quote import load_search

    load_search()


def _quote(typed: TypedRequest) -> Quote:
    from offers.quotes.quoting import quote_request  # only a process that quotes has to load the search

    return quote_request(typed)
