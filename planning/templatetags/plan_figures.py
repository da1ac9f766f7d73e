"""Figures that make a promise, written so that rounding never promises more than the plan does."""

from math import ceil

from django import template

from core import formats

register = template.Library()


@register.filter
def chance(share: float | None, asked: float | None = None) -> str:
    """With enough decimals to compare it with the service level `asked`. No forecast is shown as certain."""
    if share is None:
        return formats.BLANK
    decimals = 1 + sum((asked or 0) > level for level in (0.99, 0.999, 0.9999))
    step = 10 ** -(decimals + 2)
    if share > 1 - step:
        return f">{formats.percent(1 - step, decimals)}"
    return "<0.1%" if 0 < share < 0.001 else formats.percent(share, decimals)


@register.filter
def gap(share: float | None) -> str:
    """Rounded up, since it is read as "at most"."""
    return formats.BLANK if share is None else formats.percent(ceil(round(share * 1e4, 5)) / 1e4, 2)
