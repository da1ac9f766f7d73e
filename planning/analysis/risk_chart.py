"""The geometry of the risk chart: how many of the simulated seasons owe how much."""

from math import ceil
from typing import NamedTuple

import numpy as np

from core import formats
from core.charts import Tick, round_step
from engine.case import Risk
from engine.risk.simulation import Simulation
from engine.support.wording import listed

LEFT, RIGHT, TOP, BOTTOM = 56, 960, 44, 250  # the plot within the SVG's view box
SHOWN = 0.99  # of the seasons. The few that owe the most share the last bar.
BARS_PER_TICK = 5
LABEL_WIDTH = 170
# Most seasons often owe next to nothing. That bar is cut short and labelled, to keep the others readable.
HEADROOM = 2


class Bar(NamedTuple):
    x: str
    y: str
    height: str
    span: str
    share: str
    is_bad: bool
    is_cut: bool


class Marker(NamedTuple):
    x: str
    anchor: str  # the side of the line on which there is room for its label


class RiskChart(NamedTuple):
    bars: list[Bar]
    bar_width: str
    money_ticks: list[Tick]
    share_ticks: list[Tick]
    expected: Marker
    bad_case: Marker


def describe_risk(risk: Risk) -> str:
    """For the note under the chart."""
    levels = {
        "shared by the whole season": risk.season,
        "shared by the show": risk.show,
        "shared by the airing": risk.airing,
        "the break’s own": risk.break_,
    }
    return listed([f"{formats.percent(share)} is {level}" for level, share in levels.items() if share])


def risk_chart(simulation: Simulation, expected: float, currency: str) -> RiskChart | None:
    """None if every season owes the same."""
    totals = simulation.totals
    if totals[-1] - totals[0] < 1:
        return None
    most = max(float(np.quantile(totals, SHOWN)), expected)
    most = most if most - totals[0] >= 1 else totals[-1]
    tick = max(round_step((most - totals[0]) / 8), 5.0)
    low, high = totals[0] // tick * tick, ceil(most / tick) * tick
    edges = np.linspace(low, high, round((high - low) / tick) * BARS_PER_TICK + 1)
    shares = np.histogram(np.minimum(totals, high), edges)[0] / len(totals)
    tallest = min(shares.max(), max(HEADROOM * np.sort(shares)[-2], 0.01))
    share_tick = round_step(tallest / 4)
    top = min(ceil(tallest / share_tick) * share_tick, 1.0)

    def x(amount: float) -> float:
        return float(LEFT + (RIGHT - LEFT) * (amount - low) / (high - low))

    def height(share: float) -> float:
        return float((BOTTOM - TOP) * min(share / top, 1.0))

    def money(amount: float) -> str:
        # Short forms would not tell ticks apart that lie close together, far from nothing.
        return formats.money_short(amount, currency) if tick >= high / 10 else formats.money(amount, currency)

    def marker(amount: float) -> Marker:
        return Marker(f"{x(amount):.1f}", "start" if x(amount) < RIGHT - LABEL_WIDTH else "end")

    def span(start: float, end: float) -> str:
        first, last = (formats.money(amount, currency) for amount in (start, end))
        return f"{first} or more" if end == high else f"{first} to {last}"

    bars = [
        Bar(
            x=f"{x(start) + 1:.1f}",
            y=f"{BOTTOM - height(share):.1f}",
            height=f"{height(share):.1f}",
            span=span(start, end),
            share=formats.percent(share, 1 if share >= 0.001 else 2),
            is_bad=(start + end) / 2 > simulation.bad_case and start > low,
            is_cut=share > top,
        )
        for start, end, share in zip(edges[:-1], edges[1:], shares, strict=True)
        if share
    ]
    money_ticks = [
        Tick(f"{x(edge):.1f}", money(edge) + "+" * bool(edge == high < totals[-1])) for edge in edges[::BARS_PER_TICK]
    ]
    levels = [index * share_tick for index in range(round(top / share_tick) + 1)]
    return RiskChart(
        bars=bars,
        bar_width=f"{x(edges[1]) - LEFT - 2:.1f}",
        money_ticks=money_ticks,
        share_ticks=[Tick(f"{BOTTOM - height(level):.1f}", formats.percent(level, 2)) for level in levels],
        expected=marker(expected),
        bad_case=marker(simulation.bad_case),
    )
