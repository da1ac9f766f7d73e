from collections.abc import Sequence
from typing import NamedTuple

from core.errors import Refusal
from requests_app.terms import TERMS

# A term's name, and then any key within it: ("budget",), ("week_goals", 5) or ("options", 2, "deadline").
Path = tuple[str | int, ...]


class Fault(NamedTuple):
    """One thing that is wrong with a request's terms. `code` is for programs, and `message` for people."""

    path: Path
    code: str
    message: str

    @property
    def term(self) -> str:
        return str(self.path[0])


class InvalidTerms(Refusal):
    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(" ".join(f"{TERMS[fault.term].label}: {fault.message}" for fault in faults))
        self.faults = faults


class StaleEditError(Refusal):
    """Someone else saved the request after it was read."""
