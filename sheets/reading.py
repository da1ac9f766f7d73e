"""Reads a file as one kind of table: its values, how they were understood, and what is wrong or in doubt."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from sheets.books import Book
from sheets.cells import Cell, check_calculated, name_key, text_of
from sheets.demographics import demographic_name, find_demographic
from sheets.episodes import names_episodes
from sheets.errors import Question, RowError, SheetError, quoted, row_list
from sheets.fields import Choices, Column, Field, Kind, RecordFault, Span
from sheets.headers import Table, find_table
from sheets.layouts import Across, Cells, find_across, find_audiences, gather, melt
from sheets.matching import match_columns, which_column
from sheets.numbers import split_unit
from sheets.unused_columns import UnusedColumns
from sheets.workbook_layout import SheetLayout

SHOWN_ROWS = 6


@dataclass
class Reading:
    """The result of reading a file. While it has questions, it has no records."""

    kind: Kind
    sheets: list[str]
    sheet: str = ""
    headers: list[str] = field(default_factory=list)
    first_rows: list[list[str]] = field(default_factory=list)  # as written, under the headers
    sources: dict[str, str] = field(default_factory=dict)  # field's name -> the header of its column
    across: list[str] = field(default_factory=list)  # the measure's headers, if it has one per show or the like
    filters: dict[str, list[str]] = field(default_factory=dict)  # header -> the values that its rows can be picked by
    picked_by: list[str] = field(default_factory=list)  # the headers of the filters that were applied
    understood: dict[str, str] = field(default_factory=dict)  # field's name -> how, such as "day first"
    notices: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    errors: list[RowError] = field(default_factory=list)
    unknown_rows: list[int] = field(default_factory=list)  # skipped, because the measure is unknown
    rows: list[int] = field(default_factory=list)  # of each record
    values: dict[str, list[Any]] = field(default_factory=dict)  # field's name -> each record's; None if blank

    def records(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each record's row, and its value for every field of the kind."""
        for row, *values in zip(self.rows, *self.values.values(), strict=True):
            yield row, dict(zip(self.values, values, strict=True))

    @property
    def ignored(self) -> list[str]:
        """The headers of the columns that are not read. An empty column without a header is left out."""
        used = {*self.sources.values(), *self.across, *self.picked_by}
        return [
            header
            for at, header in enumerate(self.headers)
            if header not in used
            and (not header.startswith("[column ") or any(any(row[at : at + 1]) for row in self.first_rows))
        ]

    def error(self, row: int, name: str, value: object, reason: str) -> RowError:
        """For a fault that shows only against stored data."""
        header = self.sources.get(name) or self.kind.field(name).label
        return RowError(row, header, "" if value is None else str(value), reason)


def read_book(book: Book, kind: Kind, choices: Choices, season: Span | None = None) -> Reading:
    """Raises SheetError if the choices name a field that the kind lacks, or filter by a column that the file lacks."""
    names = [each.name for each in kind.fields]
    if strange := [name for name in (*choices.mapping, *choices.fixed) if name not in names]:
        raise SheetError(f"{kind.title} has no field {quoted(strange[0])}. Its fields are {', '.join(names)}.")
    reading = Reading(kind, [name for name in book.sheets if name], notices=[book.notice] if book.notice else [])
    try:
        reading.sheet = _pick_sheet(book, reading, choices)
    except Question as question:
        reading.questions.append(question)
    else:
        _SheetReader(book, reading, choices, season).read()
    return reading


def _pick_sheet(book: Book, reading: Reading, choices: Choices) -> str:
    if not reading.sheets:
        return ""
    answers = {name: name for name in book.sheets}
    if choices.sheet:
        for spelling in (str, name_key):
            if found := [name for name in book.sheets if spelling(name) == spelling(choices.sheet)]:
                return found[0]
        raise Question(
            "sheet", f"No sheet with anything in it is called {quoted(choices.sheet)}. Which is it?", answers
        )
    if len(book.sheets) == 1:
        return reading.sheets[0]
    fitting = [
        name for name, rows in book.sheets.items() if _fits(find_table(rows, reading.kind, choices), reading, choices)
    ]
    if len(fitting) != 1:
        raise Question("sheet", f"The workbook has {len(book.sheets)} sheets. Which one is to be read?", answers)
    reading.notices.append(f"Sheet {quoted(fitting[0])} was read. No other has the columns that are needed.")
    return fitting[0]


