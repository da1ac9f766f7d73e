"""Writes a table as CSV, so that it reads back unchanged and no text in it runs as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from itertools import islice

from sheets.cells import Value

BYTE_ORDER_MARK = "\ufeff"  # without it, Excel misreads every accented name
ROWS_PER_CHUNK = 5000
NEEDS_GUARD = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")


def guarded(text: str) -> str:
    """With an apostrophe before what Excel would take for a formula. Reading a CSV file takes it off again."""
    return f"'{text}" if NEEDS_GUARD.match(text) else text


def csv_text(value: Value) -> str:
    if isinstance(value, str):
        return guarded(value)
    if value is None:
        return ""
    if isinstance(value, date | time):
        return f"{value:%H:%M}" if isinstance(value, time) else value.isoformat()
    if value == int(value):
        return str(int(value))
    text = format(Decimal(str(value)), "f")
    return f"{text}0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) else text  # 1.234 could be read as 1,234


def csv_chunks(rows: Iterable[Sequence[Value]], *, for_excel: bool = True) -> Iterator[str]:
    """The first row is the header."""
    return text_chunks((map(csv_text, row) for row in rows), for_excel=for_excel)


def text_chunks(rows: Iterable[Iterable[str | int]], *, for_excel: bool = True) -> Iterator[str]:
    """As `csv_chunks`, for cells that have been through `csv_text`. A long table need do that once for each name."""
    if for_excel:
        yield BYTE_ORDER_MARK
    remaining = iter(rows)
    while chunk := list(islice(remaining, ROWS_PER_CHUNK)):
        text = io.StringIO()
        csv.writer(text, lineterminator="\r\n" if for_excel else "\n").writerows(chunk)
        yield text.getvalue()
