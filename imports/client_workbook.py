"""The form that a client fills in: the paper's Figure 1, with a season's weeks and shows but none of its figures."""

import math
from dataclasses import replace

from openpyxl import Workbook
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from inventory.models import Season
from requests_app.layout import show_columns, week_columns
from requests_app.versions import long_date
from sheets.cells import Value
from sheets.writing import Style, as_bytes, fit_to_pages, put, set_widths

COLUMNS = 12
DATE = "d mmm yyyy"
TITLE = Style(bold=True, size=18, colour="FFFFFF", fill="111B33")
SUBTITLE = Style(colour="B9C4DC", fill="111B33")
SECTION = Style(bold=True, size=12, colour="1C3EA8")
HINT = Style(size=9, colour="5F6B80")
LABEL = Style(fill="F2F4F8", ruled=True, align="left")
HEADER = Style(bold=True, fill="D7E3FC", ruled=True, align="left")
ANSWER = Style(fill="FFFBEA", ruled=True, align="left")
AMOUNT, AMOUNT_HEADER = replace(ANSWER, align="center"), replace(HEADER, align="center")


def client_workbook(season: Season) -> bytes:
    workbook = Workbook()
    sheet = workbook.active
    sheet.title = "Plan request"
    set_widths(sheet, [7, 12, 9] * 4)
    _span(sheet, 1, 1, COLUMNS, "Plan Request", TITLE)
    dates = f"{long_date(season.first_monday)} to {long_date(season.last_day)}"
    _span(sheet, 2, 1, COLUMNS, f"{season} · {dates} · Fill in the yellow cells that apply.", SUBTITLE)
    sheet.row_dimensions[1].height, sheet.row_dimensions[2].height = 34, 20
    row = _shows(sheet, _weeks(sheet, _terms(sheet, 4, season) + 1, season) + 1, season) + 1
    put(sheet, row, 1, "Comments", SECTION)
    _span(sheet, row + 1, 1, COLUMNS, None, replace(ANSWER, wrap=True))
    sheet.row_dimensions[row + 1].height = 64
    fit_to_pages(sheet, landscape=False)
    return as_bytes(workbook)


def _span(sheet: Worksheet, row: int, first: int, last: int, value: Value, style: Style) -> None:
    for column in range(first, last + 1):
        put(sheet, row, column, value if column == first else None, style)
    sheet.merge_cells(start_row=row, start_column=first, end_row=row, end_column=last)


def _terms(sheet: Worksheet, top: int, season: Season) -> int:
    """Like the other parts, it returns the first row below it."""
    lines = (
        (("Client", "@"), ("Date", DATE)),
        (("Agency", "@"), ("Contact", "@")),
        (("Product", "@"), ("Phone", "@")),
        (("Demographic", "@"), ("Email", "@")),
        (("First day", DATE), ("Last day", DATE)),
        ((f"Budget ({season.currency})", "#,##0"), ("Target (viewers)", "#,##0")),
        (("Number of ads", "#,##0"), ("Service level (%)", "General")),
        (("Lengths", "@"), ("Competitors", "@")),
    )
    for row, line in enumerate(lines, top):
        sheet.row_dimensions[row].height = 19
        for left, (label, number_format) in zip((1, 7), line, strict=True):
            _span(sheet, row, left, left + 1, label, LABEL)
            _span(sheet, row, left + 2, left + 5, None, replace(ANSWER, number_format=number_format))
    names = [each.name for each in season.demographics.all()]
    if len(listed := ",".join(names)) < 250 and not any(mark in name for name in names for mark in ',"'):
        offered = DataValidation(type="list", formula1=f'"{listed}"')
        sheet.add_data_validation(offered)
        offered.add(f"C{top + 3}")
    hints = (
        f"Our demographics are {', '.join(names)}. The service level is the chance of meeting the target, such as 95.",
        "Write lengths in seconds, as 30 or as 30: 75%; 15: 25%. Put a semicolon between competitors.",
    )
    for row, hint in enumerate(hints, top + len(lines)):
        _span(sheet, row, 1, COLUMNS, hint, HINT)
    return top + len(lines) + len(hints)


def _heading(sheet: Worksheet, row: int, title: str, hint: str) -> None:
    _span(sheet, row, 1, 2, title, SECTION)
    _span(sheet, row, 3, COLUMNS, hint, replace(HINT, align="right"))


def _total(sheet: Worksheet, top: int, height: int, columns: range) -> int:
    row = top + height + 1
    _span(sheet, row, COLUMNS - 2, COLUMNS - 1, "Total", replace(LABEL, bold=True))
    put(sheet, row, COLUMNS, None, replace(LABEL, bold=True, align="center"))
    blocks = (f"{letter}{top + 1}:{letter}{row - 1}" for letter in map(get_column_letter, columns))
    sheet.cell(row, COLUMNS).value = f"=SUM({','.join(blocks)})"
    return row + 1


def _weeks(sheet: Worksheet, top: int, season: Season) -> int:
    _heading(sheet, top, "Weeks", "Each week's share of your ads, in percent. Write X for a week without ads.")
    blocks = week_columns(season.calendar())
    for left, weeks in zip(range(1, COLUMNS, 3), blocks, strict=False):
        for step, label in enumerate(("Week", "Monday", "%")):
            put(sheet, top + 1, left + step, label, AMOUNT_HEADER if step == 2 else HEADER)
        for row, week in enumerate(weeks, top + 2):
            put(sheet, row, left, week.number, replace(LABEL, bold=True))
            put(sheet, row, left + 1, week.monday, replace(LABEL, number_format=DATE, colour=HINT.colour))
            put(sheet, row, left + 2, None, AMOUNT)
    return _total(sheet, top + 1, max(map(len, blocks)), range(3, COLUMNS + 1, 3))


def _shows(sheet: Worksheet, top: int, season: Season) -> int:
    _heading(sheet, top, "Shows", "How many of your ads you want in each show. Write X for a show to avoid.")
    shows = list(season.shows.all())
    for left, block in zip((1, 7), show_columns(shows), strict=False):
        lines = [("Show", "Airs", "Number"), *((show.name, show.schedule_label, None) for show in block)]
        for row, (name, airs, amount) in enumerate(lines, top + 1):
            _span(sheet, row, left, left + 2, name, HEADER if amount else replace(LABEL, bold=True))
            _span(sheet, row, left + 3, left + 4, airs, HEADER if amount else replace(LABEL, colour=HINT.colour))
            put(sheet, row, left + 5, amount, AMOUNT_HEADER if amount else AMOUNT)
    return _total(sheet, top + 1, max(math.ceil(len(shows) / 2), 1), range(6, COLUMNS + 1, 6))