def _fits(table: Table, reading: Reading, choices: Choices) -> bool:
    matched, questions = match_columns(table, reading.kind, choices)
    found = {
        *matched,
        *choices.fixed,
        *(question.field for question in questions if question.field not in choices.mapping),
    }
    if across := find_across(table, reading.kind, choices, matched):
        found |= {across.field.name, reading.kind.measure}
    return all(each.name in found for each in reading.kind.fields if each.required)


class _SheetReader:
    def __init__(self, book: Book, reading: Reading, choices: Choices, season: Span | None) -> None:
        self.season, self.layout = season, book.layouts.get(reading.sheet, SheetLayout())
        self.book, self.reading, self.kind, self.choices = book, reading, reading.kind, choices
        self.table = find_table(book.sheets[reading.sheet], self.kind, choices)
        self.fixed = {name: value for name, value in choices.fixed.items() if text_of(value)}
        self.only_show = ""
        self.captions = self.table.title

    def read(self) -> None:
        reading, table = self.reading, self.table
        reading.headers = table.headers
        shown = (row for row in table.rows[table.start : table.start + 100] if row)
        reading.first_rows = [list(map(text_of, row)) for row, _ in zip(shown, range(SHOWN_ROWS), strict=False)]
        matched, across = self._find_columns()
        if reading.questions:
            return
        cells = self._gather(matched, across)
        converted = {each.name: self._convert(each, cells, across) for each in self.kind.fields}
        try:
            if self.kind.reconcile and (notice := self.kind.reconcile(converted, reading.understood)):
                reading.notices.append(notice)
        except Question as question:
            reading.questions.append(question)
        if not reading.questions:
            self._keep_sound_records(cells, converted)

    def _gather(self, matched: dict[str, int], across: Across | None) -> Cells:
        """The cells of the records that are to be read."""
        reading, table = self.reading, self.table
        cells = gather(table, self.kind, matched, across, is_text=bool(self.book.separator), merged=self.layout.merged)
        reading.errors = cells.errors
        if self.only_show:
            cells.keep([name_key(text_of(cell)) == self.only_show for cell in cells.by_field["show"]])
        if cells.passed_over:
            reading.notices.append(
                f"Totals, notes and repeated headers were passed over: {row_list(cells.passed_over)}."
            )
        unused = UnusedColumns(table, self.kind, self.choices, cells, {*reading.sources.values(), *reading.across})
        unused.check(given={*cells.by_field, *self.fixed, *([across.field.name] if across else [])})
        reading.filters, reading.picked_by = unused.filters, unused.picking
        reading.questions += unused.questions
        reading.notices += [*unused.notices, *self._layout_notices(cells)]
        self.captions = " ".join([table.title, *cells.notes, *unused.units])
        if across:
            melt(cells, table, self.kind, across)
        return cells

    def _layout_notices(self, cells: Cells) -> Iterator[str]:
        layout, used = self.layout, {*self.reading.sources.values(), *self.reading.across}
        if cells.merged_rows:
            yield f"A merged cell was read for every row or column that it spans: {row_list(cells.merged_rows)}."
        if hidden := sorted({row + 1 for row in layout.hidden_rows}.intersection(cells.rows)):
            yield f"Hidden or filtered rows were read too: {row_list(hidden)}. Delete those that do not belong."
        if headers := [
            each for at, each in enumerate(self.table.headers) if at in layout.hidden_columns and each in used
        ]:
            yield f"Hidden columns were read too: {', '.join(map(quoted, headers[:8]))}."
        if layout.lacks_formats:
            yield "The workbook is too large for its cell formats to be read: a cell shown as 8% is read as 0.08."

    def _find_columns(self) -> tuple[dict[str, int], Across | None]:
        reading, table = self.reading, self.table
        matched, reading.questions = match_columns(table, self.kind, self.choices)
        self._settle_show(matched)
        across = self._settle_demographic(matched)
        if not across and not reading.questions:
            across = find_across(table, self.kind, self.choices, matched)
        reading.sources = {name: table.headers[column] for name, column in matched.items()}
        found = {*matched, *self.fixed, *(question.field for question in reading.questions)}
        if across:
            found |= {across.field.name, self.kind.measure}
            reading.across = [table.headers[column] for column in across.columns]
            reading.understood[across.field.name] = "from the headers"
            reading.notices.append(
                f"The file has one column per {across.field.name.removesuffix('s')}: {len(across.columns)} in all."
            )
        either = self.kind.needs_one_of
        if either and found.isdisjoint(either):
            labels = " or ".join(quoted(self.kind.field(name).label) for name in either)
            reading.questions.append(
                which_column(table, self.kind.field(either[0]), f"No column is headed {labels}.", is_needed=True)
            )
        for each in self.kind.fields:
            if self._is_empty(each, matched):
                reading.questions.append(
                    which_column(table, each, f"Column {quoted(reading.sources[each.name])} is empty.")
                )
            elif each.required and each.name not in found:
                reading.questions.append(which_column(table, each, f"No column is headed {quoted(each.label)}."))
        return matched, across

    def _is_empty(self, each: Field, matched: dict[str, int]) -> bool:
        """Whether a needed column would give the same error in every row."""
        if not each.required or each.name in (self.kind.measure, *self.fixed) or each.name not in matched:
            return False
        at, rows = matched[each.name], self.table.rows[self.table.start :]
        return len(self.reading.first_rows) > 1 and not any(row[at : at + 1] not in ([], [""]) for row in rows)

    def _settle_show(self, matched: dict[str, int]) -> None:
        """A name that is given picks that show's rows, or else names every row. Episodes' titles are not shows."""
        if "show" not in matched:
            return
        header = self.table.headers[matched["show"]]
        lists_episodes = self.kind.measure == "viewers" and names_episodes(self.table, matched["show"])
        if "show" in self.fixed and not lists_episodes and self._has_show(matched["show"], self.fixed["show"]):
            self.reading.notices.append(f"Only the rows of {quoted(self.fixed['show'])} were read.")
            self.only_show = name_key(self.fixed.pop("show"))
        elif "show" in self.fixed:
            self.reading.notices.append(
                f"Every row is {quoted(self.fixed['show'])}: column {quoted(header)} is not used."
            )
            del matched["show"]
        elif lists_episodes and "show" not in self.choices.mapping:
            is_named = self.reading.sheet and not self.reading.sheet.lower().startswith("sheet")
            self.fixed["show"] = self.reading.sheet if is_named else self.book.name
            notice = f"Column {quoted(header)} names episodes, so every row is one show: {quoted(self.fixed['show'])}."
            self.reading.notices.append(f"{notice} Give the show's name if that is not it.")
            del matched["show"]

    def _settle_demographic(self, matched: dict[str, int]) -> Across | None:
        """Without a column of its own, it may stand in the audiences' headers or above the table."""
        reading, table = self.reading, self.table
        if self.kind.measure != "viewers" or "demographic" in matched:
            return None
        has_show, given = "show" in {*matched, *self.fixed}, self.fixed.get("demographic")
        if has_show and "viewers" not in self.choices.mapping and (across := find_audiences(table, self.kind, matched)):
            own = [header for header, name in (across.names or {}).items() if given and name == demographic_name(given)]
            if own or not given:
                reading.questions = [question for question in reading.questions if question.field != "viewers"]
            if not given:
                matched.pop("viewers", None)
                return across
            if own:
                matched["viewers"] = table.headers.index(own[0])
        if given:
            return None
        header = table.headers[matched["viewers"]] if "viewers" in matched else ""
        if name := find_demographic(header)[0]:
            reading.notices.append(f"The demographic is {quoted(name)}, as column {quoted(header)} says.")
        elif name := find_demographic(table.title, bare_ages=False)[0]:
            if (across := find_across(table, self.kind, self.choices, matched)) and across.field.name == "demographic":
                return None
            reading.notices.append(f"The demographic is {quoted(name)}, as the text above the table says.")
        if name:
            self.fixed["demographic"] = name
        return None

    def _has_show(self, column: int, name: str) -> bool:
        cells = {row[column] for row in self.table.rows if column < len(row)}
        return name_key(name) in {name_key(text_of(cell)) for cell in cells}

    def _convert(self, each: Field, cells: Cells, across: Across | None) -> list[Any]:
        """The field's value in each record: a ValueError where the cell is at fault."""
        column = cells.by_field.get(each.name)
        if each.name in self.fixed:
            given = self.fixed[each.name]
            column = [cell if text_of(cell) else given for cell in column] if column else [given] * len(cells.rows)
            cells.by_field[each.name] = column
            self.reading.understood.setdefault(each.name, "" if each.name in self.reading.sources else given)
        if column is None:
            if each.default is not None:
                self.reading.notices.append(f"The file names no {each.name}, so it is {quoted(each.default)}.")
            return [each.default] * len(cells.rows)
        if not across or each.name != self.kind.measure:
            values = self._read_column(each, self.reading.sources.get(each.name, each.label), column)
            return [values[cell] for cell in column]
        # Columns with the same unit are read together, so that each helps to tell the others' decimal mark.
        units = {header: split_unit(header, set_apart=not across.names)[1] for header in self.reading.across}
        by_unit = defaultdict(list)
        for header, cell in zip(cells.measure_headers, column, strict=True):
            by_unit[units[header]].append(cell)
        headers = {unit: header for header, unit in reversed(units.items())}
        tables = {
            unit: self._read_column(each, headers[unit], own, named=not across.names) for unit, own in by_unit.items()
        }
        return [tables[units[header]][cell] for header, cell in zip(cells.measure_headers, column, strict=True)]

    def _read_column(self, each: Field, header: str, column: list[Cell], *, named: bool = False) -> dict[Cell, Any]:
        """The value of each distinct cell."""
        values: dict[Cell, Any] = dict.fromkeys(column, each.default)
        distinct = [cell for cell in values if not isinstance(cell, str) or cell.strip()]
        try:
            understood = each.read(
                Column(
                    header,
                    distinct,
                    self.choices,
                    self.captions,
                    self.book.separator,
                    named,
                    self.layout.is_1904,
                    self.season,
                )
            )
        except Question as question:
            self.reading.questions.append(question)
            return values
        faults = 0
        for cell in distinct:
            try:
                check_calculated(cell, may_be_unknown=bool(self.kind.measure))
                value = understood.convert(cell)
            except ValueError as fault:
                value, faults = ValueError(str(fault)), faults + 1
            values[cell] = each.default if value is None else value
        if each.dispensable and each.name not in self.choices.mapping and faults > len(distinct) / 2:
            self.reading.notices.append(f"Column {quoted(header)} does not hold the {each.name}, and is not used.")
            self.reading.sources.pop(each.name, None)
            return dict.fromkeys(column, each.default)
        blanks = [cell for cell in distinct if values[cell] == each.default and any(map(str.isalpha, str(cell)))]
        if blanks and not (self.kind.skips_unknown and each.name == self.kind.measure):
            self.reading.notices.append(
                f"In column {quoted(header)}, {quoted(text_of(blanks[0]))} was read as a blank."
            )
        if understood.how:
            self.reading.understood[each.name] = understood.how
        if understood.notice:
            self.reading.notices.append(understood.notice)
        return values

    def _keep_sound_records(self, cells: Cells, converted: dict[str, list[Any]]) -> None:
        reading, kind = self.reading, self.kind
        unknown = set()
        if kind.skips_unknown:
            unknown = {index for index, value in enumerate(converted[kind.measure]) if value is None}
        faults = [
            (index, each.name, str(value or "has no value"))
            for each in kind.fields
            for index, value in enumerate(converted[each.name])
            if (type(value) is ValueError or (value is None and each.required)) and index not in unknown
        ]
        dropped = unknown | {index for index, _, _ in faults}
        for index in range(len(cells.rows)) if kind.check else ():
            try:
                if kind.check and index not in dropped:
                    kind.check({name: values[index] for name, values in converted.items()})
            except RecordFault as fault:
                faults.append((index, fault.field, str(fault)))
                dropped.add(index)
        for index, name, reason in faults:
            written = text_of(cells.by_field[name][index]) if name in cells.by_field else ""
            error = reading.error(cells.rows[index], name, written, reason)
            is_across = name == kind.measure and cells.measure_headers
            reading.errors.append(error._replace(column=cells.measure_headers[index]) if is_across else error)
        reading.errors.sort(key=lambda error: error.row)
        reading.unknown_rows = [cells.rows[index] for index in sorted(unknown)]
        kept = [index for index in range(len(cells.rows)) if index not in dropped]
        reading.rows = [cells.rows[index] for index in kept]
        reading.values = {name: [values[index] for index in kept] for name, values in converted.items()}
