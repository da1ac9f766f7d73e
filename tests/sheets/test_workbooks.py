"""What a workbook says besides its values: merged and hidden cells, formats, formulas and its date system."""

import io
import json
from datetime import date, time

import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from sheets import workbooks
from sheets.books import dump_workbook, load_workbook, open_book
from sheets.kinds import KINDS
from tests.sheets.files import edited_xlsx, ratings, read

RATES = [["Show", "Weeks", "Price"], ["News", "1 to 13", 1200], [None, "14 to 26", 1400], ["Film", None, 4000]]


@pytest.fixture(params=["small", "large"])
def either_reader(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(workbooks, "LARGE_BYTES", 0)


def merge_and_hide(sheet):
    sheet.merge_cells("A2:A3")
    sheet.merge_cells("B3:B4")
    sheet.row_dimensions[3].hidden = sheet.column_dimensions["C"].hidden = True


def check_merged_and_hidden(content):
    reading = read(content, KINDS["rates"])
    assert list(zip(*(reading.values[name] for name in ("show", "weeks", "price")), strict=True)) == [
        ("News", "1–13", 1200),
        ("News", "14–26", 1400),
        ("Film", "14–26", 4000),
    ]
    assert reading.notices[:3] == [
        "A merged cell was read for every row or column that it spans: rows 3 and 4.",
        "Hidden or filtered rows were read too: row 3. Delete those that do not belong.",
        'Hidden columns were read too: "Price".',
    ]


def test_merged_and_hidden_cells(either_reader):
    check_merged_and_hidden(edited_xlsx(RATES, merge_and_hide))


def test_merged_and_hidden_cells_of_an_xls_file():
    workbook, file = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("Rates", cell_overwrite_ok=True)
    for row, values in enumerate(RATES):
        for column, value in enumerate(values):
            sheet.write(row, column, value)
    sheet.write_merge(1, 2, 0, 0, "News")
    sheet.write_merge(2, 3, 1, 1, "14 to 26")
    sheet.row(2).hidden = sheet.col(2).hidden = True
    workbook.save(file)
    check_merged_and_hidden(file.getvalue())


def test_a_price_merged_across_weeks_counts_for_each():
    content = edited_xlsx([["Show", 1, 2, 3], ["News", 500, None, 700]], lambda sheet: sheet.merge_cells("B2:C2"))
    assert read(content, KINDS["rates"]).values["price"] == [500, 500, 700]


def test_a_stored_upload_keeps_its_layout_and_one_without_any_opens():
    book = open_book(edited_xlsx(RATES, merge_and_hide), "rates.xlsx")
    assert load_workbook(dump_workbook(book), "rates.xlsx") == book
    assert load_workbook(json.dumps({"sheets": RATES}).encode(), "rates.xlsx").sheets == {"sheets": RATES}


def test_a_formula_without_a_value_is_an_error_and_not_a_blank(either_reader):
    rows = [["Client", "Budget", "Product"], ["Fern", "=1000*60"], ["Oak", "#N/A", "#REF!"], ["Elm", 500]]
    reading = read(edited_xlsx(rows), KINDS["requests"])
    assert sorted(error[:3] for error in reading.errors) == [
        (2, "Budget", "=1000*60"),
        (3, "Budget", "#N/A"),
        (3, "Product", "#REF!"),
    ]
    assert "is a formula with no saved value" in reading.errors[0].reason
    assert reading.values["client"] == ["Elm"]


def test_day_numbers_of_a_1904_workbook(either_reader):
    rows = [["Show", "Date", "Viewers"], ["News", 44271, 5000], ["News", date(2025, 3, 18), 5000]]
    content = edited_xlsx(rows, lambda sheet: setattr(sheet.parent, "epoch", CALENDAR_MAC_1904))
    assert [row[1] for row in ratings(content)] == ["2025-03-17", "2025-03-18"]


def test_a_format_that_shows_thousands_is_not_scaled_again():
    formats = {"#,##0,": 120_000, '#,##0.0,"K"': 131_234, '0.0,,"M"': 1_234_000, "#,##0": 140}

    def style(sheet):
        for row, number_format in enumerate(formats, 2):
            sheet.cell(row, 3).number_format = number_format

    rows = [["Show", "Date", "Viewers (000)"], *(["News", "2025-03-17", value] for value in formats.values())]
    assert [row[3] for row in ratings(edited_xlsx(rows, style))] == [120_000, 131_234, 1_234_000, 140_000]


def test_times_and_lengths_as_excel_stores_them():
    rows = [["Show", "Days", "Time", "Break length"]]
    rows += [["Quiz", "Mon", time(8), length] for length in (time(1), time(0, 30), time(2))]
    content = edited_xlsx(rows)
    assert [each.choice for each in read(content, KINDS["schedule"]).questions] == ["clock"]
    values = read(content, KINDS["schedule"], clock="pm").values
    assert (values["time"][0], values["seconds"]) == (time(20), [60, 30, 120])


def test_an_escaped_line_break_in_a_name():
    assert ratings('Show,Date,Viewers\n"Harbour_x000D_\nNews",2025-03-17,5000')[0][0] == "Harbour News"
