"""The geometry of the delivery chart: a request's running audience, climbing towards its guarantee."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

from core import formats
from core.charts import Tick, round_step
from engine.risk.delivery import Outlook, Tally
from inventory.models import Season

LEFT, RIGHT, TOP, BOTTOM = 70, 860, 14, 280  # the plot within the SVG's view box
MOST_DATES = 10
LABEL_HEIGHT = 15


class Label(NamedTuple):
    kind: str
    y: float
    text: str


@dataclass(frozen=True)
class DeliveryChart:
    aired: str  # each of these three is a list of points
    projected: str
    band: str
    now: list[str]  # x and y of the last aired spot, if there is one
    guarantee_y: str
    labels: list[Label]
    date_ticks: list[Tick]
    audience_ticks: list[Tick]


def delivery_chart(totals: Mapping[tuple[int, int], Tally], outlook: Outlook, season: Season) -> DeliveryChart | None:
    """The band reaches down to the safe audience, and as far up. None if there is nothing to draw."""
    total = outlook.total
    highest = max(2 * total.projected - outlook.safe, outlook.guarantee or 0.0)
    if not totals or not highest:
        return None
    weeks = range(min(totals)[0], max(totals)[0] + 1)
    step = round_step(highest / 6)
    steps = ceil(highest / step)

    def x(week: int, day: int) -> float:
        """At the end of that day."""
        return LEFT + (RIGHT - LEFT) * (week - weeks[0] + day / 7) / len(weeks)

    def y(viewers: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * max(viewers, 0.0) / (steps * step)

    def points(pairs: Iterable[tuple[tuple[int, int], float]]) -> str:
        return " ".join(f"{x(*day):.1f},{y(viewers):.1f}" for day, viewers in pairs)

    running = [((weeks[0], 0), Tally(0, 0.0, 0, 0.0, 0, 0.0, 0.0)), *totals.items()]
    now = next(k for k, (_, part) in enumerate(running) if part.ads - part.coming_ads == total.ads - total.coming_ads)
    expected = [(day, part.projected) for day, part in running]
    low = [(day, outlook.safe_part(part)) for day, part in running]
    high = [(day, 2 * part.projected - outlook.safe_part(part)) for day, part in running]
    ends = {"projected": ("Delivered" if outlook.is_final else "Projected", total.projected)}
    if outlook.guarantee is not None:
        ends["guarantee"] = "Guarantee", outlook.guarantee
        if not outlook.is_final:
            ends["safe"] = "Safe", outlook.safe
    return DeliveryChart(
        aired=points(expected[: now + 1]),
        projected=points(expected[now:]),
        band=points([*low, *reversed(high)]),
        now=points(expected[now : now + 1]).split(",") if now else [],
        guarantee_y="" if outlook.guarantee is None else f"{y(outlook.guarantee):.1f}",
        labels=_apart(Label(kind, y(end), f"{name} {formats.thousands(end)}") for kind, (name, end) in ends.items()),
        date_ticks=[
            Tick(f"{x(week, 0):.1f}", formats.short_date(season.date_of(week)))
            for week in weeks[:: ceil(len(weeks) / MOST_DATES)]
        ],
        audience_ticks=[Tick(f"{y(k * step):.1f}", formats.thousands(k * step)) for k in range(steps + 1)],
    )


def _apart(labels: Iterable[Label]) -> list[Label]:
    """Moved down as far as they need to be, so that none covers another."""
    placed: list[Label] = []
    for label in sorted(labels, key=lambda each: each.y):
        placed.append(label._replace(y=round(max(label.y, placed[-1].y + LABEL_HEIGHT if placed else 0), 1)))
    return placed
