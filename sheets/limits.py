"""The largest file that is read. docs/limits.md states these."""

import math
from collections.abc import Iterable
from typing import TypeVar

from sheets.errors import SheetError

MOST_BYTES = 100_000_000
# For the web server, which refuses with a bare 413. Well above a file's, so that most people get the page's refusal.
MOST_POSTED_BYTES = 2 * MOST_BYTES
MOST_UNPACKED_BYTES = 400_000_000  # an xlsx file is a zip archive
MOST_ROWS = 1_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 8_000_000
# For the process that opens a workbook.
MOST_MEMORY_BYTES = 1_500_000_000
LEAST_SECONDS, SECONDS_PER_MEGABYTE = 20, 15

Value = TypeVar("Value")


class Allowance:
    """Counts a file's rows and cells as they are read, so that one past a limit is refused before it is all in."""

    def __init__(self) -> None:
        self.cells = 0

    def take(self, rows: Iterable[list[Value]]) -> list[list[Value]]:
        """The rows, without their trailing empty cells."""
        taken: list[list[Value]] = []
        for row in rows:
            while row and row[-1] == "":
                row.pop()
            self.cells += len(row)
            if row:
                check_size(rows=len(taken) + 1, columns=len(row), cells=self.cells)
            elif len(taken) > 2 * MOST_ROWS:
                check_size(rows=len(taken))
            taken.append(row)
        while taken and not taken[-1]:
            taken.pop()
        return taken


def check_size(*, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    if rows > MOST_ROWS:
        raise SheetError(f"The file has more than {MOST_ROWS:,} rows. Split it, and import the parts.")
    if columns > MOST_COLUMNS:
        raise SheetError(f"Row {rows:,} has more than {MOST_COLUMNS:,} columns.")
    if cells > MOST_CELLS:
        raise SheetError(f"The file has more than {MOST_CELLS:,} cells. Delete the columns that are not needed.")


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise SheetError(f"The file is {math.ceil(size / 1e6):,} MB, and the limit is {MOST_BYTES / 1e6:,.0f} MB.")
