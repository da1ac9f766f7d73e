"""How uncertain a total audience is. Forecast errors move together within a group, at four levels."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import hypot, sqrt
from statistics import NormalDist
from typing import Any

from engine.model.case import Place, Request, Risk

# For each field of `Risk`: a group at that level is the breaks whose places agree in this many leading fields.
LEVELS = {"season": 0, "show": 1, "airing": 3, "break_": 4}


def variance(risk: Risk, squares: Callable[[str], Any]) -> Any:
    """`squares(level)` is the sum, over the level's groups, of the group's total deviation squared.

    It may be an array. The result is linear in it, so changes in the squares give the change in variance.
    """
    return sum(share * squares(level) for level in LEVELS if (share := getattr(risk, level)))


def spread(deviations: Sequence[tuple[Place, float]], risk: Risk) -> float:
    """The standard deviation of a total audience, from each spot's own."""

    own = [deviation for _, deviation in deviations]

    def squares(level: str) -> float:
        depth, sums = LEVELS[level], defaultdict[object, float](float)
        if level in ("season", "break_"):  # one group, or one for each spot: no need to sort them out
            return (hypot(*own) if depth else sum(own)) ** 2
        for place, deviation in deviations:
            sums[place[:depth]] += deviation
        return hypot(*sums.values()) ** 2

    return sqrt(variance(risk, squares))


def chance_of_reaching(target: float, expected: float, spread: float) -> float:
    return NormalDist().cdf((expected - target) / spread) if spread else float(expected >= target * (1 - 1e-12))


def least_z(request: Request, risk: Risk) -> float:
    """A spot adds to the safe audience at most its mean less this many deviations: the season's part always adds up."""
    return request.z * sqrt(risk.season)
