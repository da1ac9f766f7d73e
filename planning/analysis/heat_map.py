"""Sell-out by show and week. Each cell leads to the show's breaks in that week."""

from datetime import date
from typing import NamedTuple
from urllib.parse import urlencode

import numpy as np
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

from engine.analysis.snapshot import Snapshot
from planning.models import Plan
from spelling.names import natural_order

# Most of a season lies near the top, so the shades do too. The last is for sold out.
SHADES = ((0, "under 50%"), (50, "50% or more"), (70, "70% or more"), (85, "85% or more"), (100, "Sold out"))


class Week(NamedTuple):
    number: int
    monday: date
    percent: int | None


class Row(NamedTuple):
    show: str
    cells: SafeString
    percent: int | None


class HeatMap(NamedTuple):
    weeks: list[Week]
    rows: list[Row]
    percent: int | None
    shades: list[str]


def heat_map(plan: Plan, snapshot: Snapshot) -> HeatMap:
    breaks, numbers = snapshot.breaks, range(1, plan.week_count + 1)
    sold, room = np.zeros((2, len(snapshot.shows), plan.week_count), dtype=np.int64)
    np.add.at(sold, (breaks["show"], breaks["week"] - 1), snapshot.sold)
    np.add.at(room, (breaks["show"], breaks["week"] - 1), breaks["seconds"])
    urls = [reverse("planning:week", args=[plan.pk, week]) for week in numbers]

    def row(index: int, show: str) -> Row:
        # Built here, as a template is slow over a network's thousands of cells. The name is in it only URL-encoded.
        query = urlencode({"show": show})
        cells = zip(urls, sold[index].tolist(), room[index].tolist(), strict=True)
        markup = "".join(_cell(f"{url}?{query}", *seconds) for url, *seconds in cells)
        return Row(show, mark_safe(markup), _percent(sold[index].sum(), room[index].sum()))

    return HeatMap(
        weeks=[Week(n, plan.day_date(n), _percent(sold[:, n - 1].sum(), room[:, n - 1].sum())) for n in numbers],
        rows=sorted((row(*show) for show in enumerate(snapshot.shows)), key=lambda row: natural_order(row.show)),
        percent=_percent(sold.sum(), room.sum()),
        shades=[label for _, label in SHADES],
    )


def _percent(sold: int, room: int) -> int | None:
    """100 only if nothing is left."""
    return min(round(100 * sold / room), 99 + int(sold >= room)) if room else None


def _cell(url: str, sold: int, room: int) -> str:
    if (percent := _percent(sold, room)) is None:
        return '<td class="dark"></td>'
    shade = sum(percent >= least for least, _ in SHADES)
    return f'<td class="heat-{shade}"><a href="{url}" title="{sold:,} of {room:,} s sold">{percent}</a></td>'
