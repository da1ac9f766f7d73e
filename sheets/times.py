"""Reads times of day, and lengths in seconds."""

import re
from datetime import time
from typing import Any, NamedTuple

from sheets import numbers
from sheets.cells import Cell, figure_of, is_unknown, text_of
from sheets.errors import Question, quoted
from sheets.fields import Column, Understood

CLOCKS = {"pm": "afternoon and evening", "24": "the 24-hour clock"}
LONGEST_BREAK = 3600

_TIME = re.compile(r"(\d{1,2}?)(?:[:.hu]?(\d\d)(?::\d\d(?:\.\d+)?)?|h)? ?(?:([ap])\.? ?m?\.?)?")
_AFTER_TIME = re.compile(r"/\d\d?(?::\d\d)?c$| ?\(?\b(?:uhr|uur|hrs|[ecmp][sd]?t|et/pt|gmt|bst|ces?t)\)?$")
_NOON_OR_MIDNIGHT = re.compile(r"\b12(?::00)? ?(n|noon|m|mn|mid|midnight)\b|\b(noon|midnight)\b")
_PLAIN_TIME = re.compile(r"(\d\d?)(?:[:.]\d\d){0,2}(?: ?- ?\d\d?(?:[:.]\d\d){0,2})?")
# A word in a daypart's name -> the hour at which the twelve hours begin in which its shows start.
_DAYPART_WINDOWS = {
    "morning|breakfast": 1,
    "overnight": 21,
    "afternoon": 12,
    "late|night": 18,
    "prime|peak|access|fringe|evening|early news": 13,
    "day": 7,
}


class HalfDay(NamedTuple):
    """A time, as written, that could be before or after noon."""

    written: time

    def from_hour(self, first: int) -> time:
        """In the twelve hours that begin then."""
        return self.written.replace(hour=(first + (self.written.hour - first) % 12) % 24)


def read_time(cell: Cell) -> time:
    """To the minute, from "20:30", "8.30pm", "20h30", "2030" or "203000". A broadcast day's "25:30" is 01:30."""
    if not isinstance(cell, str):
        if 0 <= cell < 1:
            return time(*divmod(round(cell * 1440) % 1440, 60))
        cell = f"{cell:.0f}" if cell.is_integer() else f"{cell:.2f}"
    text = re.sub(r"^\d{4}-\d\d-\d\d[t ]", "", figure_of(cell))
    text = _AFTER_TIME.sub(lambda mark: "pm" if mark[0].startswith("/") else "", text)  # "9/8c" is in the evening
    text = _NOON_OR_MIDNIGHT.sub(lambda word: "12pm" if (word[1] or word[2])[0] == "n" else "12am", text)
    text = re.sub(r"^(\d\d?)(\d\d)[0-5]\d$", r"\1:\2", text)
    start, _, end = (part.strip() for part in text.partition("-"))
    match, until = _TIME.fullmatch(start), _TIME.fullmatch(end)
    if not match or (end and not until) or int(match[1]) > (12 if match[3] else 29) or int(match[2] or 0) > 59:
        raise ValueError("is not a time of day")
    hour, half = int(match[1]), match[3]
    if until and until[3] and not half and hour <= 12:  # "8-9pm", "11:30-1am"
        half = until[3] if hour % 12 <= int(until[1]) % 12 else "ap".replace(until[3], "")
    return time(hour % 12 + 12 * (half == "p") if half else hour % 24, int(match[2] or 0))


def start_times(column: Column) -> Understood:
    """Gives a HalfDay for each time that lacks am or pm, unless the column shows that it uses the 24-hour clock."""
    # Beside 183000, a spreadsheet has made 3000 of 003000.
    has_seconds = any(re.fullmatch(r"\d{5,6}", text_of(cell)) for cell in column.cells)
    hours = {cell: found[1] for cell in column.cells if (found := _PLAIN_TIME.fullmatch(figure_of(cell)))}
    is_24 = has_seconds or any(hour[0] == "0" or int(hour) > 12 for hour in hours.values())
    clock = column.choices.clock or ("" if not is_24 and any(len(hour) == 1 for hour in hours.values()) else "24")

    def convert(cell: Cell) -> time | HalfDay | None:
        if is_unknown(cell):
            return None
        start = read_time(text_of(cell).zfill(6) if has_seconds and text_of(cell).isdigit() else cell)
        if clock == "24" or cell not in hours or not 1 <= int(hours[cell]) <= 12:
            return start
        return HalfDay(start).from_hour(12) if clock else HalfDay(start)

    notice = ""
    if hours and not is_24 and not column.choices.clock and clock:
        notice = _as_written_notice(column)
    return Understood(convert, CLOCKS["pm"] if clock == "pm" else "", notice)


