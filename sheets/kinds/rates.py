"""A rate card: a show's usual price, a week's or a break's."""

from sheets import columns
from sheets.fields import Field, Kind
from sheets.kinds.common import BREAK, DATE, DAYS, FIRST_DAY, LAST_DAY, SHOW, WEEKS
from sheets.numbers import is_number

# The column is needed, but a row may give only its premium. So a blank price is "", which is no fault.
_PRICE = Field(
    "price",
    "Price per 30 s",
    columns.money,
    "rate, cost, unit price, unit rate, unit cost, spot price, spot rate, spot cost, tariff, prix, tarif, precio, "
    "tarifa, preis, prijs, tarief, prezzo, fiyat",
    required=True,
    resembles=is_number,
    default="",
)
_PREMIUM = Field("premium", "Premium per 30 s", columns.money, "scatter premium", resembles=is_number)

RATES = Kind(
    "rates", "Rate card", (SHOW, WEEKS, DAYS, BREAK, _PRICE, _PREMIUM, DATE, FIRST_DAY, LAST_DAY), measure="price"
)
