"""Weekdays, weeks and lengths as a schedule spells them."""

import re
from datetime import date
from functools import lru_cache

from sheets import dates, numbers
from sheets.cells import Cell, figure_of, is_unknown, without_accents
from sheets.columns import calendar_dates
from sheets.errors import quoted
from sheets.fields import Column, Understood

LONGEST_BREAK = 3600
# English, French, Spanish, German, Dutch, Italian and Turkish.
_DAY_NAMES = (
    "mondays lundi lunes montag maandag lunedi pazartesi pzt",
    "tuesdays mardi martes dienstag dinsdag martedi salı sali",
    "wednesdays weds mercredi miercoles mittwoch woensdag mercoledi carsamba",
    "thursdays jeudi jueves donnerstag donderdag giovedi persembe",
    "fridays vendredi viernes freitag vrijdag venerdi cuma",
    "saturdays samedi sabado samstag zaterdag sabato cumartesi cmt",
    "sundays dimanche domingo sonntag zondag domenica pazar",
)
_DAY_GROUPS = {"daily|every ?day|all(?: days)?": "1-7", "weekdays?|weeknights?": "1-5", "weekends?": "6-7"}
_WEEK_WORD = re.compile(r"(?:weeks?|wks?|w|semaine|semana|woche|kw|hafta)\.? ?(?=\d)")
_WEEK_PART = re.compile(r"q[1-4]|\d{1,3}(?:-\d{1,3})?")


def _parts(text: str) -> list[str]:
    text = re.sub(r"^(\d+)\.0+$", r"\1", text)  # programs write 5.0 in a column of numbers that has a blank
    ranged = re.sub(r"\s*(?:-|\bto\b|\bthrough\b|\bthru\b)\s*", "-", text)
    return re.findall(r"[^,;/&+\s]+", re.sub(r"\band\b", ",", ranged))


def _day(word: str) -> int:
    if re.fullmatch("[1-7]", word):
        return int(word)
    named = [(name, day) for day, names in enumerate(_DAY_NAMES, 1) for name in names.split()]
    for found in (
        {day for name, day in named if name == word},
        {day for day, names in enumerate(_DAY_NAMES, 1) if names.startswith(word) and " " not in word},
        {day for name, day in named if name.startswith(word)},
    ):
        if len(found) == 1:
            return found.pop()
    raise ValueError("is not a day or days of the week, such as Tue or Mon–Fri")


@lru_cache(maxsize=1000)
def read_days(cell: Cell) -> tuple[int, ...]:
    """From "Mon–Fri", "Sat/Sun", "weekdays", "1-5" or "MTWTF--". Monday is 1."""
    text = without_accents(figure_of(cell))[:200]
    if re.fullmatch(r"[m._-][t._-][w._-][t._-][f._-][s._-][s._-]", text):
        return tuple(day for day, mark in enumerate(text, 1) if mark.isalpha())
    if re.fullmatch(r"m?(?:tu?)?w?(?:th)?f?(?:sa)?(?:su)?", text) and len(text) > 2:  # "MWF", "TuTh"
        text = ",".join(re.findall(r"th|tu?|s[au]|[mwf]", text)).replace("t,", "tu,")
    for words, span in _DAY_GROUPS.items():
        text = re.sub(rf"\b(?:{words})\b", span, text)
    days: set[int] = set()
    for part in _parts(re.sub(r"(?<=[a-z])\.", "", text)) or [""]:
        start, _, end = part.partition("-")
        first, last = _day(start), _day(end or start)
        days.update((first - 1 + step) % 7 + 1 for step in range((last - first) % 7 + 1))
    return tuple(sorted(days))


def days_text(cell: Cell) -> str:
    return ", ".join(_DAY_NAMES[day - 1][:3].capitalize() for day in read_days(cell))


def weeks_text(cell: Cell) -> str:
    """Weeks, ranges and quarters, such as "1–13, 18, Q4". Which weeks those are is up to the season."""
    text = figure_of(cell)
    if text in ("all", "all weeks", "all season", "usual"):
        return ""
    parts = _parts(re.sub(r"quarter ?", "q", _WEEK_WORD.sub("", text)))
    if not parts or not all(map(_WEEK_PART.fullmatch, parts)):
        raise ValueError("is not a week or weeks of the season, such as 5 or 1–13, 18")
    return ", ".join(parts).upper().replace("-", "–")


def is_weeks(header: str) -> bool:
    try:
        weeks_text(header)
    except ValueError:
        return False
    return not _is_whole_date(header)


def _is_whole_date(cell: Cell) -> bool:
    """Not "1, 5, 12" or "1-5, 12", which would pass for dates."""
    is_list = re.fullmatch(r"\d\d?(?:-\d\d?)?(?:[,; ]+\d\d?(?:-\d\d?)?)*", _WEEK_WORD.sub("", figure_of(cell)))
    return not is_list and dates.is_date(cell)


def weeks(column: Column) -> Understood:
    """A week may also be given by its Monday."""
    dated = [cell for cell in column.cells if _is_whole_date(cell)]
    by_date = calendar_dates(Column(column.header, dated, column.choices))

    def convert(cell: Cell) -> str | date | None:
        if not _is_whole_date(cell):
            return None if is_unknown(cell) else weeks_text(cell) or None
        day = by_date.convert(cell)
        if day.weekday():
            raise ValueError("is a date, but not a Monday. Excel turns 1-13 into a date: write 1 to 13")
        return day

    return by_date._replace(convert=convert)


def break_seconds(column: Column) -> Understood:
    """From 120, "120 s", "2:00" or "2 min". The header may say minutes."""
    in_minutes = re.search(r"\bmin(?:s|utes?)?\b", column.header.lower()) is not None

    def convert(cell: Cell) -> int | None:
        if is_unknown(cell):
            return None
        text = figure_of(cell)
        if clock := re.fullmatch(r"(?:(\d\d?):)?(\d{0,2}):([0-5]\d)", text):
            seconds = float(3600 * int(clock[1] or 0) + 60 * int(clock[2] or 0) + int(clock[3]))
        else:
            figure, unit = re.fullmatch(r"(.*?) ?(min\w*|s|sec\w*|\"|)\.?", text).groups()  # type: ignore[union-attr]
            seconds = round(
                numbers.read_number(figure) * (60 if unit[:1] == "m" or (in_minutes and not unit) else 1), 6
            )
        if seconds % 1 or not 0 <= seconds <= LONGEST_BREAK:
            raise ValueError(f"is not a whole number of seconds up to {LONGEST_BREAK:,}")
        return int(seconds)

    is_short = bool(column.cells) and all(re.fullmatch(r"[1-9]", figure_of(cell)) for cell in column.cells)
    doubt = f'Column {quoted(column.header)} was read as seconds. If it holds minutes, add "(min)" to its header.'
    return Understood(convert, "in minutes" if in_minutes else "", doubt if is_short and not in_minutes else "")
