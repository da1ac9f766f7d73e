"""Finds a season's shows, demographics and dayparts by any spelling of their names."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, Generic, TypeVar

from django.db.models import QuerySet

from inventory.models import Daypart, Demographic, Season, Show
from requests_app.names import KINDS
from sheets.cells import name_key
from sheets.demographics import demographic_key
from sheets.errors import quoted
from sheets.fields import RecordFault
from sheets.headers import header_key
from sheets.lists import split_names
from spelling.near import near_pairs

Item = TypeVar("Item")

MOST_NOTICES = 8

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

    def __init__(
        self, items: Iterable[Item], noun: str, key: Callable[[str], str] = name_key, label: Callable[[Item], str] = str
    ) -> None:
        self.noun, self.key, self.label = noun, key, label
        self.exact: dict[str, Item] = {}
        self._like: dict[str, Item] = {}
        self._reasons: dict[str, str] = {}
        for item in items:
            self.add(item)

    def add(self, item: Item) -> Item:
        self.exact[self.label(item)] = item
        self._like.setdefault(self.key(self.label(item)), item)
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


def near_name_notices(values: Mapping[str, Sequence[Any]], season: Season) -> list[str]:
    """For each name that a file's fields would add, and that is close to a stored one or to another of the file's."""
    stored: dict[str, QuerySet[Any]] = {str(model._meta.model_name): model.objects.all() for model in KINDS.values()}
    stored["show"] = Show.objects.filter(season=season.pk)
    notices = []
    for noun, rows in stored.items():
        given = list(values.get(noun, ()))
        if noun == "client":
            given += [name for cell in values.get("competitors", ()) if cell for name in split_names(cell)]
        if not any(given):
            continue
        known = {name_key(name): name for name in rows.values_list("name", flat=True)}
        new = {key: name for name in dict.fromkeys(given) if name and (key := name_key(name)) not in known}
        notices += [
            f"The {noun} {quoted(name)} is close to {quoted(other)}, but counts as another."
            for other, name in (near_pairs([*known.values(), *new.values()]) if new else ())
            if name_key(name) in new
        ]
    more = len(notices) - MOST_NOTICES
    return notices[:MOST_NOTICES] + ([f"{more:,} more pairs of names are close."] if more > 0 else [])
