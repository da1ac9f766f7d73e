"""Keeps a server's child processes running, and ends them with it. Imports no models, as a new child may begin here."""

import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple

import django
from django.db import connections
from django.utils.module_loading import import_string

logger = logging.getLogger(__name__)

# Forked children start at once and share memory, but only on Linux is forking safe.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
RESTART_PAUSE_SECONDS = 0.5
PATIENCE_SECONDS = 15  # for a child to finish its pages and hand back its runs


class Duty(NamedTuple):
    name: str  # for the log
    function: str  # a dotted path
    arguments: tuple[Any, ...]


def stop_on_sigterm() -> None:
    """Unwind as for Ctrl-C, so that child processes are ended too."""

    def stop(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a service manager signals the children, and so does the parent
        sys.exit(0)

    signal.signal(signal.SIGTERM, stop)


def supervise(duties: Sequence[Duty], *, when_started: Callable[[], None]) -> None:
    """Until Ctrl-C or SIGTERM. The caller must have no other threads, since it may be forked."""
    connections.close_all()
    gc.freeze()  # or each child's collector would walk, and so copy, all that is loaded
    children: list[BaseProcess] = []
    try:
        with suppress(KeyboardInterrupt):
            children.extend(map(_start, duties))
            when_started()
            while True:
                wait([child.sentinel for child in children])
                time.sleep(RESTART_PAUSE_SECONDS)
                for at, child in enumerate(children):
                    if not child.is_alive():
                        logger.warning("The %s ended with status %s, and is started again", child.name, child.exitcode)
                        children[at] = _start(duties[at])
    finally:
        _end(children)


def _start(duty: Duty) -> BaseProcess:
    context: Any = multiprocessing.get_context(START_METHOD)
    child: BaseProcess = context.Process(target=_carry_out, args=[duty], name=duty.name)
    child.start()
    return child


def _end(children: list[BaseProcess]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    try:
        for child in children:
            child.terminate()
        for child in children:
            child.join(max(deadline - time.monotonic(), 0))
    finally:  # a second Ctrl-C ends the wait
        for child in children:
            child.kill()


def _carry_out(duty: Duty) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches it too, and the parent ends it
    stop_on_sigterm()
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    django.setup()
    import_string(duty.function)(*duty.arguments)


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
