"""The season as a grid: shows down, weeks across."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from django.db.models import Count, F, QuerySet, Sum, TextField
from django.db.models.functions import Cast

from core import formats
from engine.case import UNIT_SECONDS
from engine.support.collector import collector_paused
from inventory.models import AudienceEstimate, Break, Demographic, Season, Show, WeekRate

CellKey = tuple[int, int]  # show's id, week


class Measure(NamedTuple):
    """What the cells show. `field` is a field of Break."""

    field: str
    caption: str
    total_label: str
    combine: Callable[[list[float]], float]
    write: Callable[[float | None], str]
    demographic: Demographic | None = None


def audience_of(demographic: Demographic) -> Measure:
    caption = f"Expected {demographic} audience per break, in thousands"
    return Measure("audience", caption, "Average", fmean, formats.thousands, demographic)


UNITS = Measure(
    "seconds", "30-second units on sale", "Total", lambda seconds: sum(seconds) / UNIT_SECONDS, formats.number
)
PRICE = Measure("price", "Price per 30-second unit", "Average", fmean, formats.money_short)


class GridCell(NamedTuple):
    week: int
    text: str  # empty where the show is off air
    share: float = 0  # of the grid's largest figure
    overridden: bool = False


class GridRow(NamedTuple):
    show: Show
    cells: list[GridCell]
    total: str


@dataclass
class Grid:
    measure: Measure
    rows: list[GridRow]
    week_totals: list[str]
    total: str


class Stock(NamedTuple):
    """Everything on sale in a season, valued at the rate card."""

    shows: int
    breaks: int
    units: float
    value: float
    premium: float


def stock_of(season: Season) -> Stock:
    sums = Break.objects.filter(airing__show__season=season).aggregate(
        breaks=Count("id"),
        airtime=Sum("seconds", default=0),
        value=Sum(F("seconds") * F("price"), default=0.0),
        extra=Sum(F("seconds") * F("premium"), default=0.0),
    )
    return Stock(
        season.shows.count(), sums["breaks"], *(sums[key] / UNIT_SECONDS for key in ("airtime", "value", "extra"))
    )


def build_grid(season: Season, measure: Measure) -> Grid:
    breaks = Break.objects.filter(airing__show__season=season)
    figures, overridden = _figures(breaks, measure), _overridden(season, breaks, measure)
    cells = {key: measure.combine(values) for key, values in figures.items() if values}
    largest = max(cells.values(), default=0) or 1

    def total(keys: list[CellKey]) -> str:
        values = [value for key in keys for value in figures.get(key, ())]
        return measure.write(measure.combine(values) if values else None)

    def cell(show: Show, week: int) -> GridCell:
        key = show.pk, week
        if key not in figures:
            return GridCell(week, "")
        return GridCell(week, measure.write(cells.get(key)), cells.get(key, 0) / largest, key in overridden)

    shows, weeks = list(season.shows.all()), season.week_numbers
    return Grid(
        measure,
        [
            GridRow(show, [cell(show, week) for week in weeks], total([(show.pk, week) for week in weeks]))
            for show in shows
        ],
        [total([(show.pk, week) for show in shows]) for week in weeks],
        total(list(figures)),
    )


def _figures(breaks: QuerySet[Break], measure: Measure) -> dict[CellKey, list[float]]:
    figures: dict[CellKey, list[float]] = defaultdict(list)
    if not measure.demographic:
        for show, week, value in breaks.values_list("airing__show", "airing__week", measure.field):
            figures[show, week].append(value)
        return dict(figures)
    rows = breaks.values_list("airing__show", "airing__week", Cast("audience", TextField()))
    with collector_paused():  # decoding all at once is far quicker than row by row
        audiences = json.loads(f"[{','.join(row[2] for row in rows)}]")
        for (show, week, _), audience in zip(rows, audiences, strict=True):
            figures[show, week] += audience.get(measure.demographic.name, [])[:1]
    return dict(figures)


def _overridden(season: Season, breaks: QuerySet[Break], measure: Measure) -> set[CellKey]:
    weeks: Iterable[tuple[int, int | None]] = ()
    if measure.demographic:
        breaks = breaks.filter(overrides__audience__has_key=measure.demographic.name)
        weeks = AudienceEstimate.objects.filter(demographic=measure.demographic).values_list("show", "week")
    else:
        breaks = breaks.filter(overrides__has_key=measure.field)
    if measure is PRICE:
        weeks = WeekRate.objects.filter(show__season=season).exclude(price=None).values_list("show", "week")
    own = breaks.values_list("airing__show", "airing__week").distinct()
    return {(show, week) for show, week in (*weeks, *own) if week}
