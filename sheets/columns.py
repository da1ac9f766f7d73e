"""Column readers. Each looks at a whole column, and returns the function that converts its cells."""

import re
from collections.abc import Callable
from datetime import date
from statistics import median
from typing import Any

from sheets import dates, numbers
from sheets.cells import Cell, is_unknown, lines_of, name_key, name_of, text_of
from sheets.demographics import demographic_key, demographic_name
from sheets.errors import Question, quoted
from sheets.fields import Column, ColumnReader, Understood

LONGEST_NAME = 200
MOST_VIEWERS = 2_000_000_000
MOST_USUAL_VIEWERS = 150_000_000  # no broadcast has a larger audience as a rule
MOST_MONEY = 1e12
SAMPLE = 2000
_RARE_UNITS = {"00": "100", "hundred": "100", "lakh": "100000", "万": "10000"}
_RARE_UNIT = re.compile(rf"(?:\(|\bin )'?({'|'.join(_RARE_UNITS)})s?\b")


def each(parse: Callable[[Cell], Any]) -> ColumnReader:
    """For cells that can be read one by one. N/A and its like are unknown."""
    return lambda column: Understood(lambda cell: None if is_unknown(cell) else parse(cell))


def notes(column: Column) -> Understood:
    return Understood(lines_of)


def names(column: Column) -> Understood:
    return Understood(_first_spellings(name_of, name_key))


def demographics(column: Column) -> Understood:
    return Understood(_first_spellings(demographic_name, demographic_key))


def _first_spellings(tidy: Callable[[str], str], key: Callable[[str], str]) -> Callable[[Cell], str | None]:
    spellings: dict[str, str] = {}

    def convert(cell: Cell) -> str | None:
        text = text_of(cell)
        if len(text) > LONGEST_NAME:
            raise ValueError(f"is longer than {LONGEST_NAME} characters")
        return spellings.setdefault(key(text), tidy(text)) or None

    return convert


def calendar_dates(column: Column) -> Understood:
    found = dates.find_order(column.cells)
    order, notice = column.choices.date_order or found.order, ""
    if found.ambiguous and not order:
        example = text_of(found.ambiguous[0])
        if not all(text_of(cell).count(".") >= 2 for cell in found.ambiguous):
            text = f"Does the day or the month come first in {quoted(example)}, in column {quoted(column.header)}?"
            raise Question("date_order", text, {key: dates.DATE_ORDERS[key] for key in ("dmy", "mdy")})
        order, notice = "dmy", f"Dates with points, such as {quoted(example)}, were read with the day first."

    def convert(cell: Cell) -> date | None:
        if is_unknown(cell):
            return None
        day = dates.read_date(cell, order)
        return day + dates.DAYS_TO_1904 if column.is_1904 and dates.is_serial(cell) else day

    if serial := next((cell for cell in column.cells[:SAMPLE] if dates.is_serial(cell)), None):
        notice = f"Dates such as {text_of(serial)} were read as Excel's day numbers: {convert(serial)}."
    return Understood(convert, dates.DATE_ORDERS.get(order, ""), notice)


def whole_numbers(least: int, most: int) -> ColumnReader:
    def parse(cell: Cell) -> int:
        value = numbers.read_alone(str(cell), large=True) if _is_ambiguous(cell) else numbers.read_number(cell)
        if not value.is_integer() or not least <= value <= most:
            raise ValueError(f"is not a whole number from {least:,} to {most:,}")
        return int(value)

    return each(parse)


def money(column: Column) -> Understood:
    scale = _stated_scale(column, in_title=False) or 1
    mark, notice = _decimal_mark(column, scale)
    return Understood(_amounts(mark, scale, MOST_MONEY), _how(mark, scale), notice)


def plain_numbers(most: float) -> ColumnReader:
    """For small figures, such as percentages and counts of units: "3,750" is below 4."""

    def parse(cell: Cell) -> float:
        value = numbers.read_alone(str(cell)) if _is_ambiguous(cell) else numbers.read_number(cell, percent=True)
        return _within(value, most)

    return each(parse)


def audiences(column: Column) -> Understood:
    """In viewers."""
    stated = _stated_scale(column, in_title=True)
    scale, notices = column.choices.scale or stated or 1, []
    if (
        stated
        and not column.choices.scale
        and _usual(column, _decimal_mark(column, stated)[0], stated) > MOST_USUAL_VIEWERS
    ):
        scale = 1
        name = numbers.SCALE_NAMES[stated]
        notices.append(f"Column {quoted(column.header)} is too large to be {name}, so it was read as viewers.")
    mark, notice = _decimal_mark(column, scale)
    return Understood(_amounts(mark, scale, MOST_VIEWERS), _how(mark, scale), " ".join([*notices, notice]).strip())


