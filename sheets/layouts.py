"""Brings a table's cells into one list per field, also where it has one column per show, demographic, week or date."""

import math
import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from itertools import compress, islice

from sheets import limits
from sheets.cells import Cell, is_unknown, text_of
from sheets.demographics import ALL_VIEWERS, find_demographic, standard_name
from sheets.errors import RowError
from sheets.fields import Choices, Field, Kind
from sheets.headers import Table, column_letter, header_key, header_words
from sheets.matching import OTHER_MEASURES, is_derived, is_qualifier
from sheets.numbers import is_number, read_alone, split_unit

_TOTAL = re.compile(
    r"(?:grand |sub-? ?|season |series |weekly )?(?:totals?|totaal|totale|summe|sum|average|avg|mean|moyenne):?",
    re.IGNORECASE,
)
_NOTE = re.compile(r"(?:sources?|notes?|bron|fuente|quelle) ?:|[*†©] ?\w|# |//|```|[-=_\s]+$", re.IGNORECASE)
_NOT_VALUES = {
    *("week", "weekday", "day", "dow", "month", "year", "season", "no", "#", "notes", "note", "comments"),
    *("episode", "ep", "duration", "length", *OTHER_MEASURES),
}
_AUDIENCE_WORDS = {"viewers", "viewership", "audience", "aud", "aa", "avg", "average", "impressions", "imps", "impacts"}


@dataclass
class Cells:
    """One entry per record, in every list."""

    rows: list[int] = field(default_factory=list)
    by_field: dict[str, list[Cell]] = field(default_factory=dict)
    measure_headers: list[str] = field(default_factory=list)  # empty, unless the measure has several columns
    passed_over: list[int] = field(default_factory=list)  # rows of totals, notes and repeated headers
    notes: list[str] = field(default_factory=list)  # the text of those that state a unit
    errors: list[RowError] = field(default_factory=list)
    columns: dict[int, list[Cell]] = field(default_factory=dict)  # all of the table's, until they are melted
    merged_rows: list[int] = field(default_factory=list)  # those that took a value from a merged cell

    def keep(self, wanted: list[bool]) -> None:
        self.rows = list(compress(self.rows, wanted))
        self.by_field = {name: list(compress(column, wanted)) for name, column in self.by_field.items()}
        self.measure_headers = list(compress(self.measure_headers, wanted))
        self.columns = {at: list(compress(column, wanted)) for at, column in self.columns.items()}


@dataclass(frozen=True)
class Across:
    """Columns that each hold the measure for one value of `field`."""

    field: Field
    columns: list[int]
    names: dict[str, str] | None = None  # header -> the value, where the header says more than that


def header_value(header: str) -> str:
    return split_unit(header, set_apart=True)[0]


def find_audiences(table: Table, kind: Kind, matched: dict[str, int]) -> Across | None:
    """Several columns such as "Viewers (000)", "A18-49 (000)" and "W25-54 impressions"."""
    taken = {column for name, column in matched.items() if name != kind.measure}
    named = {}
    for column, header in enumerate(table.headers):
        bare, unit = split_unit(header)
        name, words = find_demographic(bare)
        if column in taken or not table.mostly(column, is_number):
            continue
        if name and (words or unit) and _AUDIENCE_WORDS.issuperset(set(words) - {"in"}):
            named[column] = name
        elif column == matched.get(kind.measure):
            named[column] = name or ALL_VIEWERS
    has_measure = any(_AUDIENCE_WORDS.intersection(header_words(table.headers[column])) for column in named)
    if len(named) < 2 or len(set(named.values())) < len(named) or not has_measure:
        return None
    return Across(kind.field("demographic"), list(named), {table.headers[each]: named[each] for each in named})


def find_across(table: Table, kind: Kind, choices: Choices, matched: dict[str, int]) -> Across | None:
    if not kind.measure or kind.measure in matched or kind.measure in choices.mapping:
        return None
    free = [
        column
        for column, header in enumerate(table.headers)
        if column not in matched.values() and header_words(header) and not header.startswith("[column ")
    ]
    free = [at for at in free if not _is_aside(table.headers[at]) and not is_qualifier(table.headers[at], kind)]
    if any("[column " in table.headers[column] and table.mostly(column, is_number) for column in free):
        return None  # two columns with one header hold different things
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
    is_total = _TOTAL.fullmatch(header_value(header)) is not None
    is_share = "%" in header or {"rating", "rtg", "share", "shr", "tvr"}.intersection(header_words(header)[-1:])
    is_computed = is_derived(header) and bool(_AUDIENCE_WORDS.intersection(header_words(header)))
    return header_key(header) in _NOT_VALUES or is_total or bool(is_share) or is_computed


