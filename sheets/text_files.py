"""Splits a CSV file's text into cells, whichever separator and line end it has."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from sheets.cells import Cell
from sheets.errors import SheetError
from sheets.exporting import NEEDS_GUARD
from sheets.limits import Allowance

SEPARATORS = "\t;|,"  # in a tie the comma loses, since numbers and dates hold commas too
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', re.IGNORECASE)


def split_text(text: str) -> tuple[list[list[Cell]], str]:
    """The rows, and the separator."""
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _likeliest_separator(text[:200_000])
    if separator in '"\r\n':
        raise SheetError("The first line names a separator that cannot be one.")
    try:
        return Allowance().take(_rows(text, separator, strict=True)), separator
    except csv.Error:  # such as "Pilot" (part 1), which Excel reads too
        return Allowance().take(_rows(text, separator, strict=False)), separator


def _likeliest_separator(sample: str) -> str:
    lines = re.sub(r'"[^"]*"', "", sample).splitlines()[:500]

    def evenness(separator: str) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return counts.total() + max(counts.values(), default=0)

    best = max(SEPARATORS, key=evenness)
    return best if evenness(best) else ","


def _rows(text: str, separator: str, *, strict: bool) -> Iterator[list[Cell]]:
    lines = io.StringIO(text.replace("\0", ""), newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)
    seen: dict[str, str] = {}  # a history repeats its shows and dates, and one copy of each saves most of the memory
    has_guards = "'" in text
    line = 0
    try:
        for row in reader:
            if not strict and reader.line_num > line + 1:
                raise csv.Error
            line = reader.line_num
            if has_guards:
                row = [cell[1:] if cell[:1] == "'" and NEEDS_GUARD.match(cell) else cell for cell in row]
            yield [seen.setdefault(cell, cell) for cell in row]
    except csv.Error:
        if strict:
            raise
        raise SheetError(f"Line {line + 1} has a quotation mark that is not closed, or a cell far too long.") from None
