"""The saved results of a comparison, as a Markdown table and as a picture of cost against time."""

import json
import math
from collections import defaultdict
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import median
from typing import NamedTuple

from engine.plan import relative_gap

SOLVER_NAMES = {"salesplan": "Salesplan", "cp-sat": "CP-SAT", "highs": "HiGHS"}
STYLES = {"salesplan": ("#1d4ed8", "o"), "cp-sat": ("#c2410c", "s"), "highs": ("#15803d", "^")}


class Step(NamedTuple):
    seconds: float
    cost: float
    bound: float | None
    unplaced_seconds: int


@dataclass(kw_only=True)
class Row:
    """One solver on one case. Without a checked plan, `cost` is None and `note` says why."""

    case: str
    seed: int | None  # the paper's cases have none
    solver: str
    time_limit: float
    machine: str
    seconds: float | None = None
    peak_bytes: int | None = None
    cost: float | None = None
    bound: float | None = None
    unplaced_seconds: int | None = None
    first_complete: float | None = None
    note: str = ""
    steps: list[Step] = field(default_factory=list)

    @property
    def title(self) -> str:
        return self.case if self.seed is None else f"{self.case}, seed {self.seed}"


def load_rows(path: Path) -> list[Row]:
    saved = json.loads(path.read_text(encoding="utf-8")) if path.exists() else []
    return [Row(**row | {"steps": [Step(*step) for step in row["steps"]]}) for row in saved]


def save_rows(rows: list[Row], path: Path) -> None:
    draft = path.with_suffix(".part")
    draft.write_text("[\n" + ",\n".join(json.dumps(asdict(row)) for row in rows) + "\n]\n", encoding="utf-8")
    draft.replace(path)


TABLE_HEAD = (
    "| case | limit | solver | cost | bound | gap | unplaced | first complete plan | whole command | peak memory |\n"
    "|---|--:|---|--:|--:|--:|--:|--:|--:|--:|"
)


def table_line(row: Row) -> str:
    def cell(value: float | None, pattern: str) -> str:
        return "–" if value is None else pattern.format(value)

    cells = [
        row.title,
        f"{row.time_limit:g} s",
        SOLVER_NAMES[row.solver],
        row.note.replace("|", "/") or cell(row.cost, "{:,.0f}"),
        cell(row.bound, "{:,.0f}"),
        cell(None if row.cost is None else relative_gap(row.cost, row.bound), "{:.2%}"),
        cell(row.unplaced_seconds, "{:,} s"),
        cell(row.first_complete, "{:.1f} s"),
        cell(row.seconds, "{:.1f} s"),
        cell(row.peak_bytes and row.peak_bytes / 1e9, "{:.2f} GB"),
    ]
    return f"| {' | '.join(cells)} |"


def table(rows: list[Row]) -> str:
    machines = "; ".join(dict.fromkeys(row.machine for row in rows))
    return "\n".join([TABLE_HEAD, *map(table_line, rows), *_over_seeds(rows), "", f"Measured on {machines}.", ""])


def _over_seeds(rows: list[Row]) -> list[str]:
    """The median and the worst gap, for each case and solver that has plans on several seeds."""
    gaps = defaultdict[tuple[str, str], list[float]](list)
    for row in rows:
        if row.cost is not None and (gap := relative_gap(row.cost, row.bound)) is not None:
            gaps[row.case, SOLVER_NAMES[row.solver]].append(gap)
    lines = [
        f"| {case} | {solver} | {len(own)} | {median(own):.2%} | {max(own):.2%} |"
        for (case, solver), own in gaps.items()
        if len(own) > 1
    ]
    return lines and ["", "| case | solver | seeds | median gap | worst gap |", "|---|---|--:|--:|--:|", *lines]


def draw(rows: list[Row], path: Path) -> None:
    """A panel for each case. Plans that leave out more than the solver's last one are not drawn."""
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D
    from matplotlib.ticker import EngFormatter, NullFormatter

    titles = list(dict.fromkeys(row.title for row in rows))
    across = min(len(titles), 4)
    down = math.ceil(len(titles) / across)
    figure = Figure(figsize=(max(3.4 * across, 6.5), 2.6 * down + 0.5), layout="constrained")
    for index, title in enumerate(titles, start=1):
        panel = figure.add_subplot(down, across, index)
        own = [row for row in rows if row.title == title]
        for row in own:
            colour, marker = STYLES[row.solver]
            steps = [step for step in row.steps if step.unplaced_seconds == row.unplaced_seconds]
            steps += [step._replace(seconds=row.seconds or step.seconds) for step in steps[-1:]]
            times, costs = [step.seconds for step in steps], [step.cost for step in steps]
            panel.step(times, costs, where="post", color=colour, marker=marker, markevery=[-1] if steps else None)
            if row.solver == "salesplan":
                panel.step(times, [step.bound or math.nan for step in steps], "--", where="post", color=colour, lw=1)
        if missing := [SOLVER_NAMES[row.solver] for row in own if row.cost is None and row.seconds is not None]:
            panel.text(0.97, 0.95, f"no plan: {', '.join(missing)}", transform=panel.transAxes, ha="right", va="top")
        if any(row.cost for row in own):
            panel.set_yscale("log")
            low, high = panel.get_ylim()
            panel.yaxis.set_major_formatter(EngFormatter())
            panel.yaxis.set_minor_formatter(EngFormatter() if high < 5 * low else NullFormatter())
        else:
            panel.set_yticks([])
        panel.set_xlim(0, 1.04 * max(max(row.time_limit, row.seconds or 0) for row in own))
        panel.set_title(title, fontsize=10, loc="left")
        panel.tick_params(which="both", labelsize=8)
        panel.spines[["top", "right"]].set_visible(False)
    keys = [Line2D([], [], color=c, marker=m, label=SOLVER_NAMES[solver]) for solver, (c, m) in STYLES.items()]
    keys.append(Line2D([], [], color=STYLES["salesplan"][0], ls="--", lw=1, label="Salesplan's bound"))
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys), frameon=False)
    figure.supxlabel("seconds since the command started", fontsize=10)
    figure.supylabel("cost (log scale)", fontsize=10)
    figure.savefig(path, dpi=110)
