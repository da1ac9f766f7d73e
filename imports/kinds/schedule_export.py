"""A season's schedule in as few rows as say it exactly: one for a regular show, more for its exceptions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from core import formats
from imports.kinds.schedule import stored_seconds
from inventory.models import Season
from inventory.timetable import Position
from sheets.cells import Value
from sheets.kinds.schedule import MOST_BREAKS

Shape = tuple[str, int, int]  # "breaks" and how many or "break" and which, and the seconds


def schedule_rows(season: Season) -> Iterator[dict[str, Value]]:
    seconds, _ = stored_seconds(season)
    for show in season.shows.all():
        described: dict[str, Value] = {
            "show": show.name,
            "daypart": show.get_daypart_display(),
            "time": show.start_time,
        }
        for (field, number, length), days_by_week in _shapes(seconds[show.pk]).items():
            weeks_by_days = defaultdict(list)
            for week, days in days_by_week.items():
                weeks_by_days[formats.day_ranges(days)].append(week)
            for label, weeks in weeks_by_days.items():
                yield described | {"days": label, "weeks": formats.week_ranges(weeks), field: number, "seconds": length}


def _shapes(seconds: Mapping[Position, int]) -> dict[Shape, dict[int, list[int]]]:
    """The days, week by week, that have each shape."""
    airings: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
    for (week, day, number), length in sorted(seconds.items()):
        airings[week, day][number] = length
    shapes: dict[Shape, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for (week, day), breaks in airings.items():
        if len(set(breaks.values())) == 1 and max(breaks) == len(breaks) <= MOST_BREAKS and 1 in breaks:
            shapes["breaks", len(breaks), breaks[1]][week].append(day)
        else:
            for number, length in breaks.items():
                shapes["break", number, length][week].append(day)
    return shapes
