"""From a row of a file to the request form's fields, and from the form's errors back to the row's columns."""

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
from requests_app.form_data import DEFAULT_SERVICE_LEVEL
from requests_app.forms import LENGTH_ROWS
from requests_app.models import Agency, Category, Client, GoalUnit, Request, WeekBasis
from sheets import dates
from sheets.errors import quoted
from sheets.fields import RecordFault
from sheets.kinds.requests import QUARTERS
from sheets.lists import split_names, split_pairs
from sheets.weeks import weeks_text

Fields = dict[str, Any]

# The file's name for a term -> the form's, where the value needs no work.
PLAIN = {name: name for name in ("product", "contact", "phone", "email", "comments", "max_per_airing")} | {
    "date": "requested_on",
    "first_day": "starts_on",
    "last_day": "ends_on",
    "budget": "budget",
    "target": "target",
}
SWITCHES = ("no_guarantee", "blank_weeks_open")
OPTION_PARTS = ("cut", "expand", "deadline")
_COLUMN_OF_FIELD = {form: file for file, form in PLAIN.items()} | {"ad_count": "ads", "week_basis": "week_basis"}


def column_of(form_field: str) -> str:
    if form_field.startswith("option_"):
        return f"q{form_field[-1]}_option"
    grid = {"week": "week_goals", "show": "show_goals", "length": "lengths"}.get(form_field.partition("_")[0])
    return _COLUMN_OF_FIELD.get(form_field) or grid or form_field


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


def option_terms(text: str | None, column: str) -> dict[str, Any]:
    """From "cut: 20%; expand: 10%; deadline: 2027-03-01", and for one that was used "exercised" and "on"."""
    readers: dict[str, Callable[[str], Any]] = dict.fromkeys(("cut", "expand", "exercised"), _amount)
    readers |= dict.fromkeys(("deadline", "on"), _day)
    with _blaming(column):
        pairs = [(name.lower(), value) for name, value in split_pairs(text or "")]
        if strange := [name for name, _ in pairs if name not in readers]:
            raise ValueError(f"has {quoted(strange[0])}, where cut, expand or deadline is needed")
        return {name: readers[name](value) for name, value in pairs}


def penalty_rates(text: str | None) -> dict[str, float]:
    with _blaming("penalties"):
        rates = {name.lower().replace(" ", "_"): _amount(rate) for name, rate in split_pairs(text or "")}
        if not rates.keys() <= set(RATE_NAMES) or not all(0 <= rate <= 1e12 for rate in rates.values()):
            raise ValueError(f"needs rates of at least 0, for any of {', '.join(RATE_NAMES)}")
        return rates


