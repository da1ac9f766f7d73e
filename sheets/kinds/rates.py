"""A rate card: a show's usual price, a week's or a break's."""

import re

from sheets import columns
from sheets.cells import Cell, figure_of
from sheets.fields import Column, Field, Kind, Understood
from sheets.kinds.common import BREAK, DATE, DAYS, FIRST_DAY, LAST_DAY, SHOW, WEEKS
from sheets.numbers import is_number


def _per_30_seconds(column: Column) -> Understood:
    """A price for another length is not converted, since rates are rarely in proportion."""
    length = re.search(r'(?<=:)\d\d\b|\b\d{2,3}(?=[ -]?(?:s\b|sec|"))|\bper min', column.header.lower())
    if not length or length[0] == "30":
        return columns.money(column)

    def refuse(cell: Cell) -> None:
        raise ValueError("is for another length. Give the price of 30 s")

    return Understood(refuse)


def _only_30_seconds(cell: Cell) -> int:
    if not re.fullmatch(r'(?:0*:)*30 ?(?:s|secs?|seconds|")?', figure_of(cell)):
        raise ValueError("is another length. Give the price of 30 s")
    return 30


# The column is needed, but a row may give only its premium. So a blank price is "", which is no fault.
_PRICE = Field(
    "price",
    "Price per 30 s",
    _per_30_seconds,
    "rate, cost, unit price, unit rate, unit cost, spot price, spot rate, spot cost, tariff, prix, tarif, precio, "
    "tarifa, preis, prijs, tarief, prezzo, fiyat",
    required=True,
    resembles=is_number,
    default="",
)
_PREMIUM = Field("premium", "Premium per 30 s", _per_30_seconds, "scatter premium", resembles=is_number)

_LENGTH = Field("length", "Ad length", columns.each(_only_30_seconds), "spot length, length")
_SAVED = (SHOW, WEEKS, DAYS, BREAK, _PRICE, _PREMIUM, DATE, FIRST_DAY, LAST_DAY)

RATES = Kind("rates", "Rate card", (*_SAVED, _LENGTH), measure="price", printed=tuple(each.name for each in _SAVED))
