"""How one schedule's safe audience falls as the service level rises, laid out for an SVG chart."""

from dataclasses import dataclass
from typing import NamedTuple

from core.charts import round_ticks
from engine.appraisal import RequestAppraisal
from engine.model.appraisal import promised

USUAL_LEVELS = (0.5, 0.8, 0.9, 0.95, 0.99)
AXIS_LEVELS = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
HIGHEST_DRAWN = 0.997
SEGMENTS = 60

LEFT, RIGHT, TOP, BOTTOM = 80, 545, 14, 178


class Point(NamedTuple):
    level: float
    audience: float
    x: int
    y: int


class Row(NamedTuple):
    level: float
    audience: float
    margin: float | None  # over the target, as a share of it
    cpm: float | None  # if this audience were the guarantee
    is_asked: bool


@dataclass(frozen=True, kw_only=True)
class Curve:
    rows: list[Row]
    line: str  # the points of a polyline
    asked: Point | None
    target_y: int | None
    level_ticks: list[Point]
    audience_ticks: list[Point]
    left: int = LEFT
    right: int = RIGHT


def service_curve(outcome: RequestAppraisal) -> Curve | None:
    """None when there is no audience to draw."""
    if not outcome.expected:
        return None
    asked, target = outcome.request.service_level, outcome.request.target
    highest = max(HIGHEST_DRAWN, asked or 0)

    def safe(level: float) -> float:
        return max(outcome.safe_at(level), 0.0)

    low, high = min(safe(highest), target or outcome.expected), max(outcome.expected, target or 0)
    margin = (high - low) * 0.06 or high * 0.05
    low, high = max(low - margin, 0), high + margin

    def x(level: float) -> float:
        return LEFT + (RIGHT - LEFT) * (level - 0.5) / 0.5

    def y(audience: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (audience - low) / (high - low)

    def point(level: float, audience: float) -> Point:
        return Point(level, audience, round(x(level)), round(y(audience)))

    def row(level: float) -> Row:
        audience = safe(level)
        cpm = 1000 * outcome.price / audience if audience and outcome.price else None
        return Row(level, promised(audience), audience / target - 1 if target else None, cpm, level == asked)

    # The curve bends most at its end, so the points crowd there.
    levels = [highest - (highest - 0.5) * (1 - step / SEGMENTS) ** 2 for step in range(SEGMENTS + 1)]
    return Curve(
        rows=[row(level) for level in sorted({*USUAL_LEVELS, asked or 0.5})],
        line=" ".join(f"{x(level):.1f},{y(safe(level)):.1f}" for level in levels),
        asked=point(asked, safe(asked)) if asked else None,
        target_y=round(y(target)) if target else None,
        level_ticks=[point(level, low) for level in AXIS_LEVELS],
        audience_ticks=[point(0.5, audience) for audience in round_ticks(low, high)],
    )
