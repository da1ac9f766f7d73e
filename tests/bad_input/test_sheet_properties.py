"""Any spreadsheet is read, asked about or refused with a reason, and what is imported can be planned."""

import io
import json
import math
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.case_file import case_to_dict, parse_case
from imports.catalogue import IMPORTERS
from imports.comparing.comparison import Target
from imports.importing import ImportRefusal, import_book
from imports.previews import describe
from planning.cases.building import build_case
from sheets.books import Book, open_book
from sheets.errors import SheetError
from sheets.exporting import csv_chunks
from sheets.fields import Choices
from sheets.kinds.ratings import RATINGS
from sheets.reading import read_book
from tests.bad_input.generating import ODD_NUMBERS, ODD_TEXTS, TYPED_DAYS, TYPED_NUMBERS, damaged, seeded, undone
from tests.sheets.files import xlsx

SOUND = {
    "schedule": {"show": "Quiz", "days": "Mon", "weeks": "1-2", "breaks": "2", "seconds": "120", "time": "20:00"},
    "rates": {"show": "News", "weeks": "2", "price": "700"},
    "audiences": {"show": "News", "demographic": "A18-49", "viewers": "12000", "deviation": "900"},
    "ratings": {"show": "News", "date": "2027-03-14", "demographic": "A18-49", "viewers": "12000"},
    "requests": {"client": "Cola", "status": "submitted", "demographic": "A18-49", "target": "9000", "ads": "10"},
}
WORDS = ["News", "Drama", "Mon", "Mon-Fri", "Q1", "Q5", "W25-54", "N/A", "yes", "prime", "R1", "25:61", "8pm", "week"]
WORDS += ["14/03/2027", "03/04/27", "Sep 6", "cut", "expand", "until", "by", "week_short", "(000)", "30s", "audience"]
PARTS = st.sampled_from(WORDS) | TYPED_NUMBERS | TYPED_DAYS | ODD_TEXTS
JOINTS = st.sampled_from([": ", "; ", ", ", "-", " to ", " ", "% ", " x ", "=", ":", "/", "\n"])
PHRASES = st.lists(st.tuples(JOINTS, PARTS), min_size=2, max_size=4).map(lambda pairs: "".join(sum(pairs, ())[1:]))
CELLS = st.one_of(PARTS, PHRASES, st.text(max_size=8), ODD_NUMBERS.map(float), st.floats())
# Chance alone would seldom write a list or a date well enough for its figures to be looked at.
SHAPES = {
    "lengths": ["{n} s: {m}", "30 s: {n}%; {m} s: 50%", "{n}"],
    "week_goals": ["week {n}: {m}", "week 1: {n}%", "{day}: {n}", "Q{n}: {m}"],
    "show_goals": ["News: {n}", "News: {n}%; Film: {m}%"],
    "q1_option": ["cut: {n}%; expand: {m}%; deadline: {day}"],
    "penalties": ["week_short: {n}"],
    "time": ["{n}:{m}", "{n} pm", "{day} {n}:{m}"],
    "seconds": ["{n}", "{n}:{m}", "{n} min"],
    "deviation": ["{n}", "{n}%"],
    **{name: ["{n}", "{n} to {m}", "Q{n}", "{day}"] for name in ("weeks", "hiatus")},
    **{name: ["{day}", "{n}/{m}/2027", "{n}", "{n} Sep {m}"] for name in ("date", "first_day", "last_day")},
}
TABLE = [["Show", "Date", "Viewers"], ["Café", "14/03/2027", "1,200"], ['"Quiz", live', "15/03/2027", "1,350"]]


def cells(name):
    shapes, number = st.sampled_from(SHAPES.get(name, ["{n}"])), st.integers(0, 4).map(str) | TYPED_NUMBERS
    return st.booleans().flatmap(
        lambda is_odd: CELLS if is_odd else st.builds(str.format, shapes, n=number, m=number, day=TYPED_DAYS)
    )


@st.composite
def tables(draw, kind):
    """Sound rows, with a few other columns and odd cells."""
    fields = IMPORTERS[kind].kind
    rows = [dict(SOUND[kind]) for _ in range(draw(st.integers(1, 2)))]
    for _ in range(draw(st.integers(1, 3))):
        name = draw(st.sampled_from([each.name for each in fields.fields]))
        draw(st.sampled_from(rows))[name] = draw(cells(name))
    names = list(dict.fromkeys(name for row in rows for name in row))
    header = [fields.field(name).label for name in names]
    if draw(st.integers(0, 4)) == 4:
        header[draw(st.integers(0, len(header) - 1))] = draw(CELLS)
    return [header, *([row.get(name, "") for name in names] for row in rows)]


@pytest.mark.parametrize("kind", SOUND)
@seeded(15)
@given(data=st.data())
def test_any_table_is_previewed_and_what_is_imported_can_be_planned(kind, season, manager, data):
    book, importer = Book("file", {"Sheet": data.draw(tables(kind))}), IMPORTERS[kind]
    target = Target(season=season, user=manager)
    with undone(), suppress(SheetError, ImportRefusal):
        preview = json.dumps(describe(importer.read(book, Choices(), target)(), book), allow_nan=False)
        assert "\\u0000" not in preview.replace("\\\\", "")  # PostgreSQL could not store it
        import_book(importer, book, Choices(), target, file_name="file", skippable=math.inf)
        case = build_case(season)
        assert parse_case(case_to_dict(case), check_names=False).breaks == case.breaks


@seeded(100)
@given(
    content=st.binary(max_size=40)
    | st.sampled_from(["utf-8", "utf-16", "cp1252"]).flatmap(
        lambda encoding: damaged("".join(csv_chunks(TABLE, for_excel=False)).encode(encoding))
    )
)
def test_any_bytes_give_sound_ratings_or_a_reason(content):
    with suppress(SheetError):
        for _, record in read_book(open_book(content, "ratings.csv"), RATINGS, Choices()).records():
            assert record["show"].strip()
            assert 0 <= record["viewers"] < math.inf


def undated_workbook():
    """The same bytes at any time, so that the examples are the same too."""
    source, file = zipfile.ZipFile(io.BytesIO(xlsx(Data=TABLE))), io.BytesIO()
    with zipfile.ZipFile(file, "w") as target:
        for name in (name for name in source.namelist() if name != "docProps/core.xml"):
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return file.getvalue()


@seeded(3)  # each takes a process to open
@given(content=damaged(undated_workbook()))
def test_a_damaged_workbook_is_refused_or_read_unchanged(content):
    with suppress(SheetError):
        book = open_book(content, "ratings.xlsx")
        assert book.separator or book.sheets == {"Data": TABLE}


@seeded(50)
@given(texts=st.lists(st.text(st.characters(codec="utf-8", exclude_categories=["Cc"]), min_size=1), min_size=1))
def test_any_text_comes_back_from_a_csv_export(texts):
    rows = [["Show", "Note", "Viewers"], *(["News", text.strip(), "1"] for text in texts)]
    assert open_book("".join(csv_chunks(rows)).encode(), "export.csv").sheets[""] == rows
