"""What `salesplan solve` shows while it searches, and when it is done."""

import shutil
from collections import defaultdict
from pathlib import Path
from typing import Self, TextIO

from engine.appraisal import Appraisal, Outcome, RequestAppraisal
from engine.case import Case
from engine.plan import Plan, Progress, Result, profit_gap
from engine.support.wording import counted

BAR_WIDTH = 10
MOST_NAMED = 10
NO_SEARCH = "The time limit left almost no time to search, so this plan may be far from the best. Give it longer."


class ProgressLine:
    """One line that redraws itself on a terminal. A pipe or a file gets nothing."""

    def __init__(self, stream: TextIO, time_limit: float | None) -> None:
        self.stream = stream
        self.time_limit = time_limit
        self.width = 0

    def __enter__(self) -> Self:
        self._draw("Looking for a first plan. Ctrl-C stops and keeps the best one.")
        return self

    def __exit__(self, *_error: object) -> None:
        self._draw("")

    def show(self, seconds: float, progress: Progress) -> None:
        clock = f"{seconds:.0f} s"
        if self.time_limit:
            done = round(BAR_WIDTH * min(seconds / self.time_limit, 1))
            clock = f"[{'#' * done:.<{BAR_WIDTH}}] {seconds:.0f}/{self.time_limit:g} s"
        unplaced = f"  unplaced {progress.unplaced_seconds:,} s" if progress.unplaced_seconds else ""
        self._draw(f"{clock}  {_standing(progress, decimals=0)}{unplaced}")

    def _draw(self, line: str) -> None:
        if self.stream.isatty():
            line = line[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:{self.width}}", end="" if line else "\r", file=self.stream, flush=True)
            self.width = len(line)


class ProgressLog:
    """A CSV file with a row for each change, written at once so that it outlives a killed run."""

    def __init__(self, stream: TextIO, *, with_profit: bool = False) -> None:
        self.stream, self.last = stream, ""
        print("seconds,cost,bound,unplaced_seconds" + ",profit,ceiling,gap" * with_profit, file=stream, flush=True)

    def add(
        self,
        seconds: float,
        cost: float,
        bound: float | None,
        unplaced_seconds: int,
        profit: float | None = None,
        ceiling: float | None = None,
    ) -> None:
        def cell(value: float | None, decimals: int = 2) -> str:
            return "" if value is None else f"{value:.{decimals}f}"

        row = f"{cell(cost)},{cell(bound)},{unplaced_seconds}"
        if profit is not None:
            row += f",{cell(profit)},{cell(ceiling)},{cell(profit_gap(profit, ceiling), 6)}"
        if row != self.last:
            self.last = row
            print(f"{seconds:.2f},{row}", file=self.stream, flush=True)


def summary(case: Case, result: Result, appraisal: Appraisal, path: Path, seconds: float, *, replanned: bool) -> str:
    placed = sum(not spot.make_good for spot in result.plan.spots)
    if any(request.optional or request.lengths for request in case.requests):
        ads = counted(placed, "ad")
    else:
        ads = f"{placed:,} of {sum(sum(request.ads.values()) for request in case.requests):,} ads"
    lines = [f"Placed {ads} in {seconds:.1f} s ({result.ending}).", _standing(result.plan, decimals=2)]
    if case.seeks_profit:
        money = appraisal.revenue, appraisal.scatter_value, appraisal.cost.total
        lines.append("revenue {:,.2f}  scatter {:,.2f}  penalties {:,.2f}".format(*money))
        lines += _outcomes(appraisal)
    if not result.searched:
        lines.append(NO_SEARCH)
    if replanned:
        lines.append(f"Moved {result.moved:,} of the starting plan's spots that could have stayed.")
    if result.unplaced_seconds:
        least = result.least_unplaced_seconds
        proof = f"at least {least:,} s must be" if least else "a longer run may place them"
        proof = "no plan leaves out less" if least >= result.unplaced_seconds else proof
        lines.append(f'{result.unplaced_seconds:,} s are left out; {proof}. "unplaced" in the plan says why.')
    return "\n".join([*lines, f"Wrote {path}"])


def _standing(best: Plan | Progress, decimals: int) -> str:
    name, value, limit_name, limit = "cost", best.cost, "bound", best.bound
    if best.profit is not None:
        name, value, limit_name, limit = "profit", best.profit, "ceiling", best.ceiling
    proof = f"no {limit_name}" if limit is None else f"{limit_name} {limit:,.{decimals}f}  gap {best.gap:.2%}"
    return f"{name} {value:,.{decimals}f}  {proof}"


def _outcomes(appraisal: Appraisal) -> list[str]:
    """A line for each outcome that some deal has."""
    deals = defaultdict[Outcome, list[RequestAppraisal]](list)
    for part in appraisal.requests.values():
        deals[part.outcome].append(part)
    titles: dict[Outcome, str] = {"taken": "Taken", "trimmed": "Trimmed", "declined": "Declined", "short": "Short"}
    lines = []
    for outcome, title in titles.items():
        if parts := deals[outcome]:
            more = f' and {len(parts) - MOST_NAMED:,} more, under "deals" in the plan' * (len(parts) > MOST_NAMED)
            lines.append(f"{title} ({len(parts):,}): {', '.join(map(_named, parts[:MOST_NAMED]))}{more}")
    return lines


def _named(part: RequestAppraisal) -> str:
    name, target = "".join(char if char.isprintable() else " " for char in part.request.id), part.request.target
    if not target or part.outcome not in ("trimmed", "short"):
        return name
    return f"{name} ({min(part.safe / target, 0.999):.1%})"  # so that a near miss does not read as 100%