def gather(
    table: Table, kind: Kind, matched: dict[str, int], across: Across | None, *, is_text: bool, merged: list[list[int]]
) -> Cells:
    """The data rows' cells, still with one entry per row: `melt` spreads those of an `Across`."""
    cells = Cells()
    kept: list[list[Cell]] = []
    width = len(table.headers)
    header_cells = set(table.header_cells) - {""}
    used = [*matched.values(), *(across.columns if across else ())]
    has_sections = kind.measure == "viewers" and "demographic" not in matched
    has_sections &= not across or across.field.name != "demographic"
    sections: dict[int, str] = {}  # the first record under a heading -> the demographic that the heading names
    other_table, clients = 0, _Clients(matched, kept)
    for number, row in enumerate(islice(table.rows, table.start, None), table.start + 1):
        first = next((cell for cell in row if not isinstance(cell, str) or cell.strip()), None)
        if first is None:
            continue
        is_alone = isinstance(first, str) and width > 1 and row.count("") + row.count(first) == len(row)
        if row == table.header_cells or (first in header_cells and len(header_cells.intersection(row)) > 1):
            other_table = 0 if _has_same_columns(table, row, used) else number
            cells.passed_over.append(number)
        elif is_alone and has_sections and (heading := _heading(str(first))):
            sections[len(kept)] = heading
            cells.passed_over.append(number)
        elif is_alone and split_unit(str(first), set_apart=True)[1] and row.count(first) == 1:
            cells.notes.append(str(first))
            cells.passed_over.append(number)
        elif (is_alone and row.count(first) > 2 and not is_number(first)) or (
            isinstance(first, str) and _is_no_data(first, row, width) and not clients.has(row)
        ):
            cells.passed_over.append(number)
        elif other_table:
            reason = f"is in a second table, with other headers in row {other_table}. Give that a file of its own"
            cells.errors.append(RowError(number, column_letter(row.index(first)), text_of(first), reason))
        elif is_text and len(row) > width and is_number(row[width]):
            reason = "stands beyond the last header. A cell before it may hold the separator, and need quotation marks"
            cells.errors.append(RowError(number, column_letter(width), text_of(row[width]), reason))
        else:
            cells.rows.append(number)
            kept.append(row)

    limits.check_size(cells=width * len(kept) // 4)  # short rows are padded here, at a quarter of a cell's weight
    columns = {at: [row[at] if at < len(row) else "" for row in kept] for at in range(width)}
    cells.merged_rows = _fill_merged(columns, cells.rows, table, merged, across.columns if across else [])
    cells.by_field = {name: columns[at] for name, at in matched.items()}
    cells.columns = columns
    if sections:
        heading = ""
        cells.by_field["demographic"] = [heading := sections.get(index, heading) for index in range(len(kept))]
    return cells


def _fill_merged(
    columns: dict[int, list[Cell]], rows: list[int], table: Table, merged: list[list[int]], across: list[int]
) -> list[int]:
    """A merged cell counts for every row that it spans, and in a grid for every column too. Gives those rows."""
    filled = set()
    for top, left, bottom, right in merged:
        if top < table.start or top >= len(table.rows) or left >= min(len(table.rows[top]), len(columns)):
            continue
        value = table.rows[top][left]
        for at in [each for each in across if left <= each <= right] if left in across else [left]:
            for index in range(bisect_left(rows, top + 1), bisect_right(rows, bottom + 1)):
                if columns[at][index] == "" != value:
                    columns[at][index] = value
                    filled.add(rows[index])
    return sorted(filled)


class _Clients:
    """Tells a client called Total from a row of totals."""

    def __init__(self, matched: dict[str, int], above: list[list[Cell]]) -> None:
        self.matched, self.above = matched, above
        self.sums = {name: 0.0 for name in ("budget", "target", "ads") if name in matched}
        self.summed = 0  # rows of `above`, which grows

    def has(self, row: list[Cell]) -> bool:
        """A client's row has terms in words, and its figures are not the sums of the rows above."""
        own = {name: row[at] for name, at in self.matched.items() if at < len(row) and not is_unknown(row[at])}
        if not _TOTAL.fullmatch(text_of(own.pop("client", ""))) or all(map(is_number, own.values())):
            return False
        for name in self.sums:
            self.sums[name] += sum(self._amount(each, name) for each in self.above[self.summed :])
        self.summed = len(self.above)
        adds_up = [math.isclose(self._amount(row, name), total) for name, total in self.sums.items() if name in own]
        return not (self.summed > 1 and adds_up and all(adds_up))

    def _amount(self, row: list[Cell], name: str) -> float:
        try:
            return read_alone(text_of(row[self.matched[name]]), large=True)
        except (ValueError, IndexError):
            return 0


def _heading(text: str) -> str:
    """The demographic of the rows under this line."""
    return "" if is_number(text) else find_demographic(text, bare_ages=False)[0] or _whole_heading(text)


def _whole_heading(text: str) -> str:
    return (standard_name(text) or "") if text.strip().lower() != "total" else ""


def _has_same_columns(table: Table, row: list[Cell], used: list[int]) -> bool:
    """Whether a later header differs from the first in its spelling at most."""
    first = [text_of(cell) for cell in table.header_cells] + [""] * len(table.headers)
    later = [text_of(cell) for cell in row] + [""] * len(table.headers)

    def meaning(header: str) -> tuple[object, ...]:
        return header_key(header), split_unit(header)[1], find_demographic(header)[0]

    return all(meaning(later[column]) == meaning(first[column]) for column in used)


def _is_no_data(first: str, row: list[Cell], width: int) -> bool:
    """A total leaves a cell empty, which tells it from a show called Total."""
    if _TOTAL.fullmatch(first.strip()):
        return len(row) < width or "" in row or width == 2 or all(is_number(cell) for cell in row[1:])
    if width == 1 or not _NOTE.match(first):
        return False
    return all(cell in ("", first) or _NOTE.match(str(cell)) for cell in row)


def melt(cells: Cells, table: Table, kind: Kind, across: Across) -> None:
    """Makes a record of each cell in the measure's columns. A blank there is no airing, so it gives none."""
    columns = {table.headers[at]: cells.columns[at] for at in across.columns}
    cells.columns = {}
    filled = [
        (index, header)
        for index in range(len(cells.rows))
        for header, column in columns.items()
        if column[index] != "" and text_of(column[index])
    ]
    values = across.names or {header: header_value(header) for header in columns}
    cells.rows = [cells.rows[index] for index, _ in filled]
    cells.by_field = {name: [column[index] for index, _ in filled] for name, column in cells.by_field.items()}
    cells.by_field[across.field.name] = [values[header] for _, header in filled]
    cells.by_field[kind.measure] = [columns[header][index] for index, header in filled]
    cells.measure_headers = [header for _, header in filled]
