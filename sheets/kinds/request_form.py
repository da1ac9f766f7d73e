"""Reads a client's request form, laid out like the paper's Figure 1, by its labels and wherever they stand."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

from sheets.books import Book, Rows
from sheets.cells import Cell, is_unknown, lines_of, text_of
from sheets.columns import plain_numbers
from sheets.errors import RowError, SheetError
from sheets.fields import Choices, Column
from sheets.headers import column_letter, header_key
from sheets.kinds.requests import REQUESTS
from sheets.lists import join_names, join_pairs
from sheets.reading import Reading, read_book

ROWS_SEARCHED, COLUMNS_SEARCHED = 3000, 60
_TERMS = (
    *("client", "agency", "product", "demographic", "date", "contact", "phone", "email", "first_day", "last_day"),
    *("budget", "cpm", "target", "service_level", "ads", "lengths", "category", "competitors", "comments"),
)
_LABELS = {
    header_key(label): each.name
    for each in map(REQUESTS.field, _TERMS)
    for label in (each.name, each.label, *each.synonyms.split(","))
    if header_key(label)
} | {"daterange": "range", "flight": "range", "flightdates": "range", "chanceofmeetingit": "service_level"}
_GRIDS = {
    "week": "week_goals",
    "wk": "week_goals",
    "show": "show_goals",
    "programme": "show_goals",
    "program": "show_goals",
}
_AMOUNTS = {"%", "percent", "share", "%ofads", "number", "ads", "spots", "units", "numberofads", "no", "#"}
_CLOSED = {"x", "no", "none", "barred", "hiatus"}
_CLOSED_IN = {"week_goals": "hiatus", "show_goals": "barred"}

Place = tuple[int, int]  # row and column, from 0


@dataclass
class FilledForm:
    reading: Reading  # of one request
    places: dict[str, Place] = field(default_factory=dict)  # where each term stands
    week_starts: dict[str, str] = field(default_factory=dict)  # as the form dates its weeks

    def located(self, error: RowError) -> RowError:
        """An error of the one record, with the form's row and column."""
        name = next((name for name, header in self.reading.sources.items() if header == error.column), "")
        if name not in self.places:
            return error
        row, column = self.places[name]
        return error._replace(row=row + 1, column=f"{column_letter(column)} ({error.column})")


def read_form(book: Book, choices: Choices, shows: Sequence[str]) -> FilledForm:
    """`shows` are the season's, for a form that only numbers them. Raises SheetError."""
    scans = {name: _Scan(rows, shows) for name, rows in book.sheets.items()}
    sheet = choices.sheet if choices.sheet in scans else max(scans, key=lambda name: len(scans[name].places))
    scan = scans[sheet]
    if not any(each.is_form for each in scans.values()):
        raise SheetError("This is not a client's request form: it has no “Client” label and no grid of weeks or shows.")
    given, errors = {"client": "", **scan.cells}, scan.errors
    cells = {each.name: given[each.name] for each in REQUESTS.fields if each.name in given}
    headers = {name: scan.labels.get(name, REQUESTS.field(name).label) for name in cells}
    while True:  # a term that cannot be read is left out, so that the rest still makes a draft
        table: Rows = [[*headers.values(), "[form]"], [*cells.values(), "form"]]
        mapping = {each.name: headers.get(each.name, "") for each in REQUESTS.fields}
        one_row = replace(book, sheets={"": table})
        form = FilledForm(read_book(one_row, REQUESTS, replace(choices, sheet="", mapping=mapping)), scan.places)
        errors += map(form.located, form.reading.errors)
        faulty = {name for name, header in headers.items() for error in form.reading.errors if error.column == header}
        if not faulty or "client" in faulty:
            break
        cells |= dict.fromkeys(faulty, "")
    reading = form.reading
    reading.errors, reading.sheet, reading.sheets = errors, sheet, [name for name in book.sheets if name]
    reading.notices += scan.notices
    reading.headers, reading.first_rows = list(headers.values()), [list(map(text_of, cells.values()))]
    form.week_starts = scan.week_starts
    return form