def times(column: Column) -> Understood:
    """For files in which the time only tells airings apart: one without am or pm is taken as written."""
    understood = start_times(column)

    def convert(cell: Cell) -> time | None:
        start = understood.convert(cell)
        return start.written if isinstance(start, HalfDay) else start

    is_doubtful = any(_is_half_day(understood, cell) for cell in column.cells)
    return Understood(convert, understood.how, _as_written_notice(column) if is_doubtful else "")


def _is_half_day(understood: Understood, cell: Cell) -> bool:
    try:
        return isinstance(understood.convert(cell), HalfDay)
    except ValueError:
        return False


def _as_written_notice(column: Column) -> str:
    return f"Column {quoted(column.header)} has times without am or pm, which were read on the 24-hour clock."


def settle_half_days(values: dict[str, list[Any]], understood: dict[str, str]) -> str:
    """Takes am or pm from each row's daypart. Raises Question for a row whose daypart does not tell."""
    notice = ""
    for index, (start, daypart) in enumerate(zip(values["time"], values["daypart"], strict=True)):
        if not isinstance(start, HalfDay):
            continue
        name = daypart.lower() if isinstance(daypart, str) else ""
        first = next((hour for words, hour in _DAYPART_WINDOWS.items() if re.search(words, name)), None)
        if first is None:
            example = f"{start.written.hour}:{start.written:%M}"
            text = f"Which clock is meant by times such as {example}? If both are, add am or pm to each."
            raise Question("clock", text, CLOCKS)
        values["time"][index], understood["time"] = start.from_hour(first), "am or pm by the daypart"
        notice = "Times without am or pm were read by their row's daypart."
    return notice


def read_seconds(cell: Cell, *, in_minutes: bool = False) -> int:
    """From 120, "120 s", "2:00" or "2 min". Raises ValueError with the reason."""
    text = figure_of(cell)
    if clock := _as_hours(text):
        seconds = float(60 * int(clock[1]) + int(clock[2]))
    elif clock := re.fullmatch(r"(?:(\d\d?):)?(\d{0,2}):([0-5]\d)", text):
        seconds = float(3600 * int(clock[1] or 0) + 60 * int(clock[2] or 0) + int(clock[3]))
    else:
        figure, unit = re.fullmatch(r"(.*?) ?(min\w*|s|sec\w*|\"|)\.?", text).groups()  # type: ignore[union-attr]
        seconds = round(numbers.read_number(figure) * (60 if unit[:1] == "m" or (in_minutes and not unit) else 1), 6)
    if seconds % 1 or not 0 <= seconds <= LONGEST_BREAK:
        raise ValueError(f"is not a whole number of seconds up to {LONGEST_BREAK:,}")
    return int(seconds)


def _as_hours(text: str) -> re.Match[str] | None:
    """Excel stores a typed 0:30 as half an hour. No break lasts a quarter of an hour, so those are seconds."""
    clock = re.fullmatch(r"(\d\d?):([0-5]\d):00(?: am)?", re.sub(r"^12(?=.* am$)", "0", text))
    return clock if clock and (int(clock[1]), int(clock[2])) >= (0, 15) else None


def break_seconds(column: Column) -> Understood:
    """The header may say minutes."""
    in_minutes = re.search(r"\bmin(?:s|utes?)?\b", column.header.lower()) is not None
    texts, notice = [figure_of(cell) for cell in column.cells], ""
    if clock := next(filter(None, map(_as_hours, texts)), None):
        read = f"was read as minutes and seconds: {int(clock[1])}:{clock[2]}"
        notice = f"In column {quoted(column.header)}, Excel's {clock[0]} {read}."
    elif texts and not in_minutes and all(re.fullmatch(r"[1-9]", text) for text in texts):
        notice = f'Column {quoted(column.header)} was read as seconds. If it holds minutes, add "(min)" to its header.'
    return Understood(
        lambda cell: None if is_unknown(cell) else read_seconds(cell, in_minutes=in_minutes),
        "in minutes" if in_minutes else "",
        notice,
    )
