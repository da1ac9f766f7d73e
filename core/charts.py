"""Axes for the charts."""

from math import ceil, floor, log10
from typing import NamedTuple


class Tick(NamedTuple):
    position: str
    label: str


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** floor(log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def round_ticks(low: float, high: float) -> list[float]:
    """Two to five round numbers between the two."""
    power = 10 ** floor(log10((high - low) / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * 5 >= high - low)
    return [step * count for count in range(ceil(low / step), floor(high / step) + 1)]
