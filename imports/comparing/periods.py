"""Which weeks and days of a season a row is about."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError

from core import formats
from inventory.forms import read_weeks
from inventory.models import Season
from requests_app.versions import long_date
from sheets.fields import RecordFault
from sheets.weekdays import read_days

EVERY_DAY = tuple(range(1, 8))


class Period(NamedTuple):
    """None is no limit. The first and last day are (week, day)."""

    weeks: tuple[int, ...] | None = None
    days: tuple[int, ...] | None = None
    first: tuple[int, int] | None = None
    last: tuple[int, int] | None = None

    @property
    def is_whole_weeks(self) -> bool:
        return self.days is None and not self.first and not self.last

    def has(self, week: int, day: int) -> bool:
        return (self.first or (0, 0)) <= (week, day) <= (self.last or (week, day))


class Calendar:
    def __init__(self, season: Season) -> None:
        self.season = season
        # A week belongs to the quarter that has its Thursday, as it does for options.
        self._quarters = {
            str(quarter): [
                week for week in season.week_numbers if quarter.first_day <= season.date_of(week, 4) <= quarter.last_day
            ]
            for quarter in season.quarters()
        }
        self.quarter_count = len(self._quarters)
        self._weeks: dict[str, tuple[int, ...]] = {}

    def weeks(self, text: str, field: str) -> tuple[int, ...]:
        """From sheets.weeks.weeks_text. Raises RecordFault."""
        if text not in self._weeks:
            numbered = re.sub(r"Q\d", lambda name: formats.week_ranges(self._quarters.get(name[0], [0])), text)
            try:
                self._weeks[text] = tuple(read_weeks(numbered, self.season.weeks))
            except ValidationError:
                raise RecordFault(field, f"does not fit the season, which has weeks 1 to {self.season.weeks}") from None
        return self._weeks[text]

    def period(self, record: Mapping[str, Any]) -> Period:
        """Raises RecordFault."""
        days = read_days(record["days"]) if record["days"] else None
        if day := record["date"]:
            week, weekday = self._within(day, "date")
            if days and weekday not in days:
                raise RecordFault("date", f"is a {day:%A}, but the row says {record['days']}")
            return Period((week,), (weekday,))
        given, weeks = record["weeks"], None
        if given:
            weeks = self._within(given, "weeks")[:1] if isinstance(given, date) else self.weeks(given, "weeks")
        if not record["first_day"] and not record["last_day"]:
            return Period(weeks, days)
        return self._between(record["first_day"], record["last_day"], weeks, days)

    def airings(self, period: Period) -> list[tuple[int, int]]:
        weeks = self.season.week_numbers if period.weeks is None else period.weeks
        return [(week, day) for week in weeks for day in period.days or EVERY_DAY if period.has(week, day)]

    def _between(
        self, start: date | None, end: date | None, weeks: tuple[int, ...] | None, days: tuple[int, ...] | None
    ) -> Period:
        """A run may begin before the season, or outlast it."""
        season = self.season
        if start and end and end < start:
            raise RecordFault("last_day", "is before the first day")
        first = self._within(max(start or season.first_monday, season.first_monday), "first_day")
        last = self._within(min(end or season.last_day, season.last_day), "last_day")
        weeks = tuple(week for week in weeks or season.week_numbers if first[0] <= week <= last[0])
        return Period(weeks, days, first if first[1] > 1 else None, last if last[1] < 7 else None)

    def _within(self, day: date, field: str) -> tuple[int, int]:
        season = self.season
        if not season.first_monday <= day <= season.last_day:
            span = f"{long_date(season.first_monday)} to {long_date(season.last_day)}"
            raise RecordFault(field, f"is outside the season, which runs from {span}")
        return season.week_and_day(day)