def measured_audiences(column: Column) -> Understood:
    """In whole viewers. Nobody measures an audience of 0, so that is unknown."""
    understood = audiences(column)
    values = _sample(column, understood.convert)
    usual = median(values or [0])
    if not column.choices.scale and not _stated_scale(column, in_title=True):
        if unit := _RARE_UNIT.search(column.header.lower()):
            text = f"What is the unit of column {quoted(column.header)}?"
            raise Question("scale", text, {_RARE_UNITS[unit[1]]: f"times {_RARE_UNITS[unit[1]]}", "1": "viewers"})
        if values and usual < 1000 and (part := next((each for each in values if each % 1), None)):
            text = f"What does {part:g} mean in column {quoted(column.header)}? The header names no unit."
            answers = {"1000000": "millions of viewers", "1000": "thousands of viewers", "1": "viewers"}
            raise Question("scale", text, answers)
        if values and usual < 1000:
            doubt = (
                f"Column {quoted(column.header)} names no unit, so {usual:.0f} is {usual:.0f} viewers, not thousands."
            )
            understood = understood._replace(notice=f"{understood.notice} {doubt}".strip())

    def convert(cell: Cell) -> int | None:
        viewers = round(understood.convert(cell) or 0)
        if viewers > MOST_USUAL_VIEWERS and viewers > 50 * usual:
            raise ValueError(f"comes to {viewers:,} viewers, far more than the rest. It may be in another unit")
        return viewers or None

    return understood._replace(convert=convert)


def _is_ambiguous(cell: Cell) -> bool:
    return isinstance(cell, str) and (written := numbers.take_apart(cell)) is not None and written.is_ambiguous


def _stated_scale(column: Column, *, in_title: bool) -> int | None:
    in_header = numbers.split_unit(column.header, set_apart=column.is_named_by_data)[1]
    return in_header or (numbers.split_unit(column.title, set_apart=True)[1] if in_title else None)


def _amounts(mark: str, scale: float, most: float) -> Callable[[Cell], float | None]:
    def convert(cell: Cell) -> float | None:
        if scale == 1 and isinstance(cell, str) and cell.isascii() and cell.isdigit():  # most cells of a long file
            return _within(float(cell), most)
        return None if is_unknown(cell) else _within(numbers.read_number(cell, mark, scale), most)

    return convert


def _within(value: float, most: float) -> float:
    if value < 0:
        raise ValueError("is below 0")
    if value > most:
        raise ValueError(f"comes to more than {most:,.0f}")
    return value + 0.0


def _decimal_mark(column: Column, scale: float) -> tuple[str, str]:
    """The mark, and a notice if it was assumed."""
    if column.choices.decimal_mark:
        return column.choices.decimal_mark, ""
    marks = numbers.find_marks(column.cells)
    if marks.decimal or not marks.ambiguous:
        return marks.decimal, ""
    example = marks.ambiguous[0]
    grouped = _mark_beside_thousands(example)
    written = numbers.OTHER_MARK[grouped]
    usual_in_file = column.separator and grouped == ("," if column.separator == ";" else ".")
    if any(_mark_beside_thousands(cell) != grouped for cell in marks.ambiguous):
        mark = ""
    elif scale >= 1e6:  # no audience is thousands of millions
        mark = written
    else:  # viewers and money do not have three decimals, but thousands of them may
        mark = grouped if scale == 1 or marks.has_hundreds or usual_in_file else ""
    if not mark:
        text = f"Does {quoted(example)} in column {quoted(column.header)} have a decimal mark or a thousands mark?"
        meanings = {each: f"{numbers.read_number(example, each):.15g}" for each in (written, grouped)}
        raise Question("decimal_mark", text, meanings)
    value = numbers.read_number(example, mark, scale)
    return mark, f"In column {quoted(column.header)}, {quoted(example)} was read as {value:.15g}."


def _mark_beside_thousands(ambiguous: str) -> str:
    """The decimal mark, if the one in this cell marks thousands."""
    written = numbers.take_apart(ambiguous)
    return "." if written and "," in written.digits else ","


def _usual(column: Column, mark: str, scale: float) -> float:
    return median(_sample(column, _amounts(mark, scale, float("inf"))) or [0])


def _sample(column: Column, convert: Callable[[Cell], float | None]) -> list[float]:
    values = []
    for cell in column.cells[:SAMPLE]:
        try:
            values.append(convert(cell))
        except ValueError:
            continue
    return [value for value in values if value]


def _how(mark: str, scale: float) -> str:
    parts = [
        "" if scale == 1 else numbers.SCALE_NAMES.get(int(scale), f"times {scale:g}"),
        {".": "decimal point", ",": "decimal comma"}.get(mark, ""),
    ]
    return ", ".join(filter(None, parts))
