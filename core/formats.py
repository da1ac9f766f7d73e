"""How figures and dates are written on every page."""

from collections.abc import Iterable
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from itertools import groupby

BLANK = "–"
DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
CURRENCY_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£", "TRY": "₺", "INR": "₹", "JPY": "¥"}


def _fixed(value: float | Decimal, decimals: int) -> str:
    if isinstance(value, Decimal):
        value = value.quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)
    return f"{value:z,.{decimals}f}".replace("-", "−")


def number(value: float | Decimal | None, decimals: int = 0) -> str:
    """With thousands marks and at most so many decimals."""
    if value is None:
        return BLANK
    text = _fixed(value, decimals)
    return text.rstrip("0").rstrip(".") if decimals else text


def signed(value: float | Decimal | None, decimals: int = 0) -> str:
    return ("+" if value and round(float(value), decimals) > 0 else "") + number(value, decimals)


def thousands(viewers: float | None) -> str:
    """Viewers in thousands, with decimals only where the audience is small."""
    if viewers is None:
        return BLANK
    return number(viewers / 1000, 0 if abs(viewers) >= 100_000 else 1 if abs(viewers) >= 10_000 else 2)


def percent(share: float | None, decimals: int = 1) -> str:
    return BLANK if share is None else f"{number(share * 100, decimals)}%"


def _in_currency(figure: str, currency: str) -> str:
    sign = CURRENCY_SIGNS.get(currency, f"{currency}\N{NO-BREAK SPACE}" if currency else "")
    return f"−{sign}{figure[1:]}" if figure.startswith("−") else sign + figure


def money(amount: float | Decimal | None, currency: str = "") -> str:
    return BLANK if amount is None else _in_currency(_fixed(amount, 0), currency)


def money_exact(amount: float | Decimal | None, currency: str = "") -> str:
    return BLANK if amount is None else _in_currency(_fixed(amount, 2), currency)


def money_short(amount: float | Decimal | None, currency: str = "") -> str:
    for least, size, suffix in ((999_950_000, 10**9, "B"), (999_950, 10**6, "M"), (10_000, 1000, "k")):
        if amount is not None and abs(float(amount)) >= least:
            return _in_currency(number(amount / size, 1) + suffix, currency)
    return money(amount, currency)


def duration(seconds: float | None) -> str:
    if seconds is None:
        return BLANK
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    parts = ((hours, "h"), (minutes, "min"), (0 if hours else rest, "s"))
    return " ".join(f"{count:,} {unit}" for count, unit in parts if count) or "0 s"


def weekday(day: int) -> str:
    return DAY_NAMES[day - 1]


def short_date(day: date) -> str:
    return f"{day.day} {day:%b}"


def date_span(first: date, last: date) -> str:
    if (first.year, first.month) == (last.year, last.month):
        return f"{first.day}–{short_date(last)}"
    return f"{short_date(first)} – {short_date(last)}"


def _runs(numbers: Iterable[int]) -> list[list[int]]:
    grouped = groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])
    return [[value for _, value in run] for _, run in grouped]


def week_ranges(weeks: Iterable[int]) -> str:
    """Such as "1–13, 18, 20–52"."""
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in _runs(weeks))


def day_ranges(days: Iterable[int]) -> str:
    """Such as "Mon–Fri" or "Sat, Sun"."""
    return ", ".join(
        f"{weekday(run[0])}–{weekday(run[-1])}" if len(run) > 2 else ", ".join(map(weekday, run)) for run in _runs(days)
    )


def estimate(mean: float, sd: float) -> str:
    return f"{number(mean)} ± {number(sd)}"


def deal_title(client: object, product: str) -> str:
    return f"{client} · {product}" if product else str(client)
