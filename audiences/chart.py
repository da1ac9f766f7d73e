"""The geometry of a show's chart: its past audiences as dots, and its forecast as a line in a band."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from statistics import NormalDist
from typing import NamedTuple

from core import formats
from inventory.models import Season

WIDTH, HEIGHT = 1000, 320
LEFT, RIGHT, TOP, BOTTOM = 68, 966, 22, 294  # half of the last date stands past the right edge
BAND = 0.9  # the chance that a break's audience falls inside it
_DEVIATIONS = NormalDist().inv_cdf((1 + BAND) / 2)
MOST_TICKS = 9

Weekly = Mapping[int, Sequence[float]]  # week -> mean and deviation
Point = tuple[float, float]  # day's ordinal, viewers


class Tick(NamedTuple):
    at: int
    label: str


@dataclass(frozen=True)
class Chart:
    """Paths are SVG's, and empty where there is nothing to draw."""

    past: str
    borrowed: str
    band: str
    forecast: str
    in_use: str
    season_left: int
    season_width: int
    dates: list[Tick]
    viewers: list[Tick]
    frame = {"width": WIDTH, "height": HEIGHT, "left": LEFT, "right": RIGHT, "top": TOP, "inner": BOTTOM - TOP}


def draw(
    season: Season, past: Mapping[date, float], borrowed: Mapping[date, float], forecast: Weekly, in_use: Weekly
) -> Chart:
    days = [season.first_monday, season.last_day, *past, *borrowed]
    first, last = min(days), max(days)
    highs = {week: mean + _DEVIATIONS * sd for week, (mean, sd) in forecast.items()}
    lows = {week: max(mean - _DEVIATIONS * sd, 0) for week, (mean, sd) in forecast.items()}
    used = {week: pair[0] for week, pair in in_use.items()}
    levels = _round_levels(max([*past.values(), *borrowed.values(), *highs.values(), *used.values(), 1]))

    def x(day: float) -> float:
        return LEFT + (RIGHT - LEFT) * (day - first.toordinal()) / ((last - first).days + 1)

    def y(viewers: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * viewers / levels[-1]

    def through(points: Sequence[Point]) -> str:
        return "M" + "L".join(f"{x(day):.1f} {y(viewers):.1f}" for day, viewers in points)

    def dots(audiences: Mapping[date, float]) -> str:
        return "".join(through([(day.toordinal() + 0.5, viewers)]) + "h0" for day, viewers in audiences.items())

    edges = zip(_runs(season, highs), _runs(season, lows), strict=True)
    starts, ends = x(season.first_monday.toordinal()), x(season.last_day.toordinal() + 1)
    return Chart(
        past=dots(past),
        borrowed=dots(borrowed),
        band="".join(through([*upper, *reversed(lower)]) + "Z" for upper, lower in edges),
        forecast="".join(map(through, _runs(season, {week: pair[0] for week, pair in forecast.items()}))),
        in_use="".join(map(through, _runs(season, used))),
        season_left=round(starts),
        season_width=round(ends - starts),
        dates=[Tick(round(x(day.toordinal())), label) for day, label in _round_dates(first, last)],
        viewers=[Tick(round(y(level)), formats.thousands(level)) for level in levels],
    )


def _runs(season: Season, weekly: Mapping[int, float]) -> list[list[Point]]:
    """A line for each stretch of weeks on air, from its first Monday to its last Sunday."""
    runs: list[list[Point]] = []
    for week, viewers in sorted(weekly.items()):
        monday = season.date_of(week).toordinal()
        if week - 1 not in weekly:
            runs.append([(monday, viewers)])
        runs[-1].append((monday + 3.5, viewers))
        if week + 1 not in weekly:
            runs[-1].append((monday + 7, viewers))
    return runs


def _round_levels(largest: float) -> list[float]:
    power = 10 ** math.floor(math.log10(largest / 5))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor * 5 >= largest)
    return [step * index for index in range(math.ceil(largest / step) + 1)]


def _round_dates(first: date, last: date) -> list[tuple[date, str]]:
    months = range(12 * first.year + first.month - (first.day == 1), 12 * last.year + last.month)
    step = next((each for each in (1, 2, 3, 6) if len(months) <= each * MOST_TICKS), None)
    step = step or 12 * math.ceil(len(months) / 12 / MOST_TICKS)
    days = [date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0] or [first]
    return [(day, f"{day:%b %Y}" if step < 12 else str(day.year)) for day in days]
