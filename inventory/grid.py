"""The season as a grid: shows down, weeks across."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from django.db.models import Count, F, Sum

from engine.case import UNIT_SECONDS
from inventory import formats
from inventory.models import AudienceEstimate, Break, Demographic, Season, Show, WeekRate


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
    figures, overridden = _figures(season, measure)
    cells = {key: measure.combine(values) for key, values in figures.items() if values}
    largest = max(cells.values(), default=0) or 1

    def total(keys: list[tuple[int, int]]) -> str:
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


def _figures(season: Season, measure: Measure) -> tuple[dict[tuple[int, int], list[float]], set[tuple[int, int]]]:
    """Each break's figure by show id and week, and the cells in which one is overridden."""
    figures: dict[tuple[int, int], list[float]] = defaultdict(list)
    overridden: set[tuple[int, int]] = set()
    name = measure.demographic.name if measure.demographic else None
    breaks = Break.objects.filter(airing__show__season=season)
    for show, week, value, own in breaks.values_list("airing__show", "airing__week", measure.field, "overrides"):
        figures[show, week] += [value] if name is None else value.get(name, [])[:1]
        if measure.field in own and (name is None or name in own["audience"]):
            overridden.add((show, week))
    if measure.demographic:
        estimates = AudienceEstimate.objects.filter(demographic=measure.demographic)
        overridden.update((show, week) for show, week in estimates.values_list("show", "week") if week)
    elif measure is PRICE:
        overridden.update(WeekRate.objects.filter(show__season=season).exclude(price=None).values_list("show", "week"))
    return dict(figures), overridden
