"""Finds a season's shows, demographics and dayparts by any spelling of their names."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Generic, TypeVar

from inventory.models import Daypart, Demographic, Season, Show
from sheets.cells import name_key
from sheets.demographics import demographic_key
from sheets.errors import quoted
from sheets.fields import RecordFault
from sheets.headers import header_key

Item = TypeVar("Item")

_DAYPARTS = {header_key(word): each for each in Daypart for word in (each.value, each.label)} | {
    "breakfast": Daypart.MORNING,
    "earlymorning": Daypart.MORNING,
    "day": Daypart.DAYTIME,
    "afternoon": Daypart.DAYTIME,
    "fringe": Daypart.EARLY_FRINGE,
    "earlyevening": Daypart.EARLY_FRINGE,
    "earlynews": Daypart.EARLY_FRINGE,
    "accessprimetime": Daypart.ACCESS,
    "peak": Daypart.PRIME,
    "latefringe": Daypart.LATE,
    "latenews": Daypart.LATE,
    "night": Daypart.OVERNIGHT,
    "sport": Daypart.SPORTS,
}


class Names(Generic[Item]):
    """An exact spelling comes before a like one."""

    def __init__(self, items: Iterable[Item], noun: str, key: Callable[[str], str] = name_key) -> None:
        self.noun, self.key = noun, key
        self.exact: dict[str, Item] = {}
        self._like: dict[str, Item] = {}
        self._reasons: dict[str, str] = {}
        for item in items:
            self.add(item)

    def add(self, item: Item) -> Item:
        self.exact[str(item)] = item
        self._like.setdefault(self.key(str(item)), item)
        return item

    def get(self, name: str) -> Item | None:
        return self.exact.get(name) or self._like.get(self.key(name))

    def find(self, name: str, field: str, *, is_listed: bool = False) -> Item:
        """Raises RecordFault. `is_listed` is for one name of several in a cell."""
        if (item := self.get(name)) is not None:
            return item
        if name not in self._reasons:
            close = get_close_matches(self.key(name), self._like, 1, 0.75) if len(self._reasons) < 200 else []
            hint = f". The nearest is {quoted(str(self._like[close[0]]))}" if close else ""
            self._reasons[name] = f"is not {self.noun}{hint}"
        raise RecordFault(field, (f"has {quoted(name)}, which " if is_listed else "") + self._reasons[name])


def show_names(season: Season) -> Names[Show]:
    shows = list(season.shows.all())
    return Names(shows, "a show of this season" + ("" if shows else ". Import the schedule first"))


def demographic_names(season: Season) -> Names[Demographic]:
    return Names(season.demographics.all(), "a demographic of this season", demographic_key)


def find_daypart(name: str, field: str) -> Daypart:
    if daypart := _DAYPARTS.get(header_key(name)):
        return daypart
    raise RecordFault(field, f"is not among the dayparts: {', '.join(map(str, Daypart.labels))}")
