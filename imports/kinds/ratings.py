"""A ratings history. It belongs to the network, so it needs no season."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from datetime import date, time
from functools import cache
from itertools import count
from typing import NamedTuple

from django.db import transaction

from accounts.audit import record
from accounts.models import User
from audiences.models import Rating, RatingSeries
from audiences.signals import ratings_changed
from core import formats
from core.bulk import insert_rows
from core.locks import lock_table
from engine.support.collector import collector_paused
from forecasting.airings import NO_TIME, WHOLE_AIRING
from imports.comparing.comparison import Comparison, unreported
from jobs.attempts import Report
from sheets.cells import Value, name_key
from sheets.demographics import demographic_key
from sheets.reading import Reading

BATCH = 20_000
SeriesKey = tuple[str, str]


class _Given(NamedTuple):
    minute: int
    viewers: float
    row: int


class _Stored(NamedTuple):
    minute: int
    viewers: float
    repeat: int
    pk: int


# What a row shares with the stored airing of that day that it is, from the surest sign to the weakest. So the order of
# rows does not matter, and a file with times and one without describe the same airings.
_SIGNS: tuple[Callable[[_Given | _Stored], object], ...] = (
    lambda airing: (airing.minute, airing.viewers),
    lambda airing: airing.viewers,
    lambda airing: airing.minute,
    lambda airing: None,
)


@transaction.atomic
def import_ratings(reading: Reading, *, user: User | None, report: Report = unreported) -> Comparison:
    """Save the sound rows of a reading."""
    lock_table(RatingSeries)
    comparison = compare_ratings(reading, user=user, report=report)
    comparison.save()
    return comparison


@collector_paused()
def compare_ratings(reading: Reading, *, user: User | None, report: Report = unreported) -> Comparison:
    return _Ratings(reading, user, report).compare()


class _Ratings:
    def __init__(self, reading: Reading, user: User | None, report: Report) -> None:
        self.reading, self.user, self.report = reading, user, report
        self.comparison = Comparison(reading, self.save)
        self.series = {(each.show_key, each.demographic_key): each for each in RatingSeries.objects.all()}
        self.new_series: list[RatingSeries] = []
        self.replaced: list[int] = []
        self.inserted: list[tuple[RatingSeries, date, int, int, int, float]] = []

    def compare(self) -> Comparison:
        if not self.reading.rows:
            return self.comparison
        values, indexes = self.reading.values, self._rows_by_series()
        stored_rows = self._stored([self.series[key].pk for key in indexes if self.series[key].pk])
        for done, (key, own) in enumerate(indexes.items()):
            self.report("Comparing with the stored ratings", 0.4 + 0.2 * done / len(indexes))
            series = self.series[key]
            given, stored = defaultdict(list), defaultdict(list)
            for index in own:
                start = values["time"][index]
                minute = NO_TIME if start is None else 60 * start.hour + start.minute
                place = values["date"][index], values["break"][index] or WHOLE_AIRING
                given[place].append(_Given(minute, values["viewers"][index], self.reading.rows[index]))
            for _, day, number, *rest in stored_rows.pop(series.pk, ()):
                stored[day, number].append(_Stored(*rest))
            for place, airings in given.items():
                self._compare_day(series, *place, airings, stored.get(place, []))
        return self.comparison

    def _rows_by_series(self) -> dict[SeriesKey, list[int]]:
        @cache
        def key_of(show: str, demographic: str) -> SeriesKey:
            key = name_key(show), demographic_key(demographic)
            if key not in self.series:
                self.series[key] = RatingSeries(
                    show=show, demographic=demographic, show_key=key[0], demographic_key=key[1]
                )
                self.new_series.append(self.series[key])
            return key

        indexes = defaultdict(list)
        for index, key in enumerate(map(key_of, self.reading.values["show"], self.reading.values["demographic"])):
            indexes[key].append(index)
        return indexes

    def _stored(self, series_ids: list[int]) -> dict[int, list[tuple]]:
        dates = self.reading.values["date"]
        ratings = Rating.objects.filter(date__range=(min(dates), max(dates)))
        if len(series_ids) < BATCH:  # SQLite takes only so many values in a query
            ratings = ratings.filter(series__in=series_ids)
        stored = defaultdict(list)
        for row in ratings.order_by("pk").values_list("series", "date", "number", *_Stored._fields).iterator(BATCH):
            stored[row[0]].append(row)
        return stored

    def _compare_day(
        self, series: RatingSeries, day: date, number: int, airings: list[_Given], stored: list[_Stored]
    ) -> None:
        counts = self.comparison.counts
        if len(airings) == 1 and not stored:  # this and the next are nearly all of a long history
            counts["added"] += 1
            self.inserted.append((series, day, airings[0].minute, number, 0, airings[0].viewers))
            return
        if len(airings) == len(stored) == 1 and airings[0][:2] == stored[0][:2]:
            counts["unchanged"] += 1
            return
        taken = {(each.minute, each.repeat) for each in stored}
        repeats: dict[int, Iterator[int]] = defaultdict(count)
        for given, old in _paired(airings, stored):
            minute = old.minute if old and given.minute == NO_TIME else given.minute
            if old and (minute, given.viewers) == old[:2]:
                counts["unchanged"] += 1
                continue
            counts["changed" if old else "added"] += 1
            if old and old.minute == minute:
                repeat = old.repeat
            else:
                repeat = next(each for each in repeats[minute] if (minute, each) not in taken)
            self.inserted.append((series, day, minute, number, repeat, given.viewers))
            if old:
                self.replaced.append(old.pk)
                figures = _written(old.minute, old.viewers), _written(minute, given.viewers)
                self.comparison.show_change(given.row, f"{series}, {day}", *figures)

    def save(self) -> None:
        if not (rows := self.inserted):
            return
        RatingSeries.objects.bulk_create(self.new_series, batch_size=1000)
        for start in range(0, len(self.replaced), BATCH):
            Rating.objects.filter(pk__in=self.replaced[start : start + BATCH]).delete()
        fields = ("series", "date", "minute", "number", "repeat", "viewers")
        for start in range(0, len(rows), BATCH):
            self.report("Saving the ratings", 0.6 + 0.35 * start / len(rows))
            batch = rows[start : start + BATCH]
            insert_rows(Rating, fields, ((series.pk, day.isoformat(), *rest) for series, day, *rest in batch))
        first, last = min(row[1] for row in rows), max(row[1] for row in rows)
        changes = {"Ratings": (None, self.comparison.summary()), "Dates": (None, f"{first} to {last}")}
        subject, others = rows[0][0], len({id(row[0]) for row in rows}) - 1
        if others:
            changes["Other shows and demographics"] = (None, f"{others:,}")
        record(self.user, "ratings.imported", subject, changes=changes)
        ratings_changed.send(Rating, first=first, last=last, user=self.user)


def _may_be_one(given: _Given, stored: _Stored) -> bool:
    return given.minute == stored.minute or NO_TIME in (given.minute, stored.minute)


def _paired(airings: list[_Given], stored: list[_Stored]) -> list[tuple[_Given, _Stored | None]]:
    pairs: list[tuple[_Given, _Stored | None]] = []
    for sign in _SIGNS:
        if not stored or not airings:
            break
        free: dict[object, deque[_Stored]] = defaultdict(deque)
        for each in stored:
            free[sign(each)].append(each)
        unpaired = []
        for given in airings:
            alike = free[sign(given)]
            if old := next((each for each in alike if _may_be_one(given, each)), None):
                alike.remove(old)
                pairs.append((given, old))
            else:
                unpaired.append(given)
        airings, stored = unpaired, [each for alike in free.values() for each in alike]
    return pairs + [(given, None) for given in airings]


def _start(minute: int) -> time | None:
    return None if minute == NO_TIME else time(*divmod(minute, 60))


def _written(minute: int, viewers: float) -> str:
    return formats.number(viewers) + (f" at {start:%H:%M}" if (start := _start(minute)) else "")


def ratings_rows() -> Iterator[dict[str, Value]]:
    series = RatingSeries.objects.in_bulk()
    order = ("series_id", "date", "minute", "number", "repeat")
    for pk, day, minute, number, _, viewers in (
        Rating.objects.order_by(*order).values_list(*order, "viewers").iterator(BATCH)
    ):
        names: dict[str, Value] = {"show": series[pk].show, "demographic": series[pk].demographic}
        yield names | {"date": day, "time": _start(minute), "break": number or None, "viewers": viewers}
