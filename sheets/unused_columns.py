"""Looks at the columns that no field has, since one of them may change what a row means."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from sheets.cells import Cell, name_key, text_of
from sheets.errors import ALL_ROWS, Question, SheetError, quoted
from sheets.fields import Choices, Kind
from sheets.headers import Table, header_key, is_unit
from sheets.layouts import Across, Cells
from sheets.matching import column_headed, which_column

MOST_VALUES = 30  # that a question offers
# Values that mark a row as no programme, as in a traffic log, or as one that does not count.
_MARKS = {
    *("commercial", "commercials", "advert", "advertisement", "promo", "trailer", "ident", "psa", "sponsorship"),
    *("cancelled", "canceled", "deleted", "preempted", "pre-empted", "inactive", "void", "expired"),
}
_MARK_HEADERS = {"cancelled", "canceled", "deleted", "preempted", "active", "inactive"}
_CHANNELS = {"channel", "network", "station", "canal", "chaine", "sender", "zender", "kanal"}
_PARTS_OF_A_SEASON = {"month", "months", "period"}  # they limit a row even if every row has the same one
_FREE_TEXT = {"notes", "note", "comments", "comment", "episode", "episodetitle", "title"}
_DATED = {"date", "weeks", "first_day", "last_day"}


class UnusedColumns:
    def __init__(self, table: Table, kind: Kind, choices: Choices, cells: Cells, across: Across | None) -> None:
        self.table, self.kind, self.choices, self.cells = table, kind, choices, cells
        self.columns = [at for at in cells.unused if not across or at not in across.columns]
        self.questions: list[Question] = []
        self.notices: list[str] = []
        self.units: list[str] = []  # as a title would state them
        self.filters: dict[str, list[str]] = {}  # header -> the values that its rows can be picked by

    def check(self, given: Collection[str]) -> None:
        """Drops the rows that the choices filter out, and asks about the other columns. Raises SheetError.

        `given` are the fields that have values.
        """
        chosen = {self._filter(header, wanted) for header, wanted in self.choices.filters.items()}
        for at in self.columns:
            key, values = header_key(self.table.headers[at]), dict.fromkeys(self.cells.unused[at])
            if key in ("unit", "units", "scale") and len(values) == 1 and is_unit(unit := text_of(*values)):
                self.units.append(f"({unit})")
            elif at in chosen or self._asks_for_field(at, given):
                continue
            elif key in _CHANNELS and len(values) > 1:
                self._note_channels(at)
            elif self._changes_meaning(key, values, given):
                self._ask_for_rows(at)

    def _values(self, at: int) -> list[str]:
        spellings = {name_key(text_of(cell)): text_of(cell) for cell in dict.fromkeys(self.cells.unused[at])}
        return list(spellings.values())

    def _filter(self, header: str, wanted: Sequence[str]) -> int | None:
        at = column_headed(self.table, header)
        if at not in self.columns or at is None:
            if wanted:
                raise SheetError(f"Rows cannot be picked by {quoted(header)}: no unused column has that header.")
            return None
        header = self.table.headers[at]
        self.filters[header] = list(dict.fromkeys([*wanted, *self._values(at)[:MOST_VALUES]]))
        if wanted:
            keys, column = set(map(name_key, wanted)), self.cells.unused[at]
            is_wanted = {cell: name_key(text_of(cell)) in keys for cell in set(column)}
            if column and not any(is_wanted.values()):
                self._ask_for_rows(at, f"No row has {quoted(wanted[0])} in column {quoted(header)}.")
                return at
            self.cells.keep([is_wanted[cell] for cell in column])
            self.notices.append(
                f"Only the rows with {' or '.join(map(quoted, wanted))} in column {quoted(header)} were read: "
                f"{len(self.cells.rows):,} of {len(column):,}."
            )
        return at

    def _asks_for_field(self, at: int, given: Collection[str]) -> bool:
        for field in self.kind.fields:
            is_open = field.name not in {*given, *self.choices.mapping, *(each.field for each in self.questions)}
            if is_open and field.is_typical and self.table.mostly(at, field.is_typical):
                header, example = self.table.headers[at], text_of(self.table.sample(at)[0])
                reason = f"Column {quoted(header)} is not used, but has values such as {quoted(example)}."
                self.questions.append(which_column(self.table, field, reason))
                return True
        return False

    def _changes_meaning(self, key: str, values: Collection[Cell], given: Collection[str]) -> bool:
        if len(values) > MOST_VALUES * 10 or key in _FREE_TEXT:
            return False
        words = {name_key(text_of(cell)) for cell in values}
        if key in map(header_key, self.kind.qualifiers.split(",")) and key:
            if key in {*_PARTS_OF_A_SEASON, "year", "season"} and not _DATED.isdisjoint(given):
                return False
            return len(words - {""}) > (0 if key in _PARTS_OF_A_SEASON else 1)
        return len(words) > 1 and (key in _MARK_HEADERS or not _MARKS.isdisjoint(words))

    def _ask_for_rows(self, at: int, reason: str = "") -> None:
        header = self.table.headers[at]
        reason = reason or f"Column {quoted(header)} is not used, but may change what a row means."
        answers = {value: value or "Blank" for value in self._values(at)[:MOST_VALUES]}
        answers[ALL_ROWS] = "All rows: it makes no difference"
        self.questions.append(Question("filters", f"{reason} Which rows are to be read?", answers, field=header))

    def _note_channels(self, at: int) -> None:
        """A history follows a title from channel to channel, which is right for a film and wrong for "News"."""
        header, channels = self.table.headers[at], defaultdict(set)
        self.filters[header] = self._values(at)[:MOST_VALUES]
        for show, channel in dict.fromkeys(
            zip(self.cells.by_field.get("show", ()), self.cells.unused[at], strict=False)
        ):
            channels[text_of(show)].add(channel)
        if shared := [show for show, own in channels.items() if show and len(own) > 1]:
            self.notices.append(
                f"Titles on more than one channel count as one show each: {len(shared):,}, such as "
                f"{quoted(shared[0])}. To keep channels apart, read only some rows of column {quoted(header)}."
            )
