"""Audience estimates: a show's usual audience, a week's or a break's, in one demographic."""

from dataclasses import replace
from typing import Any

from sheets import columns, numbers
from sheets.cells import Cell, is_unknown, text_of
from sheets.fields import Column, Field, Kind, Understood
from sheets.kinds.common import (
    AUDIENCE_SORTS,
    BREAK,
    CHANNEL,
    DATE,
    DAYS,
    DEMOGRAPHIC,
    FIRST_DAY,
    LAST_DAY,
    PERIODS,
    PLACES,
    SHOW,
    SLOT_TIME,
    WEEKS,
)
from sheets.kinds.ratings import RATINGS


def _means(column: Column) -> Understood:
    """Unlike a measured audience, an estimate may be 0 or have decimals."""
    understood = columns.audiences(column)
    if "(viewers)" in column.header.lower():
        return understood
    return understood._replace(notice=columns.measured_audiences(column).notice)  # it asks about doubtful units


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


def _forecasts(column: Column) -> Understood:
    def convert(cell: Cell) -> str | None:
        read_forecast(text_of(cell))
        return text_of(cell)

    return Understood(convert)


def write_forecast(mean: float, deviation: float) -> str:
    return f"{mean:.15g} ± {deviation:.15g}"


def read_forecast(text: str) -> tuple[float, float]:
    """Raises ValueError with the reason."""
    mean, sign, deviation = text.partition("±")
    if not sign:
        raise ValueError("is not as an export wrote it. Leave it as it was, or empty it")
    return numbers.read_number(mean.strip(), "."), numbers.read_number(deviation.strip(), ".")


def _match_units(values: dict[str, list[Any]], understood: dict[str, str]) -> str:
    """Beside "Audience (000)", a plain "SD" is in thousands too."""
    scale, own = (
        next((scale for scale, words in numbers.SCALE_NAMES.items() if words in understood.get(name, "")), 1)
        for name in ("viewers", "deviation")
    )
    deviations, notice = values["deviation"], ""
    for index, (mean, deviation) in enumerate(zip(values["viewers"], deviations, strict=True)):
        if not isinstance(mean, float) or not isinstance(deviation, float):
            continue
        if own == 1 < scale and 0 < deviation * scale <= mean:
            deviations[index] = round(deviation * scale, 6)
            understood["deviation"] = numbers.SCALE_NAMES[scale]
            notice = f"Deviations were read {understood['deviation']}, like the audiences."
        elif 0 < deviation < 1 and mean >= 1000:
            deviations[index] = ValueError(f"is less than one viewer. For a share, write {deviation * 100:g}%")
    return notice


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
            modifiers=f"predicted projected {RATINGS.field('viewers').modifiers}",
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
        SLOT_TIME,
        CHANNEL,
        # An export repeats a forecast's figures here, so that an import can tell which of them were edited.
        Field("as_forecast", "As forecast", _forecasts, is_extra=True),
    ),
    measure="viewers",
    skips_unknown=True,
    qualifiers=f"{PLACES}, {AUDIENCE_SORTS}, {PERIODS}, scenario",
    reconcile=_match_units,
)
