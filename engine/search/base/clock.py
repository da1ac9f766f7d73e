"""The clock that every stage plans its effort by."""

import threading
import time


class Ended(Exception):
    """The search is over, and the stage that was running has nothing to hand in."""


class Clock:
    """Counts seconds, or work where a run must be repeatable. A unit of work is about a second of one core."""

    def __init__(self, *, started: float, time_limit: float, work_limit: float | None = None) -> None:
        self.counts_work = work_limit is not None
        self.limit = time_limit if work_limit is None else work_limit
        self._started = started
        self._work = 0.0
        self._ended = threading.Event()

    def now(self) -> float:
        return self._work if self.counts_work else time.monotonic() - self._started

    def left(self) -> float:
        return 0.0 if self._ended.is_set() else max(self.limit - self.now(), 0.0)

    def before(self, moment: float) -> bool:
        return self.now() < moment and self.left() > 0

    def check(self) -> None:
        """Called within long steps, so that the search ends promptly."""
        if self._ended.is_set():
            raise Ended

    def spend(self, work: float) -> None:
        self._work += work

    def end(self) -> None:
        self._ended.set()

    def wait(self, seconds: float) -> bool:
        """Sleep, but no longer than until `end` is called. True once it has been."""
        return self._ended.wait(seconds)
