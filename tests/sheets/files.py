"""Small invented files, and what is read from them."""

import io
from datetime import date

import openpyxl
import xlwt

from sheets.books import open_book
from sheets.fields import Choices
from sheets.kinds.ratings import RATINGS
from sheets.reading import read_book


def read(content, kind=RATINGS, name="ratings.csv", **choices):
    data = content.encode() if isinstance(content, str) else content
    return read_book(open_book(data, name, encoding=choices.get("encoding", "")), kind, Choices(**choices))


def ratings(content, **choices):
    """As (show, date, demographic, viewers), from a file that must raise no doubt."""
    reading = read(content, **choices)
    assert not reading.questions
    assert not reading.errors
    return [(r["show"], str(r["date"]), r["demographic"], r["viewers"]) for _, r in reading.records()]


def xlsx(**sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def xls(**sheets):
    workbook = xlwt.Workbook()
    as_date = xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for name, rows in sheets.items():
        sheet = workbook.add_sheet(name)
        sheet.visibility = int(name == "Hidden")
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                sheet.write(row, column, value, *([as_date] if isinstance(value, date) else []))
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def edited_xlsx(rows, edit=lambda sheet: None):
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        workbook.active.append(row)
    edit(workbook.active)
    workbook.save(file)
    return file.getvalue()
