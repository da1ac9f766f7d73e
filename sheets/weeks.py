"""Reads weeks of the season: numbers, ranges and quarters, or the dates on which they start."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from sheets import dates
from sheets.cells import Cell, figure_of, is_unknown
from sheets.columns import calendar_dates
from sheets.errors import Question
from sheets.fields import Column, Span, Understood
from sheets.lists import split_ranges

_WEEK_WORD = re.compile(r"(?:weeks?|wks?|w|semaine|semana|woche|kw|hafta)\.? ?(?=\d)")
_WEEK_PART = re.compile(r"q[1-4]|\d{1,3}(?:-\d{1,3})?")
_BEFORE_DATE = re.compile(r"^(?:w/c|wc|(?:week|wk)(?: of| commencing| starting| beginning)?)\.? ")
_BETWEEN_DATES = re.compile(r" (?:-|to|through|thru|until) |(?<=/\d)-|(?<=/\d\d)-|(?<=/\d{4})-")
_ANY_YEAR = 2000  # a leap year, for dates that have none


def weeks_text(cell: Cell) -> str:
    """Weeks, ranges and quarters, such as "1–13, 18, Q4". Which weeks those are is up to the season."""
    text = figure_of(cell)
    if text in ("all", "all weeks", "all season", "usual"):
        return ""
    if any(dates.lacks_year(each) or dates.is_date(each) for each in re.findall(r"\d+(?:/\d+)+", text)):
        raise ValueError("looks like a date. Give the weeks' numbers, such as 5 or 1–13, 18")
    parts = split_ranges(re.sub(r"quarter ?", "q", _WEEK_WORD.sub("", text)))
    if not parts or not all(map(_WEEK_PART.fullmatch, parts)):
        raise ValueError("is not a week or weeks of the season, such as 5 or 1–13, 18")
    return ", ".join(parts).upper().replace("-", "–")


def is_weeks(header: str) -> bool:
    """A header that is one whole date is left to the date's field, since it may mean that day alone."""
    if _is_whole_date(header) and len(_dates_in(header)) < 2:
        return False
    try:
        return bool(_dates_in(header)) or weeks_text(header) is not None
    except ValueError:
        return False


def _is_whole_date(cell: Cell) -> bool:
    """Not "1, 5, 12" or "1-5, 12", which would pass for dates."""
    is_list = re.fullmatch(r"\d\d?(?:-\d\d?)?(?:[,; ]+\d\d?(?:-\d\d?)?)*", _WEEK_WORD.sub("", figure_of(cell)))
    return not is_list and dates.is_date(cell)


def _dates_in(cell: Cell) -> list[str]:
    """The cell's one date, or its first and last. Empty if it holds anything else."""
    ends = _BETWEEN_DATES.split(_BEFORE_DATE.sub("", figure_of(cell)), maxsplit=1)
    return ends if all(dates.lacks_year(end) or _is_whole_date(end) for end in ends) else []


def weeks(column: Column) -> Understood:
    """Gives `weeks_text`, or a week's Monday. Without a season, other dates stay text, such as "4 Jan"."""
    return _WeekColumn(column).understood()


class _WeekColumn:
    def __init__(self, column: Column) -> None:
        self.column = column
        self.dated = {cell: ends for cell in column.cells if (ends := _dates_in(cell))}
        self.gives_ends = re.search(r"\bend|\bw/e\b", column.header.lower()) is not None

    def understood(self) -> Understood:
        """Where the dates fit either order of day and month, the one that gives Mondays is right."""
        orders = [] if self.column.choices.date_order else [each for each in ("dmy", "mdy") if self._fits(each)]
        by_date = self._reader(orders[0] if len(orders) == 1 else self.column.choices.date_order)
        notice = by_date.notice
        if yearless := [ends[0] for ends in self.dated.values() if dates.lacks_year(ends[0])]:
            notice = f"Weeks such as “{yearless[0]}” were read as dates. For week numbers, use commas or “to”."
        return Understood(lambda cell: self._convert(cell, by_date), by_date.how, notice)

    def _reader(self, order: str) -> Understood:
        cells = [_with_year(end) for ends in self.dated.values() for end in ends]
        column = replace(self.column, cells=cells, choices=replace(self.column.choices, date_order=order))
        try:
            return calendar_dates(column)
        except Question as question:
            raise Question(question.choice, question.text.replace(f' {_ANY_YEAR}"', '"'), question.answers) from None

    def _fits(self, order: str) -> bool:
        by_date = self._reader(order)
        try:
            return all(self._convert(cell, by_date) for cell in self.dated)
        except ValueError:
            return False

    def _convert(self, cell: Cell, by_date: Understood) -> str | date | None:
        if not (ends := self.dated.get(cell)):
            return None if is_unknown(cell) else weeks_text(cell) or None
        days, season = [by_date.convert(_with_year(end)) for end in ends], self.column.season
        weekdays = (0, 6) if len(ends) == 2 else (6,) if self.gives_ends else (0,)
        if any(map(dates.lacks_year, ends)):
            if not season:
                return " to ".join(f"{day.day} {day:%b}" for day in days)
            days = [_in_season(day, weekday, season) for day, weekday in zip(days, weekdays, strict=True)]
        if tuple(day.weekday() for day in days) != weekdays or days[-1] < days[0]:
            raise ValueError(_NOT_A_WEEK[weekdays])
        monday = days[0] - timedelta(days[0].weekday())
        if (days[-1] - monday).days < 7:
            return monday
        if not season:
            return f"{days[0]} to {days[1]}"
        first, last = ((_in_season(day, None, season) - season[0]).days // 7 + 1 for day in days)
        return f"{first}–{last}"


_NOT_A_WEEK: dict[tuple[int, ...], str] = {
    (0,): "is a date, but not a Monday. For weeks 1 to 13 write just that, since Excel turns 1-13 into a date",
    (6,): "is a date, but not a Sunday, on which a week ends",
    (0, 6): "does not run from a Monday to a Sunday. For other dates, use the columns First day and Last day",
}


def _with_year(text: str) -> str:
    return f"{text} {_ANY_YEAR}" if dates.lacks_year(text) else text


def _in_season(day: date, weekday: int | None, season: Span) -> date:
    """With a weekday, the year is open: a long season has some dates twice, and the one on that weekday is meant."""
    found = []
    for year in [day.year] if weekday is None else range(season[0].year, season[1].year + 1):
        with suppress(ValueError):  # 29 February
            found.append(day.replace(year=year))
    if not (found := [each for each in found if season[0] <= each <= season[1]]):
        raise ValueError(f"is outside the season, which runs from {season[0]} to {season[1]}")
    return min(found, key=lambda each: each.weekday() != weekday)