class FieldReader:
    """A record holds only the columns that the file has. A term without one stays, and a blank cell clears it."""

    def __init__(self, season: Season) -> None:
        self.season, self.calendar = season, Calendar(season)
        self.shows, self.demographics = show_names(season), demographic_names(season)
        known = {"client": Client.objects.all(), "agency": Agency.objects.all(), "category": Category.objects.all()}
        self.named = {kind: Names(map(str, records), kind) for kind, records in known.items()}

    def spelling(self, kind: str, name: str) -> str:
        """The known one, or else the first in the file."""
        return self.named[kind].get(name) or self.named[kind].add(name)

    def read(self, record: Mapping[str, Any], stored: Request | None) -> tuple[Fields, list[RecordFault]]:
        fields: Fields = {form: record[file] for file, form in PLAIN.items() if file in record}
        fields |= {kind: record[kind] and self.spelling(kind, record[kind]) for kind in self.named if kind in record}
        fields |= {name: "on" if record[name] == "yes" else None for name in SWITCHES if name in record}
        faults = []
        steps = (self._demographic, self._money, self._lengths, self._week_goals, self._hiatus, self._show_goals)
        for step in (*steps, self._barred, self._lists, self._options):
            try:
                fields |= step(record, stored)
            except RecordFault as fault:
                faults.append(fault)
        return fields, faults

    def _demographic(self, record: Mapping[str, Any], stored: Request | None) -> Fields:
        if name := record.get("demographic"):
            return {"demographic": self.demographics.find(name, "demographic").name}
        is_clear = len(self.demographics.exact) == 1
        return {} if is_clear or (stored and "demographic" not in record) else {"demographic": None}

    def _money(self, record: Mapping[str, Any], stored: Request | None) -> Fields:
        fields: Fields = {"cpm": record.get("cpm")}
        if fields["cpm"] and (record.get("budget") or record.get("target")):  # the third follows from the two
            fields |= {name: record.get(name) for name in ("budget", "target")}
        if (fields["cpm"] or record.get("target")) and "no_guarantee" not in record:
            fields["no_guarantee"] = None
        if "service_level" in record:
            fields["service_level"] = record["service_level"] or DEFAULT_SERVICE_LEVEL
        if "week_basis" in record:
            fields["week_basis"] = record["week_basis"] or WeekBasis.ADS
        return fields

    def _lengths(self, record: Mapping[str, Any], stored: Request | None) -> Fields:
        ads, text = record.get("ads") or None, record.get("lengths")
        rows = range(1, max(LENGTH_ROWS, len(stored.ads) if stored else 0) + 1)
        with _blaming("lengths"):
            if text:
                mix, is_percent = _grid(text if re.search(".[:=]", text) else f"{text.lstrip(':')}: 100%", _length)
            elif stored and stored.ads and not stored.length_percents and ads and ads != stored.ad_count:
                mix, is_percent = {at: 100 * n / stored.ad_count for at, n in stored.ads_by_length.items()}, True
            elif stored and "lengths" not in record:
                return {"ad_count": ads} if "ads" in record else {}
            else:
                mix, is_percent = {UNIT_SECONDS: 100}, True
        if len(mix) > len(rows):
            raise RecordFault("lengths", f"has more than {len(rows)} lengths")
        if ads and not is_percent and ads != sum(mix.values()):
            raise RecordFault("ads", f"is not the {sum(mix.values()):g} that the lengths add up to")
        fields: Fields = {f"length_{part}_{row}": None for row in rows for part in ("seconds", "amount")}
        for row, (seconds, amount) in enumerate(mix.items(), 1):
            fields |= {f"length_seconds_{row}": seconds, f"length_amount_{row}": amount}
        return (
            fields
            | {"length_unit": "percent" if is_percent else "count"}
            | ({"ad_count": ads} if "ads" in record else {})
        )

    def _goals(
        self, kind: str, record: Mapping[str, Any], keys: list[int], key_of: Callable[[str], list[int]]
    ) -> Fields:
        if (column := f"{kind}_goals") not in record:
            return {}
        with _blaming(column):
            goals, is_percent = _grid(record[column] or "", key_of)
        unit = {f"{kind}_goal_unit": GoalUnit.PERCENT if is_percent else GoalUnit.UNITS} if goals else {}
        return {f"{kind}_{key}": goals.get(key) for key in keys} | unit

    def _week_goals(self, record: Mapping[str, Any], stored: Request | None) -> Fields:
        def weeks(text: str) -> list[int]:
            try:
                return list(self.calendar.weeks(weeks_text(text), "week_goals"))
            except ValueError:
                raise ValueError(
                    f"has week {quoted(text)}, but the season has weeks 1 to {self.season.weeks}"
                ) from None

        return self._goals("week", record, list(self.season.week_numbers), weeks)

    def _hiatus(self, record: Mapping[str, Any], stored: Request | None) -> Fields:
        if not record.keys() & {"weeks", "hiatus"}:
            return {}
        hiatus = set(self.calendar.weeks(record["hiatus"], "hiatus") if record.get("hiatus") else ())
        if record.get("weeks"):
            hiatus |= set(self.season.week_numbers) - set(self.calendar.weeks(record["weeks"], "weeks"))
        return {"hiatus": sorted(hiatus)}

    def _show_goals(self, record: Mapping[str, Any], stored: Request | None) -> Fields:
        keys = [show.pk for show in self.shows.exact.values()]
        return self._goals("show", record, keys, lambda name: [self._show(name, "show_goals").pk])

    def _barred(self, record: Mapping[str, Any], stored: Request | None) -> Fields:
        if "barred" not in record:
            return {}
        items = split_names(record["barred"] or "")
        names = [name.strip() for item in items for name in ([item] if self.shows.get(item) else item.split(","))]
        return {"barred": [self._show(name, "barred").pk for name in names]}

    def _show(self, name: str, column: str) -> Show:
        return self.shows.find(name, column, is_listed=True)

    def _lists(self, record: Mapping[str, Any], stored: Request | None) -> Fields:
        fields: Fields = {}
        if "competitors" in record:
            names = split_names(record["competitors"] or "")
            fields["competitors"] = "\n".join(self.spelling("client", name) for name in names)
        if "dayparts" in record:
            names = split_names((record["dayparts"] or "").replace(",", ";"))
            fields["dayparts"] = [find_daypart(name, "dayparts").value for name in names]
        return fields

    def _options(self, record: Mapping[str, Any], stored: Request | None) -> Fields:
        fields: Fields = {}
        for quarter in QUARTERS:
            column = f"q{quarter}_option"
            terms = option_terms(record.get(column), column)
            if terms and quarter > self.calendar.quarter_count:
                raise RecordFault(column, f"is for Q{quarter}, which the season does not have")
            if column in record and quarter <= self.calendar.quarter_count:
                fields |= {f"option_{part}_{quarter}": terms.get(part) for part in OPTION_PARTS}
        return fields
