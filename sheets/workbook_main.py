"""The process that opens a workbook: its bytes on standard input, its cells as JSON on standard output."""

import gc
import io
import json
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache
from typing import Any

from sheets import limits
from sheets.cells import Cell
from sheets.errors import SheetError
from sheets.workbook_layout import SheetLayout

Sheets = Iterator[tuple[str, Iterator[list[Cell]], SheetLayout]]
_DAY_ZERO = (date(1899, 12, 30), date(1899, 12, 31), date(1904, 1, 1))


def main() -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows has no such limit, and macOS refuses it
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (limits.MOST_MEMORY_BYTES, limits.MOST_MEMORY_BYTES))
    gc.disable()
    data = sys.stdin.buffer.read()
    answer: dict[str, Any]
    try:
        form = sys.argv[1]
        answer = _collect(_xls_sheets(data) if form == "xls" else _xlsx_sheets(data, is_large=form == "large-xlsx"))
    except SheetError as error:
        answer = {"refusal": str(error)}
    except MemoryError:
        answer = {"refusal": "The workbook needs too much memory. Save the sheet as CSV."}
    sys.stdout.write(json.dumps(answer))


def _collect(sheets: Sheets) -> dict[str, Any]:
    allowance, cells, layouts = limits.Allowance(), {}, {}
    for name, rows, layout in sheets:
        if taken := allowance.take(rows):
            cells[name], layouts[name] = taken, asdict(layout)
            height, width = len(taken), max(map(len, taken))
            # Merged cells are filled in later, so they count too.
            limits.check_size(
                cells=sum(
                    len(range(height)[top : bottom + 1]) * len(range(width)[left : right + 1])
                    for top, left, bottom, right in layout.merged
                )
            )
    return {"sheets": cells, "layouts": layouts}


def _xlsx_sheets(data: bytes, *, is_large: bool) -> Sheets:
    from sheets.xlsx_scan import scan_xlsx

    scans = scan_xlsx(data, lacks_formats=is_large)
    for name, rows in _values_without_formats(data) if is_large else _formatted_values(data):
        layout, faulty_cells = scans.get(name, (SheetLayout(), {}))
        yield name, _with_cells(rows, faulty_cells) if faulty_cells else rows, layout


def _with_cells(rows: Iterator[list[Cell]], cells: dict[int, dict[int, str]]) -> Iterator[list[Cell]]:
    for number in range(min(max(cells), 2 * limits.MOST_ROWS) + 1):
        row = next(rows, [])
        for column, text in cells.get(number, {}).items():
            row += [""] * (column + 1 - len(row))
            row[column] = text
        yield row
    yield from rows


def _formatted_values(data: bytes) -> Iterator[tuple[str, Iterator[list[Cell]]]]:
    from openpyxl import load_workbook

    def value(cell: Any) -> Cell:
        return _plain(cell.value, cell.number_format if cell.data_type in "nd" else "")

    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False).worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # many programs state them wrongly
            yield sheet.title, (["" if cell.value is None else value(cell) for cell in row] for row in sheet.rows)


def _values_without_formats(data: bytes) -> Iterator[tuple[str, Iterator[list[Cell]]]]:
    """Many times faster, but 8% is read as 0.08."""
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
        stored = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        number_format = (stored and stored.format_str) or ""
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_000_000:
            return _plain(xlrd.xldate_as_datetime(cell.value, book.datemode), number_format)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return _plain(bool(cell.value), "")
        return _plain(cell.value, number_format)

    for sheet in book.sheets():
        if sheet.visibility == 0:
            layout = SheetLayout(
                merged=[[top, left, below - 1, beyond - 1] for top, below, left, beyond in sheet.merged_cells],
                hidden_rows=[row for row, info in sheet.rowinfo_map.items() if info.hidden],
                hidden_columns=[column for column, info in sheet.colinfo_map.items() if info.hidden],
                is_1904=bool(book.datemode),
            )
            yield sheet.name, ([value(cell) for cell in row] for row in sheet.get_rows()), layout


def _plain(value: object, number_format: str) -> Cell:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return _number(value, *_shown_unit(number_format))
    if isinstance(value, datetime):
        if value.date() not in _DAY_ZERO:
            return value.date().isoformat() if value.time() == time() else value.isoformat(" ", "seconds")
        value = value.time()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, time):  # a cell that shows 8:00 may mean the evening, and one that shows 08:00 does not
        return value.isoformat("seconds").removeprefix("0" if number_format in ("h:mm", "h:mm:ss") else "")
    return str(value)


def _number(value: float, factor: float, unit: str) -> Cell:
    """With the unit in which its format shows it, so that a header's "(000)" is not applied a second time."""
    if not unit:
        return float(value)
    digits = f"{value * factor:.12g}" if unit == "%" else f"{value * factor:.15g}"
    return f"{digits}0{unit}" if unit == "k" and re.search(r"\.\d{3}$", digits) else digits + unit  # 1.234 is ambiguous


@cache
def _shown_unit(number_format: str) -> tuple[float, str]:
    """Each comma after a format's last digit divides by a thousand."""
    codes = re.sub(r'"[^"]*"|[\\_*].|\[.*?\]', "", number_format).partition(";")[0]
    if "%" in codes:
        return 100, "%"
    commas = re.search(r"[0#?](,+)(?![0#?,])", codes)
    return (1, "") if not commas else (1e-3, "k") if commas[1] == "," else (1e-6, "m")


if __name__ == "__main__":
    main()
