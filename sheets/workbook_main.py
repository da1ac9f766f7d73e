"""The process that opens a workbook: its bytes on standard input, its cells as JSON on standard output."""

import gc
import io
import json
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache
from typing import Any

from sheets import limits
from sheets.cells import Cell
from sheets.errors import SheetError

Sheets = Iterator[tuple[str, Iterator[list[Cell]]]]
_DAY_ZERO = (date(1899, 12, 30), date(1899, 12, 31), date(1904, 1, 1))


def main() -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows has no such limit, and macOS refuses it
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (limits.MOST_MEMORY_BYTES, limits.MOST_MEMORY_BYTES))
    gc.disable()
    data = sys.stdin.buffer.read()
    allowance = limits.Allowance()
    answer: dict[str, Any]
    try:
        sheets = {"xlsx": _xlsx_sheets, "large-xlsx": _large_xlsx_sheets, "xls": _xls_sheets}[sys.argv[1]](data)
        answer = {"sheets": {name: taken for name, rows in sheets if (taken := allowance.take(rows))}}
    except SheetError as error:
        answer = {"refusal": str(error)}
    except MemoryError:
        answer = {"refusal": "The workbook needs too much memory. Save the sheet as CSV."}
    sys.stdout.write(json.dumps(answer))


def _xlsx_sheets(data: bytes) -> Sheets:
    from openpyxl import load_workbook

    def value(cell: Any) -> Cell:
        return _plain(cell.value, cell.number_format if cell.data_type == "n" else "")

    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False).worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # many programs state them wrongly
            yield sheet.title, (["" if cell.value is None else value(cell) for cell in row] for row in sheet.rows)


def _large_xlsx_sheets(data: bytes) -> Sheets:
    """Many times faster, but blind to formats and errors: 8% is 0.08, and #REF! is blank."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, plain = CalamineWorkbook.from_filelike(io.BytesIO(data)), lru_cache(100_000, typed=True)(_plain)
    for each in book.sheets_metadata:
        if each.visible == SheetVisibleEnum.Visible and each.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(each.name)
            if sheet.start:
                margin: list[Cell] = [""] * sheet.start[1]
                yield each.name, (margin + [plain(value, "") for value in row] for row in sheet.iter_rows())


def _xls_sheets(data: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=sys.stderr)

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_000_000:
            return _plain(xlrd.xldate_as_datetime(cell.value, book.datemode), "")
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return _plain(bool(cell.value), "")
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _plain(cell.value, number_format.format_str if number_format else "")

    for sheet in book.sheets():
        if sheet.visibility == 0:
            yield sheet.name, ([value(cell) for cell in row] for row in sheet.get_rows())


def _plain(value: object, number_format: str) -> Cell:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value * 100:.12g}%" if _is_percent(number_format) else float(value)
    if isinstance(value, datetime):
        if value.date() in _DAY_ZERO:
            return value.time().isoformat("seconds")
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ", "seconds")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return value.isoformat("seconds") if isinstance(value, time) else str(value)


@cache
def _is_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


if __name__ == "__main__":
    main()
