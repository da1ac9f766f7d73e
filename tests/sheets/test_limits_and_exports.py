import io
import random
import zipfile
from datetime import date, time

import openpyxl
import pytest

from sheets import columns, limits, workbooks
from sheets.books import open_book
from sheets.errors import SheetError
from sheets.exporting import csv_chunks
from sheets.fields import Field, Kind
from sheets.kinds.common import DATE, SHOW, TIME
from sheets.table_workbook import table_workbook
from tests.sheets.files import read, xls, xlsx

TABLE = [["Show", "Date", "Viewers"], *([f"Show {k}", date(2025, 3, 14), 5000 + k] for k in range(50))]


def repacked(change):
    source, file = zipfile.ZipFile(io.BytesIO(xlsx(Data=TABLE))), io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if name.endswith("sheet1.xml") else source.read(name))
    return file.getvalue()


ENTITIES = b'<!DOCTYPE a [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;">]>'
REFUSED = {
    "empty": (lambda: b"\n", "is empty"),
    "binary": (lambda: random.Random(1).randbytes(5000), "not a CSV file"),
    "PDF": (lambda: b"%PDF-1.7", "PDF"),
    "web page": (lambda: b"<html><table>", "web page"),
    "cut xlsx": (lambda: xlsx(Data=TABLE)[:2000], "damaged"),
    "cut xls": (lambda: xls(Data=TABLE)[:2000], "damaged"),
    "broken XML": (lambda: repacked(lambda xml: xml[: len(xml) // 2]), "damaged"),
    "XML entities": (lambda: repacked(lambda xml: ENTITIES + xml), "damaged"),
    "far column": (lambda: repacked(lambda xml: xml.replace(b'r="C2"', b'r="XFD2"')), "more than 1,000 columns"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(fault):
    make, cause = REFUSED[fault]
    with pytest.raises(SheetError, match=cause):
        read(make())


@pytest.mark.parametrize(
    ("limit", "cause"), [("MOST_BYTES", "the limit is"), ("MOST_ROWS", "40 rows"), ("MOST_CELLS", "40 cells")]
)
def test_a_file_past_a_limit_is_refused(limit, cause, monkeypatch):
    monkeypatch.setattr(limits, limit, 40)
    with pytest.raises(SheetError, match=cause):
        read("".join(csv_chunks(TABLE)))


def test_a_workbook_that_unpacks_too_far_or_takes_too_long_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(SheetError, match="unpacks to 5 MB"):
        read(repacked(lambda xml: xml + b" " * 5_000_000))
    monkeypatch.setattr(limits, "LEAST_SECONDS", 0)
    monkeypatch.setattr(limits, "SECONDS_PER_MEGABYTE", 0.1)
    with pytest.raises(SheetError, match="could not be read in"):
        read(xlsx(Data=TABLE))


def test_a_large_workbook_gives_the_same_cells_as_a_small_one(monkeypatch):
    rows = [
        [],
        [None, "Show", "Date", "Time"],
        [None, None, date(2025, 3, 14), time(20, 30), 1, True, 0.5],
        [],
        [None, "x"],
    ]
    content = xlsx(Empty=[], Data=rows, Hidden=TABLE)
    small = open_book(content, "a.xlsx").sheets
    assert small["Data"][2] == ["", "", "2025-03-14", "20:30:00", 1, "yes", 0.5]
    monkeypatch.setattr(workbooks, "LARGE_BYTES", 0)
    assert open_book(content, "a.xlsx").sheets == small
    with pytest.raises(SheetError, match=r"damaged|too much memory"):
        read(repacked(lambda xml: xml.replace(b'r="C51"', b'r="XFD1000000"')))


PRICES = Kind("prices", "Prices", (SHOW, DATE, TIME, Field("price", "Price", columns.money)))
HEADER = [field.label for field in PRICES.fields]
ROWS = [
    [show, date(2025, 3, 4), time(20, 30), price]
    for show, price in [
        ("=1+1", 1.234),
        ("+44", 1234.0),
        ("-x", 0.1),
        ("@home", None),
        ("'=q", 0.0),
        ('A, "B"; C', 1e-7),
    ]
]


@pytest.mark.parametrize(
    "save", [lambda: "".join(csv_chunks([HEADER, *ROWS])), lambda: table_workbook("Prices", HEADER, ROWS, ["A note"])]
)
def test_an_export_reads_back_unchanged(save):
    assert [list(record.values()) for _, record in read(save(), PRICES).records()] == ROWS


def test_text_that_looks_like_a_formula_stays_text():
    lines = "".join(csv_chunks(ROWS, for_excel=False)).splitlines()
    assert [line.split(",")[0] for line in lines[:4]] == ["'=1+1", "'+44", "'-x", "'@home"]
    cells = openpyxl.load_workbook(io.BytesIO(table_workbook("Prices", HEADER, ROWS))).active["A2:A5"]
    assert {(cell.data_type, cell.quotePrefix) for (cell,) in cells} == {("s", True)}
