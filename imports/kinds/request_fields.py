"""From a row of a file to changes of a request's terms, and from their faults back to the row's columns."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any

from core.numbers import read_number
from engine.case import UNIT_SECONDS
from engine.case_file import RATE_NAMES
from imports.comparing.names import Names, demographic_names, find_daypart, show_names
from imports.comparing.periods import Calendar
from inventory.models import Season, Show
from requests_app.errors import Fault
from requests_app.limits import LENGTH_ROWS
from requests_app.models import Agency, Category, Client
from requests_app.terms import DEFAULT_SERVICE_LEVEL, GoalUnit, OptionTerms, RequestTerms, WeekBasis
from sheets import dates
from sheets.errors import quoted
from sheets.fields import RecordFault
from sheets.kinds.requests import QUARTERS
from sheets.lists import split_names, split_pairs
from sheets.weeks import weeks_text

Record = Mapping[str, Any]
Changes = dict[str, Any]

# Column -> term, where the value needs no work.
PLAIN = {name: name for name in ("product", "contact", "phone", "email", "comments", "max_per_airing")} | {
    "date": "requested_on",
    "first_day": "starts_on",
    "last_day": "ends_on",
    "budget": "budget",
    "target": "target",
}
SWITCHES = ("no_guarantee", "blank_weeks_open")
_COLUMN_OF_TERM = {term: column for column, term in PLAIN.items()} | {
    "ad_count": "ads",
    "ads": "lengths",
    "length_percents": "lengths",
    "week_goal_unit": "week_goals",
    "show_goal_unit": "show_goals",
    "barred_shows": "barred",
}
_BLANK = RequestTerms()


@contextmanager
def _blaming(column: str) -> Iterator[None]:
    try:
        yield
    except RecordFault:
        raise
    except ValueError as error:
        raise RecordFault(column, str(error)) from None


def _amount(text: str) -> float:
    try:
        return read_number(re.sub(r"\s*(?:ads?|spots?|units?)$", "", text))
    except ValueError:
        raise ValueError(f"has {quoted(text)}, which is not a number") from None


def _day(text: str) -> date:
    try:
        return dates.read_date(text)
    except ValueError:
        raise ValueError(f"has {quoted(text)}, which is not a date such as 2027-03-31") from None


def _grid(text: str, key_of: Callable[[str], list[int]]) -> tuple[dict[int, float], bool]:
    """Each key's amount, and whether they are percentages."""
    pairs = split_pairs(text)
    units = {"%" in amount for _, amount in pairs if _amount(amount)} or {"%" in text}
    if len(units) > 1:
        raise ValueError("mixes percentages with counts")
    amounts: dict[int, float] = {}
    for name, amount in pairs:
        for key in key_of(name):
            if key in amounts:
                raise ValueError(f"has {quoted(name)} twice")
            amounts[key] = _amount(amount)
    return amounts, units.pop()


def _length(text: str) -> list[int]:
    if not (match := re.fullmatch(r':?([0-9]{1,4}) ?(?:s|secs?|seconds|")?', text)):
        raise ValueError(f"has {quoted(text)}, which is not a length in seconds")
    return [int(match[1])]


def _option(text: str, quarter: int) -> OptionTerms:
    """From "cut: 20%; expand: 10%; deadline: 2027-03-01", and for one that was used "exercised" and "on"."""
    readers: dict[str, Callable[[str], Any]] = dict.fromkeys(("cut", "expand", "exercised"), _amount)
    readers |= dict.fromkeys(("deadline", "on"), _day)
    with _blaming(f"q{quarter}_option"):
        pairs = [(name.lower(), value) for name, value in split_pairs(text)]
        if strange := [name for name, _ in pairs if name not in readers]:
            raise ValueError(f"has {quoted(strange[0])}, where cut, expand or deadline is needed")
        said = {name: readers[name](value) or None for name, value in pairs}
    is_used = said.get("exercised") and said.get("on")
    return OptionTerms(
        quarter=quarter,
        cut_percent=said.get("cut"),
        expand_percent=said.get("expand"),
        deadline=said.get("deadline"),
        exercised_percent=said["exercised"] if is_used else None,
        exercised_on=said["on"] if is_used else None,
    )


