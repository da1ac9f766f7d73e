"""A rate card: a show's usual price, a week's or a break's."""

import re

from sheets import columns, times
from sheets.cells import Cell, figure_of
from sheets.fields import Column, Field, Kind, Understood
from sheets.kinds.common import BREAK, CHANNEL, DATE, DAYS, FIRST_DAY, LAST_DAY, PERIODS, PLACES, SHOW, SLOT_TIME, WEEKS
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
    if times.read_seconds(cell) != 30:
        raise ValueError("is another length. Give the price of 30 s")
    return 30


def _is_ad_length(cell: Cell) -> bool:
    return re.fullmatch(r'0*:\d[05]|\d?\d[05] ?(?:s|secs?|")', figure_of(cell)) is not None


_MODIFIERS = (
    "30 30s 30sec s sec secs second seconds per card base list standard gross net upfront ad new usd eur gbp in"
)

# The column is needed, but a row may give only its premium. So a blank price is "", which is no fault.
_PRICE = Field(
    "price",
    "Price per 30 s",
    _per_30_seconds,
    "rate, cost, unit price, unit rate, unit cost, spot price, spot rate, spot cost, tariff, prix, tarif, precio, "
    "tarifa, preis, prijs, tarief, prezzo, fiyat",
    required=True,
    resembles=is_number,
    modifiers=_MODIFIERS,
    default="",
)
_PREMIUM = Field(
    "premium", "Premium per 30 s", _per_30_seconds, "scatter premium", resembles=is_number, modifiers=_MODIFIERS
)

_LENGTH = Field(
    "length",
    "Ad length",
    columns.each(_only_30_seconds),
    "spot length, unit length, spot len, spot duration, ad duration, len, lgth, dur, duration, seconds, secs, sec, "
    "duracion, duree, durata, dauer, lange, lengte, sure",
    is_typical=_is_ad_length,
)

RATES = Kind(
    "rates",
    "Rate card",
    (SHOW, WEEKS, DAYS, BREAK, _PRICE, _PREMIUM, DATE, FIRST_DAY, LAST_DAY, SLOT_TIME, CHANNEL, _LENGTH),
    measure="price",
    unprinted=("length",),
    qualifiers=f"{PLACES}, {PERIODS}, currency, rate type, price type, rate class, basis",
)
