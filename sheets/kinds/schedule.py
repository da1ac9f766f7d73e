"""A programme schedule: one row per show, per airing or per break."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sheets import columns, times
from sheets.fields import Field, Kind, RecordFault
from sheets.kinds.common import BREAK, CHANNEL, DATE, DAYS, FIRST_DAY, LAST_DAY, PLACES, SHOW, TIME, WEEKS

MOST_BREAKS = 60


def _check(record: Mapping[str, Any]) -> None:
    if not record["days"] and not record["date"]:
        raise RecordFault("days", "has no value. Give the days on which the show airs, or a date")
    if record["break"] and record["breaks"] and record["break"] > record["breaks"]:
        raise RecordFault("break", f"is more than the airing's {record['breaks']} breaks")


SCHEDULE = Kind(
    "schedule",
    "Programme schedule",
    (
        SHOW,
        Field("daypart", "Daypart", columns.names, "day part, time band, time period"),
        replace(TIME, read=times.start_times),
        DAYS,
        WEEKS,
        Field(
            "breaks",
            "Breaks",
            columns.whole_numbers(1, MOST_BREAKS),
            "breaks per airing, breaks per episode, breaks per show, number of breaks, no of breaks, # breaks, "
            "# of breaks, break count, ad breaks, commercial breaks, pods",
        ),
        BREAK,
        Field(
            "seconds",
            "Seconds per break",
            times.break_seconds,
            "secs, sec, break seconds, break length, break duration, length of break, pod length, minutes per break, "
            "secs per break, ad seconds, capacity",
        ),
        DATE,
        replace(FIRST_DAY, synonyms=f"{FIRST_DAY.synonyms}, premiere"),
        replace(LAST_DAY, synonyms=f"{LAST_DAY.synonyms}, finale"),
        CHANNEL,
    ),
    needs_one_of=("days", "date"),
    qualifiers=f"{PLACES}, month, months",
    check=_check,
    reconcile=times.settle_half_days,
)
