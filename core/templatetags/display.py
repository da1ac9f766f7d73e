"""Filters and tags that every template has without loading them."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from django import template
from django.templatetags.static import static
from django.utils.html import format_html

from core import formats

register = template.Library()


def _register_figure(write: Callable[..., str]) -> None:
    def figure(value: Any, argument: Any = None) -> str:
        # A template hands over a missing variable as "".
        return write(None if value == "" else value, *([] if argument is None else [argument]))

    register.filter(write.__name__, figure)


for _format in (
    formats.duration,
    formats.money,
    formats.money_exact,
    formats.money_short,
    formats.number,
    formats.percent,
    formats.signed,
    formats.thousands,
):
    _register_figure(_format)
register.filter(formats.weekday)
register.filter(formats.week_ranges)


@register.filter
def heat(share: float | None) -> str:
    """The class that shades a cell by a share from 0 to 1."""
    return f"heat-{min(max(math.ceil((share or 0) * 5), 0), 5)}"


@register.simple_tag
@cache
def icon(name: str) -> str:
    return format_html('<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', static("icons.svg"), name)
