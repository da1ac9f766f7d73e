"""Sums that are agreed, billed or owed. They are Decimals, in whole cents."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from decimal import ROUND_HALF_UP, Decimal
from math import fsum, lcm
from typing import Any

from django.db import models

CENT = Decimal("0.01")
ZERO = Decimal("0.00")

Amount = Decimal | float


def to_cents(amount: Amount) -> Decimal:
    """Round to the cent, a half away from zero. A float counts as it is written, so 1.005 gives 1.01."""
    return Decimal(str(amount)).quantize(CENT, ROUND_HALF_UP) + ZERO  # adding drops the sign of -0.00


def round_sum(amount: float) -> Decimal:
    """Round a sum of floats to the cent. Its noise is dropped first, as that could tip a half cent either way."""
    return to_cents(round(amount, 6))


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, ZERO)


def split(amount: Amount, weights: Sequence[Amount]) -> list[Decimal]:
    """Divide the amount in proportion to the weights, into parts that add up to it to the cent.

    The odd cents go to the largest remainders, the earlier part first. If every weight is 0, the parts are equal.
    """
    cents = int(to_cents(amount) * 100)
    if any(weight < 0 for weight in weights) or (cents and not weights):
        raise ValueError(f"{amount} can only be split by one or more weights, none of them negative.")
    ratios = [weight.as_integer_ratio() for weight in weights]
    scale = lcm(*{denominator for _, denominator in ratios})
    shares = [numerator * (scale // denominator) for numerator, denominator in ratios]
    shares = shares if any(shares) else [1] * len(shares)
    whole, sign = sum(shares), -1 if cents < 0 else 1
    parts = [divmod(abs(cents) * share, whole) for share in shares]
    odd = abs(cents) - sum(part for part, _ in parts)
    rounded_up = set(sorted(range(len(parts)), key=lambda at: -parts[at][1])[:odd])
    return [sign * (part + (at in rounded_up)) * CENT for at, (part, _) in enumerate(parts)]


def round_parts(amounts: Sequence[float], groups: Sequence[Hashable], whole: Amount | None = None) -> list[Decimal]:
    """Round each amount up or down to the cent, so that they add up to their rounded sum, or to `whole`.

    `groups` has each amount's group, such as its show. Every group's subtotal also stays within a cent.
    """
    members = defaultdict(list)
    for at, group in enumerate(groups):
        members[group].append(at)
    weights = [[amounts[at] for at in own] for own in members.values()]
    if whole is None:
        whole = round_sum(fsum(amounts))
    parts: dict[int, Decimal] = {}
    for own, shares, subtotal in zip(members.values(), weights, split(whole, list(map(fsum, weights))), strict=True):
        parts.update(zip(own, split(subtotal, shares), strict=True))
    return [parts[at] for at in range(len(amounts))]


class MoneyField(models.DecimalField):
    """A sum in the season's currency. SQLite keeps 15 digits, so there it is exact below ten trillion."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.update(max_digits=24, decimal_places=2)
        super().__init__(*args, **kwargs)

    def get_prep_value(self, value: Any) -> Decimal | None:
        # SQLite would store the fractions of a cent that PostgreSQL rounds away.
        return None if value is None else to_cents(value)

    def from_db_value(self, value: Any, *_: object) -> Decimal | None:
        return None if value is None else Decimal(value).quantize(CENT)


class MoneySum(models.Sum):
    """The sum of a MoneyField. SQLite adds decimals as floats, so there it adds whole cents, which is exact."""

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        in_cents = self.copy()
        in_cents.template = "%(function)s(%(distinct)sROUND(%(expressions)s * 100))"
        sql, params = in_cents.as_sql(compiler, connection, **context)
        return f"({sql} / 100.0)", params
