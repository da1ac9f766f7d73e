"""What can be wrong with a plan."""

from enum import StrEnum, auto
from typing import Self

from engine.model.case import Spot


class Rule(StrEnum):
    """The codes of faults."""

    UNKNOWN_REQUEST = auto()
    UNKNOWN_BREAK = auto()
    OUTSIDE_FLIGHT = auto()
    AIRED = auto()
    BARRED_SHOW = auto()
    NO_ESTIMATE = auto()
    SECOND_SPOT = auto()
    AIRING_CAP = auto()
    COMPETITOR = auto()
    CAPACITY = auto()
    RESERVE = auto()
    NOT_ORDERED = auto()
    UNPINNED_MAKE_GOOD = auto()
    MISSING_PIN = auto()
    BELOW_LEAST_SHARE = auto()
    SPLIT_PACKAGE = auto()
    WRONG_COST = auto()
    WRONG_BOUND = auto()
    WRONG_PROFIT = auto()
    WRONG_CEILING = auto()


class Fault(str):
    """A fault in words, with its code and its subjects. Read those, and never the words."""

    code: Rule
    spot: Spot | None
    competitor: str | None  # a request's id
    request: str | None  # the id of the request at fault

    def __new__(
        cls, text: str, code: Rule, spot: Spot | None = None, competitor: str | None = None, request: str | None = None
    ) -> Self:
        fault = super().__new__(cls, text)
        fault.code, fault.spot, fault.competitor = code, spot, competitor
        fault.request = spot.request if spot else request
        return fault

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (str(self), self.code, self.spot, self.competitor, self.request)
