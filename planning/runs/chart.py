"""The geometry of the progress chart: the best cost falling towards the proven bound."""

from dataclasses import dataclass
from math import ceil, floor

from core.charts import Tick, round_step
from planning.models.runs import Reading

LEFT, RIGHT, TOP, BOTTOM = 90, 976, 12, 260  # the plot within the SVG's view box
# A first plan can cost a hundred times the last. Higher costs are drawn at the top edge, to keep the end readable.
HEADROOM = 3


@dataclass(frozen=True)
class ProgressChart:
    cost_path: str
    bound_path: str
    last_x: str
    last_y: str
    time_ticks: list[Tick]
    cost_ticks: list[Tick]


def progress_chart(readings: list[Reading], seconds: float) -> ProgressChart | None:
    """A chart that spans at least `seconds`, or None while there is nothing to draw."""
    if not readings:
        return None
    last = readings[-1]
    span = max(seconds, last.seconds, 0.1)
    worst = max(reading.cost for reading in readings)
    highest = min(worst, HEADROOM * last.cost or float("inf"))
    lowest = max(min(last.cost, *(reading.bound or 0.0 for reading in readings)), 0.0)
    cost_step = round_step(max(highest - lowest, highest / 100, 1.0) / 4)
    low = floor(lowest / cost_step) * cost_step
    high = max(ceil(highest / cost_step) * cost_step, low + cost_step)
    time_step = round_step(span / 6)

    def x(moment: float) -> str:
        return f"{LEFT + (RIGHT - LEFT) * moment / span:.1f}"

    def y(cost: float) -> str:
        return f"{BOTTOM - (BOTTOM - TOP) * (min(max(cost, low), high) - low) / (high - low):.1f}"

    def steps(points: list[tuple[float, float]]) -> str:
        return "".join(
            f"H{x(moment)}V{y(cost)}" if index else f"M{x(moment)} {y(cost)}"
            for index, (moment, cost) in enumerate(points)
        )

    def label(cost: float) -> str:
        figure = f"{cost:,.0f}" if cost_step >= 1 else f"{cost:,.1f}"
        return f"{figure}+" if worst > high and cost == costs[-1] else figure

    times = [index * time_step for index in range(floor(span / time_step) + 1)]
    costs = [low + index * cost_step for index in range(round((high - low) / cost_step) + 1)]
    return ProgressChart(
        cost_path=steps([(reading.seconds, reading.cost) for reading in readings]),
        bound_path=steps([(reading.seconds, reading.bound) for reading in readings if reading.bound is not None]),
        last_x=x(last.seconds),
        last_y=y(last.cost),
        time_ticks=[Tick(x(moment), f"{moment:,g} s") for moment in times],
        cost_ticks=[Tick(y(cost), label(cost)) for cost in costs],
    )
