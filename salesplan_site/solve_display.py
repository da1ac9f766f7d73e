"""What `salesplan solve` shows while it searches, and when it is done."""

import shutil
from pathlib import Path
from typing import Self, TextIO

from engine.case import Case
from engine.plan import Progress, Result, relative_gap

BAR_WIDTH = 10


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
        self._draw(f"{clock}  {_standing(progress.cost, progress.bound, decimals=0)}{unplaced}")

    def _draw(self, line: str) -> None:
        if self.stream.isatty():
            line = line[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:{self.width}}", end="" if line else "\r", file=self.stream, flush=True)
            self.width = len(line)


class ProgressLog:
    """A CSV file with a row for each change, written at once so that it outlives a killed run."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self.last: tuple[float, float | None, int] | None = None
        print("seconds,cost,bound,unplaced_seconds", file=stream, flush=True)

    def add(self, seconds: float, cost: float, bound: float | None, unplaced_seconds: int) -> None:
        if (cost, bound, unplaced_seconds) != self.last:
            self.last = cost, bound, unplaced_seconds
            proven = "" if bound is None else f"{bound:.2f}"
            print(f"{seconds:.2f},{cost:.2f},{proven},{unplaced_seconds}", file=self.stream, flush=True)


def summary(case: Case, result: Result, path: Path, seconds: float, *, replanned: bool = False) -> str:
    ordered = sum(sum(request.ads.values()) for request in case.requests)
    placed = sum(not spot.make_good for spot in result.plan.spots)
    lines = [
        f"Placed {placed:,} of {ordered:,} ads in {seconds:.1f} s ({result.ending}).",
        _standing(result.plan.cost, result.plan.bound, decimals=2),
    ]
    if replanned:
        lines.append(f"Moved {result.moved:,} of the starting plan's spots that could have stayed.")
    if result.unplaced_seconds:
        least = result.least_unplaced_seconds
        proof = "no plan leaves out less" if least >= result.unplaced_seconds else f"at least {least:,} s must be"
        lines.append(f'{result.unplaced_seconds:,} s are left out; {proof}. "unplaced" in the plan says why.')
    return "\n".join([*lines, f"Wrote {path}"])


def _standing(cost: float, bound: float | None, decimals: int) -> str:
    proof = "no bound" if bound is None else f"bound {bound:,.{decimals}f}  gap {relative_gap(cost, bound):.2%}"
    return f"cost {cost:,.{decimals}f}  {proof}"