class _Scan:
    def __init__(self, rows: Rows, shows: Sequence[str]) -> None:
        self.rows, self.shows = [row[:COLUMNS_SEARCHED] for row in rows[:ROWS_SEARCHED]], shows
        self.cells: dict[str, Cell] = {}
        self.labels: dict[str, str] = {}
        self.places: dict[str, Place] = {}
        self.week_starts: dict[str, str] = {}
        self.errors: list[RowError] = []
        self.notices: list[str] = []
        self.used: set[Place] = set()
        for name in _CLOSED_IN:
            self._read_grid(name)
        self._read_labels()
        self.is_form = "client" in self.places and bool(self.places.keys() & _CLOSED_IN.keys())

    def _at(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if row < len(self.rows) and column < len(self.rows[row]) else ""

    def _key(self, row: int, column: int) -> str:
        cell = self._at(row, column)
        return header_key(cell) if isinstance(cell, str) and 0 < len(cell) < 60 else ""

    def _filled(self) -> Iterator[Place]:
        return ((row, column) for row, cells in enumerate(self.rows) for column, cell in enumerate(cells) if cell != "")

    def _read_labels(self) -> None:
        seen = Counter(_LABELS.get(self._key(*at)) for at in self._filled() if at not in self.used)

        def is_value(at: Place) -> bool:
            """A client may be called Target or Budget. The form then has that label a second time."""
            name = _LABELS.get(self._key(*at))
            return at not in self.used and (name is None or seen[name] > 1)

        for row, column in self._filled():
            label, _, inline = lines_of(self._at(row, column)).partition(":")
            name = _LABELS.get(header_key(label)) if len(label) < 60 else None
            if not name or name in self.places or (row, column) in self.used:
                continue
            beside = takewhile(is_value, ((row, column + step) for step in (2, 3)))
            below = [(row + 1, column)] if name == "comments" and is_value((row + 1, column)) else []
            filled = [
                at for at in ((row, column + 1), *beside, *below) if text_of(self._at(*at)) and at not in self.used
            ]
            values = [inline.strip()] if inline.strip() else [self._at(*at) for at in filled]
            place = filled[0] if filled and not inline.strip() else (row, column + 1)
            self.used.update(filled[:1])
            self.places[name] = place
            if name == "range":
                self._read_range(values, place)
            elif values:
                self.cells[name], self.labels[name] = values[0], text_of(label)

    def _read_range(self, values: Sequence[Cell], place: Place) -> None:
        text = " to ".join(each for each in map(text_of, values) if each.lower() not in ("to", "-", "–"))
        ends = re.split(r"\s+(?:to|until|through|-)\s+|\s*[–—]\s*|(?<=/\d{4})-", text, maxsplit=1)
        for name, end in zip(("first_day", "last_day"), filter(None, ends), strict=False):
            self.cells[name], self.places[name] = end, place

    def _entries(self, name: str) -> Iterator[tuple[Place, str, Cell, str]]:
        """Each line of the grid's blocks: where its amount stands, its key, the amount, and the amount's header."""
        for top, left in self._filled():
            if _GRIDS.get(self._key(top, left)) != name:
                continue
            if (right := self._amount_column(top, left)) is None:
                continue
            self.places.setdefault(name, (top, right))
            self.used.update((top, column) for column in range(left, right + 1))
            for row in range(top + 1, len(self.rows)):
                if self._ends_grid(row, right):
                    break
                key = text_of(self._at(row, left))
                self.used.update((row, column) for column in range(left, right + 1) if key)
                if name == "week_goals" and right > left + 1:
                    self.week_starts[key] = text_of(self._at(row, left + 1))
                if key and not is_unknown(self._at(row, right)):
                    yield (row, right), key, self._at(row, right), self._key(top, right)

    def _amount_column(self, row: int, left: int) -> int | None:
        return next((column for column in range(left + 1, left + 7) if self._key(row, column) in _AMOUNTS), None)

    def _ends_grid(self, row: int, right: int) -> bool:
        """At a total, another grid's header or a label, in this block or one beside it."""
        for column, cell in enumerate(self.rows[row]):
            key = self._key(row, column)
            if key in _GRIDS and self._amount_column(row, column):
                return True
            label = header_key(text_of(cell).partition(":")[0][:60]) if isinstance(cell, str) else ""
            is_label = label in _LABELS or label in ("total", "weeks", "shows")
            if is_label and column <= right and text_of(cell) not in self.shows:
                return True
        return False

    def _read_grid(self, name: str) -> None:
        amounts, closed, marked, in_percent = [], [], set(), False
        read = plain_numbers(100_000)(Column("", [], Choices())).convert
        for (row, column), key, cell, header in self._entries(name):
            if name == "show_goals" and key not in self.shows and key.isdecimal() and 0 < int(key) <= len(self.shows):
                key = self.shows[int(key) - 1]
                self.notices[:] = ["Numbered shows were taken in the order of the season's schedule."]
            if text_of(cell).lower() in _CLOSED:
                closed.append(key)
                continue
            try:
                amounts.append((key, read(cell)))
            except ValueError as error:
                self.errors.append(RowError(row + 1, column_letter(column), text_of(cell), str(error)))
                continue
            marked.add("%" in text_of(cell))
            in_percent |= True in marked or header in ("%", "percent", "share", "%ofads")
        factor = self._percent_factor(amounts, marked) if in_percent else 1
        if amounts:
            sign = "%" if in_percent else ""
            self.cells[name] = join_pairs((key, f"{amount * factor:.12g}{sign}") for key, amount in amounts)
        if closed:
            self.cells[_CLOSED_IN[name]], self.places[_CLOSED_IN[name]] = join_names(closed), self.places[name]

    def _percent_factor(self, amounts: list[tuple[str, float]], marked: set[bool]) -> float:
        """Pasting often loses a cell's percent format, or adds one. The total gives that away."""
        total = math.fsum(amount for _, amount in amounts)
        for whole, factor, is_marked in ((1, 100, False), (10_000, 0.01, True)):
            if marked == {is_marked} and math.isclose(total, whole, rel_tol=0.02):
                self.notices.append(f"The percentages add up to {total:,.4g}, which was read as {total * factor:.4g}%.")
                return factor
        return 1
