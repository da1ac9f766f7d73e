"""The arithmetic of goals. No database."""

import math
from collections.abc import Iterable, Mapping
from typing import TypeVar

from engine.case import UNIT_SECONDS

K = TypeVar("K")

# Percentages that were rounded one by one rarely make exactly 100. Within this range they count as 100.
FULL_FROM = 99.5
FULL_TO = 102.0


def makes_whole(total_percent: float) -> bool:
    return FULL_FROM <= round(total_percent, 6) <= FULL_TO


def is_too_much(total_percent: float) -> bool:
    return round(total_percent, 6) > FULL_TO


def percents_to_units(percents: Mapping[K, float], units: float) -> dict[K, float]:
    """Each percentage's share of `units`, scaled first if together they make about 100."""
    total = math.fsum(percents.values())
    whole = total if makes_whole(total) else 100
    return {key: round(percent * units / whole, 9) for key, percent in percents.items()}


def apportion(total: int, weights: Mapping[K, float]) -> dict[K, int]:
    """Split `total` in proportion to the weights, by rounding their running sum.

    Every part is within 1 of its exact share, and the odd ones are spread out instead of coming first.
    """
    whole = math.fsum(weights.values())
    parts: dict[K, int] = {}
    running, given = 0.0, 0
    for key, weight in weights.items():
        running += weight
        parts[key] = math.floor(total * running / whole + 0.5 + 1e-9) - given if whole else 0
        given += parts[key]
    return parts


def unit_step(lengths: Iterable[int]) -> float:
    """The smallest step, in units, by which ads of these lengths can change a week's total."""
    return math.gcd(*lengths) / UNIT_SECONDS


def round_goals(goals: Mapping[K, float], step: float) -> dict[K, float]:
    """The nearest goals that whole ads can meet, with the same total."""
    steps = math.floor(math.fsum(goals.values()) / step + 0.5)
    return {key: round(part * step, 4) for key, part in apportion(steps, goals).items()}
