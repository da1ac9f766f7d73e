"""Reads dates. A column's cells together tell whether the day or the month comes first."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from sheets.cells import Cell, figure_of
from spelling.names import without_accents

DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
FIRST_YEAR, LAST_YEAR = 1940, 2100
NOT_A_DATE = "is not a date"

# English, French, Spanish, German, Dutch, Italian, Portuguese and Turkish.
_MONTH_NAMES = (
    "january janvier enero januar januari gennaio janeiro ocak",
    "february fevrier febrero februar februari febbraio fevereiro subat",
    "march mars marzo marz maart marco mart mrt mrz",
    "april avril abril aprile nisan",
    "may mai mayo mei maggio maio mayıs mayis",
    "june juin junio juni giugno junho haziran",
    "july juillet julio juli luglio julho temmuz",
    "august aout agosto augustus agustos",
    "september septembre septiembre settembre setembro eylul",
    "october octobre octubre oktober ottobre outubro ekim",
    "november novembre noviembre novembro kasım kasim",
    "december decembre diciembre dezember dicembre dezembro aralık aralik",
)
_CLOCK = re.compile(
    r"(?:t|,? (?:at )?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?(?:[a-z]{1,4}|[-+][\d:]+)?$"
)
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_EXCEL_DAY_ZERO = date(1899, 12, 30)
DAYS_TO_1904 = timedelta(1462)
_SERIAL_NUMBERS = range(20_000, 73_000)


def _months_by_start() -> dict[str, int]:
    months: dict[str, set[int]] = {}
    for month, names in enumerate(_MONTH_NAMES, 1):
        for name in names.split():
            for length in range(3, len(name) + 1):
                months.setdefault(name[:length], set()).add(month)
    return {start: found.pop() for start, found in months.items() if len(found) == 1}


_MONTHS = _months_by_start()


class Order(NamedTuple):
    order: str  # "" if the column does not tell
    ambiguous: list[Cell]  # cells whose date hangs on it


def find_order(cells: Iterable[Cell]) -> Order:
    votes: Counter[str] = Counter()
    ambiguous, telling = [], 0
    for cell in cells:
        readings = _readings(cell)
        if "" in readings or not readings:
            continue
        telling += 1
        votes.update(readings.keys())
        if len(set(readings.values())) > 1:
            ambiguous.append(cell)
    # The order must fit clearly more cells than any other: a few that fit no order, or another, are errors.
    misfits = sorted((telling - votes[order], order) for order in ("dmy", "mdy"))
    if votes["ymd"] > max(votes["dmy"], votes["mdy"]):
        return Order("ymd", ambiguous)
    (fewest, order), (more, _) = misfits
    return Order(order if more > 9 * fewest else "", ambiguous)


def read_date(cell: Cell, order: str = "") -> date:
    """Raises ValueError with the reason."""
    readings = _readings(cell)
    found = {day for key, day in readings.items() if key in ("", order) or not order}
    if len(found) != 1:
        raise ValueError(f"is not a date with the {DATE_ORDERS[order]}" if readings and order else NOT_A_DATE)
    day = found.pop()
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"is in the year {day.year}")
    return day


def is_date(cell: Cell) -> bool:
    return bool(_readings(cell))


def is_written_date(cell: Cell) -> bool:
    """Not a number that could be Excel's for a day."""
    return is_date(cell) and not is_serial(cell)


def lacks_year(text: str) -> bool:
    """Whether it is a day and a month, such as "1/4", "4.1." or "Jan 4"."""
    shape = (
        r"\d\d?/\d\d?|\d\d?\.\d\d?\.|\d\d?(?:st|nd|rd|th)?[-. ]*[^\W\d]{3,}\.?|[^\W\d]{3,}[-. ]*\d\d?(?:st|nd|rd|th)?"
    )
    return re.fullmatch(shape, text) is not None and is_date(f"{text} 2000")


def is_serial(cell: Cell) -> bool:
    """Excel's count of days, which shows where a date has lost its format."""
    match = re.fullmatch(r"(\d{5})(?:[.,]\d+)?", figure_of(cell))
    return match is not None and int(match[1]) in _SERIAL_NUMBERS


def _readings(cell: Cell) -> dict[str, date]:
    """The cell's date in each order in which it is one. The key is "" where the order does not matter."""
    text = without_accents(figure_of(cell))[:80]
    if is_serial(text):
        return {"": _EXCEL_DAY_ZERO + timedelta(int(text[:5]))}
    text = _CLOCK.sub("", re.sub(r" ?\(.*\)$", "", text))
    if packed := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
        text = "-".join(packed.groups())
    numbers = re.findall(r"[0-9]+", text)
    words = re.findall(r"[^\W\d]+", text)
    months = [_MONTHS[word] for word in words if word in _MONTHS]
    spellings: dict[str, tuple[str, str | int, str]] = {}
    if re.search(r"\d-?w\d|[a-z]\.? \d\d? ?- ?\d\d?$", text):  # the week 2025-W03-2, or the days Jan 14-15
        return {}
    if months and len(numbers) == 2:  # the last name: "mar" is also a Tuesday
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        spellings[""] = year, months[-1], day
    elif len(numbers) == 3 and len(words) <= 3 and ":" not in text:
        first, second, third = numbers
        if len(first) == 4:
            spellings[""] = first, second, third
        else:
            spellings = {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
    readings = {order: found for order, parts in spellings.items() if (found := _date(*parts))}
    on_weekday = {order: day for order, day in readings.items() if text.startswith(_WEEKDAYS[day.weekday()])}
    return on_weekday if on_weekday.keys() - {"ymd"} else readings


def _date(year: str, month: str | int, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2 or len(str(month)) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 60 else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None
