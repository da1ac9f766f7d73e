"""What the inventory asks the apps above it before it saves an edit. It may not import them, so they register here."""

from collections.abc import Callable
from typing import Generic, TypeVar

from core.errors import Refusal
from inventory.models import Season, Show

Subject = TypeVar("Subject")


class Checks(Generic[Subject]):
    """A check takes what is stored and what is about to be. It returns why that is refused, or None."""

    def __init__(self) -> None:
        self._checks: list[Callable[[Subject, Subject], str | None]] = []

    def register(self, check: Callable[[Subject, Subject], str | None]) -> None:
        self._checks.append(check)

    def require(self, stored: Subject, edited: Subject) -> None:
        """Call it under the season's lock, before anything is written."""
        for check in self._checks:
            if reason := check(stored, edited):
                raise Refusal(reason)


season_checks = Checks[Season]()
show_checks = Checks[Show]()
