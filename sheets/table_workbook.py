"""Writes a table as xlsx, so that it reads back unchanged."""

from collections.abc import Iterable, Sequence
from datetime import date, time

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill

from sheets.cells import Value
from sheets.writing import as_bytes, set_text, set_widths


def table_workbook(
    title: str, header: Sequence[str], rows: Iterable[Sequence[Value]], notes: Sequence[str] = ()
) -> bytes:
    """One sheet with a frozen header, and the `notes` on a second."""
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(title[:31])
    sheet.freeze_panes = "A2"
    set_widths(sheet, [28, *(max(12, len(label) + 3) for label in header[1:])])

    def cell(value: Value, *, is_header: bool = False) -> object:
        if not isinstance(value, str | date | time):
            return value
        made = WriteOnlyCell(sheet, None if isinstance(value, str) else value)
        if isinstance(value, str):
            set_text(made, value)
        else:
            made.number_format = "hh:mm" if isinstance(value, time) else "yyyy-mm-dd"
        if is_header:
            made.font, made.fill = Font(bold=True), PatternFill("solid", fgColor="E8ECF4")
        return made

    sheet.append([cell(label, is_header=True) for label in header])
    for row in rows:
        sheet.append([cell(value) for value in row])
    if notes:
        guide = workbook.create_sheet("How to fill it in")
        set_widths(guide, [130])
        for note in notes:
            guide.append([note])
    return as_bytes(workbook)
