"""Audience estimates: a show's usual audience, a week's or a break's, in one demographic."""

from dataclasses import replace

from sheets import columns, numbers
from sheets.cells import Cell, is_unknown, text_of
from sheets.fields import Column, Field, Kind, Understood
from sheets.kinds.common import BREAK, DATE, DAYS, DEMOGRAPHIC, FIRST_DAY, LAST_DAY, SHOW, WEEKS
from sheets.kinds.ratings import RATINGS


def _means(column: Column) -> Understood:
    """Unlike a measured audience, an estimate may be 0 or have decimals."""
    if "(viewers)" not in column.header.lower():
        columns.measured_audiences(column)  # for its question, if the figures look like millions
    return columns.audiences(column)


def _deviations(column: Column) -> Understood:
    """In viewers, or as text such as "12%" for a share of the mean."""
    is_percent = "%" in column.header or "percent" in column.header.lower()
    amounts = columns.audiences(replace(column, cells=[cell for cell in column.cells if "%" not in text_of(cell)]))
    percents = columns.plain_numbers(1000)(column)

    def convert(cell: Cell) -> float | str | None:
        figure = cell.lstrip(" ±") if isinstance(cell, str) else cell
        if is_unknown(figure):
            return None
        return f"{percents.convert(figure):.15g}%" if is_percent or "%" in text_of(figure) else amounts.convert(figure)

    if is_percent or all("%" in text_of(cell) for cell in column.cells):
        return Understood(convert, "as a share of the audience" if column.cells else "")
    return amounts._replace(convert=convert)


AUDIENCES = Kind(
    "audiences",
    "Audience estimates",
    (
        SHOW,
        replace(DEMOGRAPHIC, required=True),
        WEEKS,
        DAYS,
        BREAK,
        Field(
            "viewers",
            "Audience (viewers)",
            _means,
            f"mean, estimate, forecast, expected, {RATINGS.field('viewers').synonyms}",
            required=True,
            resembles=numbers.is_number,
        ),
        Field(
            "deviation",
            "Deviation",
            _deviations,
            "sd, standard deviation, std dev, st dev, std, sigma, uncertainty, deviation %, sd %, uncertainty %",
        ),
        DATE,
        FIRST_DAY,
        LAST_DAY,
    ),
    measure="viewers",
    skips_unknown=True,
)
