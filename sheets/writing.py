"""Writes Excel cells so that numbers and dates are real ones, and text is never run as a formula."""

import io
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from sheets.cells import Value
from spelling.names import visible

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Align = Literal["left", "center", "right"]

_FORMULA_STARTS = ("=", "+", "-", "@")
_RULE = Side(style="thin", color="D5DAE3")


@dataclass(frozen=True, kw_only=True)
class Style:
    """Colours are RRGGBB."""

    number_format: str = "General"
    bold: bool = False
    size: int = 10
    colour: str = "131C2E"
    fill: str | None = None
    align: Align | None = None
    wrap: bool = False
    ruled: bool = False


def put(sheet: Worksheet, row: int, column: int, value: Value, style: Style) -> None:
    """Rows and columns count from 1."""
    cell = sheet.cell(row, column)
    if isinstance(value, str):
        set_text(cell, value)
    else:
        cell.value = value
    cell.number_format = style.number_format
    cell.font = Font(name="Calibri", size=style.size, bold=style.bold, color=style.colour)
    cell.alignment = Alignment(horizontal=style.align, vertical="top" if style.wrap else "center", wrap_text=style.wrap)
    if style.fill:
        cell.fill = PatternFill("solid", fgColor=style.fill)
    if style.ruled:
        cell.border = Border(left=_RULE, right=_RULE, top=_RULE, bottom=_RULE)


def set_text(cell: Cell, text: str) -> None:
    cell.value = _for_xml(text)
    cell.data_type = "s"  # openpyxl takes "=..." for a formula, and "#N/A" for an error
    if text.startswith(_FORMULA_STARTS):
        cell.quotePrefix = True  # so that it stays text when the cell is edited


def _for_xml(text: str) -> str:
    """Without what XML cannot hold. It reads back as the same name."""
    return visible(text).replace("\v", " ").replace("\f", " ")


def set_widths(sheet: Worksheet, widths: Iterable[float]) -> None:
    """In characters, from the first column on."""
    for column, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width


def fit_to_pages(sheet: Worksheet, *, landscape: bool, across: int = 1, header: str = "") -> None:
    """Print on so many pages across, and as many down as it takes."""
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation = "landscape" if landscape else "portrait"
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = across, 0
    sheet.page_margins.left = sheet.page_margins.right = 0.5
    sheet.oddHeader.left.text = _for_xml(header[:100]).replace("&", "&&") or None
    sheet.oddFooter.right.text = "&A, page &P of &N"


def money_format(sign: str) -> str:
    """Two decimals after a currency's sign or code."""
    return '"{}"#,##0.00'.format(sign.replace('"', "")) if sign else "#,##0.00"


def as_bytes(workbook: Workbook) -> bytes:
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()
