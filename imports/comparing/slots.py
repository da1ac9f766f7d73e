"""A show has one start time and no channel. So a title with several is stored as several shows, named apart."""

import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import time
from typing import Any

from imports.comparing.names import Names
from inventory.models import NAME_LENGTH, Show
from sheets.cells import name_key
from sheets.fields import RecordFault
from sheets.weekdays import read_days

SAME_SLOT_MINUTES = 15  # a log's times wander this much from day to day


def qualified(title: str, qualifier: object) -> str:
    """Such as "News (23:00)" or "News (North One)"."""
    suffix = f" ({qualifier:%H:%M})" if isinstance(qualifier, time) else f" ({str(qualifier)[: NAME_LENGTH // 2]})"
    return title[: NAME_LENGTH - len(suffix)] + suffix


def minutes_after(first: time, second: time) -> int:
    """From -720 to 719, so that 00:10 is 20 after 23:50."""
    return (60 * (second.hour - first.hour) + second.minute - first.minute + 720) % 1440 - 720


class Slots:
    """A season's shows by title, channel and time."""

    def __init__(self, shows: Names[Show]) -> None:
        self.shows = shows
        self.notices: dict[str, None] = {}
        self._later: dict[str, list[Show]] = defaultdict(list)
        for name, show in shows.exact.items():
            if timed := re.fullmatch(r"(.+) \(\d\d:\d\d\)", name):
                self._later[name_key(timed[1])].append(show)

    def title(self, record: Mapping[str, Any]) -> str:
        """With the channel, if the season has a show of that name."""
        on_channel = record["channel"] and self.shows.get(qualified(record["show"], record["channel"]))
        return on_channel.name if on_channel else record["show"]

    def named_by_time(self, title: str) -> list[Show]:
        return self._later.get(name_key(title), [])

    def find(self, record: Mapping[str, Any]) -> Show:
        """The show that a price or an audience is for. Raises RecordFault."""
        title = self.title(record)
        shows = [self.shows.find(title, "show"), *self.named_by_time(title)]
        if len(shows) > 1 and (start := record["time"]):
            evening = start.replace(hour=start.hour % 12 + 12)
            for each in (start, evening):
                if near := [show for show in shows if abs(minutes_after(show.start_time, each)) <= SAME_SLOT_MINUTES]:
                    return min(near, key=lambda show: abs(minutes_after(show.start_time, each)))
            times = " and ".join(f"{show.start_time:%H:%M}" for show in shows)
            raise RecordFault("time", f"is not when {title} starts, which is at {times}")
        if (start := record["time"]) and 60 <= minutes_after(shows[0].start_time, start) % 720 <= 660:
            self.notices[
                f"{title} starts at {shows[0].start_time:%H:%M}. Its rows count for it whatever their time."
            ] = None
        days = set(read_days(record["days"])) if record["days"] else set()
        return next((show for show in shows if days.intersection(show.days)), shows[0])
