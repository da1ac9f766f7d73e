"""Brings a table's cells into one list per field, also where it has one column per show, demographic, week or date."""

import re
from dataclasses import dataclass, field
from itertools import compress, islice

from sheets.cells import Cell, text_of
from sheets.errors import RowError
from sheets.fields import Choices, Field, Kind
from sheets.headers import Table, column_letter, header_key, header_words
from sheets.numbers import is_number, split_unit

_TOTAL = re.compile(r"(?:grand |sub-? ?)?(?:totals?|totaal|totale|summe|sum|average|avg|mean|moyenne):?", re.IGNORECASE)
_NOTE = re.compile(r"(?:sources?|notes?|bron|fuente|quelle) ?:|[*†©] ?\w|# |//|[-=_\s]+$", re.IGNORECASE)
_NOT_VALUES = {"week", "weekday", "day", "dow", "month", "year", "season", "no", "#", "notes", "note", "comments"}


@dataclass
class Cells:
    """One entry per record, in every list."""

    rows: list[int] = field(default_factory=list)
    by_field: dict[str, list[Cell]] = field(default_factory=dict)
    measure_headers: list[str] = field(default_factory=list)  # empty, unless the measure has several columns
    passed_over: list[int] = field(default_factory=list)  # rows of totals, notes and repeated headers
    errors: list[RowError] = field(default_factory=list)

    def keep(self, wanted: list[bool]) -> None:
        self.rows = list(compress(self.rows, wanted))
        self.by_field = {name: list(compress(column, wanted)) for name, column in self.by_field.items()}
        self.measure_headers = list(compress(self.measure_headers, wanted))


@dataclass(frozen=True)
class Across:
    """Columns that each hold the measure for one value of `field`."""

    field: Field
    columns: list[int]


def header_value(header: str) -> str:
    return split_unit(header, set_apart=True)[0]


def find_across(table: Table, kind: Kind, choices: Choices, matched: dict[str, int]) -> Across | None:
    if not kind.measure or kind.measure in matched or kind.measure in choices.mapping:
        return None
    free = [
        column
        for column, header in enumerate(table.headers)
        if column not in matched.values() and header_words(header) and not header.startswith("[column ")
    ]
    free = [column for column in free if not _is_aside(table.headers[column])]
    candidates = [each for each in kind.fields if each.heads_columns and each.name not in matched]
    # A required name, such as the show's, could be any header. So it comes last, and needs every column to fit.
    for candidate in sorted(candidates, key=lambda each: each is kind.fields[0]):
        assert candidate.heads_columns
        columns = [column for column in free if candidate.heads_columns(header_value(table.headers[column]))]
        filled = [column for column in columns if table.sample(column)]
        fits = bool(filled) and all(table.mostly(column, is_number) for column in filled)
        if fits and not (candidate is kind.fields[0] and choices.fixed.get(candidate.name)):
            return Across(candidate, columns)
    return None


def _is_aside(header: str) -> bool:
    return header_key(header) in _NOT_VALUES or _TOTAL.fullmatch(header_value(header)) is not None


def gather(table: Table, kind: Kind, matched: dict[str, int], across: Across | None, *, is_text: bool) -> Cells:
    cells = Cells()
    kept = []
    width = len(table.headers)
    for number, row in enumerate(islice(table.rows, table.start, None), table.start + 1):
        first = next((cell for cell in row if not isinstance(cell, str) or cell.strip()), None)
        if first is None:
            continue
        if row == table.header_cells or (isinstance(first, str) and _is_no_data(first, row, width)):
            cells.passed_over.append(number)
        elif is_text and len(row) > width and is_number(row[width]):
            reason = "stands beyond the last header. A cell before it may hold the separator, and need quotation marks"
            cells.errors.append(RowError(number, column_letter(width), text_of(row[width]), reason))
        else:
            cells.rows.append(number)
            kept.append(row)

    def column_cells(column: int) -> list[Cell]:
        return [row[column] if column < len(row) else "" for row in kept]

    cells.by_field = {name: column_cells(column) for name, column in matched.items()}
    if across:
        _melt(cells, kind, across.field, {table.headers[column]: column_cells(column) for column in across.columns})
    return cells


def _is_no_data(first: str, row: list[Cell], width: int) -> bool:
    """A total leaves a cell empty, which tells it from a show called Total."""
    if _TOTAL.fullmatch(first.strip()):
        return len(row) < width or "" in row or width == 2 or all(is_number(cell) for cell in row[1:])
    is_alone = len(row) == 1 or all(cell in ("", first) or _NOTE.match(str(cell)) for cell in row)
    return is_alone and width > 1 and _NOTE.match(first) is not None


def _melt(cells: Cells, kind: Kind, named: Field, columns: dict[str, list[Cell]]) -> None:
    """A blank in such a grid is no airing, so it gives no record."""
    filled = [
        (index, header)
        for index in range(len(cells.rows))
        for header, column in columns.items()
        if column[index] != "" and text_of(column[index])
    ]
    values = {header: header_value(header) for header in columns}
    cells.rows = [cells.rows[index] for index, _ in filled]
    cells.by_field = {name: [column[index] for index, _ in filled] for name, column in cells.by_field.items()}
    cells.by_field[named.name] = [values[header] for _, header in filled]
    cells.by_field[kind.measure] = [columns[header][index] for index, header in filled]
    cells.measure_headers = [header for _, header in filled]