class RowReader:
    """A record holds only the columns that the file has. A term without one stays, and a blank cell clears it."""

    def __init__(self, season: Season) -> None:
        self.season, self.calendar = season, Calendar(season)
        self.shows, self.demographics = show_names(season), demographic_names(season)
        known = {"client": Client.objects.all(), "agency": Agency.objects.all(), "category": Category.objects.all()}
        self.named = {kind: Names(map(str, records), kind) for kind, records in known.items()}

    def spelling(self, kind: str, name: str | None) -> str:
        """The known one, or else the first in the file."""
        return (self.named[kind].get(name) or self.named[kind].add(name)) if name else ""

    def read(self, record: Record, stored: RequestTerms | None) -> tuple[Changes, list[RecordFault]]:
        changes = {
            term: getattr(_BLANK, term) if record[column] is None else record[column]
            for column, term in PLAIN.items()
            if column in record
        }
        changes |= {kind: self.spelling(kind, record[kind]) for kind in self.named if kind in record}
        changes |= {name: record[name] == "yes" for name in SWITCHES if name in record}
        faults = []
        steps = (self._demographic, self._money, self._lengths, self._week_goals, self._hiatus, self._show_goals)
        for step in (*steps, self._barred, self._lists, self._options, self._penalties):
            try:
                changes |= step(record, stored)
            except RecordFault as fault:
                faults.append(fault)
        return changes, faults

    def in_column(self, fault: Fault) -> RecordFault:
        """A fault of the terms as a fault of the column that states them."""
        term, key, *_ = (*fault.path, None)
        column = f"q{key}_option" if term == "options" else _COLUMN_OF_TERM.get(fault.term, fault.term)
        shows: dict[object, str] = {show.pk: show.name for show in self.shows.exact.values()}
        cells = {"week_goals": f"Week {key}", "show_goals": shows.get(key), "lengths": f"{key} s"}
        where = f" at {cells[column]}" if key is not None and column in cells else ""
        return RecordFault(column, f"is refused{where}: {fault.message.removesuffix('.')}")

    def _demographic(self, record: Record, stored: RequestTerms | None) -> Changes:
        if name := record.get("demographic"):
            return {"demographic": self.demographics.find(name, "demographic").name}
        is_clear = len(self.demographics.exact) == 1
        return {} if is_clear or (stored and "demographic" not in record) else {"demographic": ""}

    def _money(self, record: Record, stored: RequestTerms | None) -> Changes:
        changes: Changes = {"cpm": record.get("cpm")}
        if changes["cpm"] and (record.get("budget") or record.get("target")):  # the third follows from the two
            changes |= {name: record.get(name) for name in ("budget", "target")}
        if (changes["cpm"] or record.get("target")) and "no_guarantee" not in record:
            changes["no_guarantee"] = False
        if level := record.get("service_level"):
            changes["service_level"] = round(level / 100, 12)
        elif "service_level" in record or (stored and not stored.service_level):
            changes["service_level"] = DEFAULT_SERVICE_LEVEL
        if "week_basis" in record:
            changes["week_basis"] = record["week_basis"] or WeekBasis.ADS
        return changes

    def _lengths(self, record: Record, stored: RequestTerms | None) -> Changes:
        ads, text = record.get("ads") or None, record.get("lengths")
        count = {"ad_count": ads} if "ads" in record else {}
        with _blaming("lengths"):
            if text:
                mix, is_percent = _grid(text if re.search(".[:=]", text) else f"{text.lstrip(':')}: 100%", _length)
            elif stored and stored.ad_count and not stored.length_percents and ads and ads != stored.ad_count:
                mix, is_percent = {at: 100 * n / stored.ad_count for at, n in stored.ads.items()}, True
            elif stored and "lengths" not in record:
                return count
            else:
                mix, is_percent = {UNIT_SECONDS: 100}, True
        if len(mix) > (most := max(LENGTH_ROWS, len(stored.ads) if stored else 0)):
            raise RecordFault("lengths", f"has more than {most} lengths")
        if is_percent:
            return {"length_percents": mix} | count
        if any(amount % 1 for amount in mix.values()):
            raise RecordFault("lengths", "has a count that is not a whole number")
        if ads and ads != sum(mix.values()):
            raise RecordFault("ads", f"is not the {sum(mix.values()):g} that the lengths add up to")
        return {"ads": {seconds: amount for seconds, amount in mix.items() if amount}}

    def _goals(self, kind: str, record: Record, key_of: Callable[[str], list[int]]) -> Changes:
        if (column := f"{kind}_goals") not in record:
            return {}
        with _blaming(column):
            goals, is_percent = _grid(record[column] or "", key_of)
        unit = {f"{kind}_goal_unit": GoalUnit.PERCENT if is_percent else GoalUnit.UNITS} if goals else {}
        return {column: goals} | unit

    def _week_goals(self, record: Record, stored: RequestTerms | None) -> Changes:
        def weeks(text: str) -> list[int]:
            try:
                return list(self.calendar.weeks(weeks_text(text), "week_goals"))
            except ValueError:
                raise ValueError(
                    f"has week {quoted(text)}, but the season has weeks 1 to {self.season.weeks}"
                ) from None

        return self._goals("week", record, weeks)

    def _hiatus(self, record: Record, stored: RequestTerms | None) -> Changes:
        if not record.keys() & {"weeks", "hiatus"}:
            return {}
        hiatus = set(self.calendar.weeks(record["hiatus"], "hiatus") if record.get("hiatus") else ())
        if not record.get("weeks"):
            return {"hiatus": sorted(hiatus)}
        hiatus |= set(self.season.week_numbers) - set(self.calendar.weeks(record["weeks"], "weeks"))
        # A case file may list every week, which is not the same as listing none.
        return {"hiatus": sorted(hiatus)} | ({} if stored else {"weeks": list(self.season.week_numbers)})

    def _show_goals(self, record: Record, stored: RequestTerms | None) -> Changes:
        return self._goals("show", record, lambda name: [self._show(name, "show_goals").pk])

    def _barred(self, record: Record, stored: RequestTerms | None) -> Changes:
        if "barred" not in record:
            return {}
        items = split_names(record["barred"] or "")
        names = [name.strip() for item in items for name in ([item] if self.shows.get(item) else item.split(","))]
        return {"barred_shows": [self._show(name, "barred").pk for name in names]}

    def _show(self, name: str, column: str) -> Show:
        return self.shows.find(name, column, is_listed=True)

    def _lists(self, record: Record, stored: RequestTerms | None) -> Changes:
        changes: Changes = {}
        if "competitors" in record:
            names = split_names(record["competitors"] or "")
            changes["competitors"] = [self.spelling("client", name) for name in names]
        if "dayparts" in record:
            names = split_names((record["dayparts"] or "").replace(",", ";"))
            changes["dayparts"] = [find_daypart(name, "dayparts").value for name in names]
        return changes

    def _options(self, record: Record, stored: RequestTerms | None) -> Changes:
        options = [option for option in (stored or _BLANK).options if f"q{option.quarter}_option" not in record]
        for quarter in QUARTERS:
            option = _option(record.get(column := f"q{quarter}_option") or "", quarter)
            if option.cut_percent or option.expand_percent or option.deadline:
                if quarter > self.calendar.quarter_count:
                    raise RecordFault(column, f"is for Q{quarter}, which the season does not have")
                options.append(option)
        return {"options": options}

    def _penalties(self, record: Record, stored: RequestTerms | None) -> Changes:
        if "penalties" not in record:
            return {}
        with _blaming("penalties"):
            pairs = split_pairs(record["penalties"] or "")
            rates = {name.lower().replace(" ", "_"): _amount(rate) for name, rate in pairs}
            if not rates.keys() <= set(RATE_NAMES) or not all(0 <= rate <= 1e12 for rate in rates.values()):
                raise ValueError(f"needs rates of at least 0, for any of {', '.join(RATE_NAMES)}")
        return {"penalties": rates}
