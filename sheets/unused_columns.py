"""Looks at the columns that no field has, since one of them may change what a row means."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from sheets.cells import Cell, name_key, text_of
from sheets.errors import ALL_ROWS, Question, SheetError, quoted
from sheets.fields import Choices, Kind
from sheets.headers import Table, header_key, is_unit
from sheets.layouts import Cells
from sheets.matching import column_headed, is_qualifier, which_column

MOST_VALUES = 30  # that a question offers
# Values that mark a row of a traffic log as no programme.
_NOT_PROGRAMMES = {
    "commercial",
    "commercials",
    "advert",
    "advertisement",
    "promo",
    "trailer",
    "ident",
    "psa",
    "sponsorship",
}
# Headers or values that mark a row as one that does not count. The ratings of a cancelled show still do.
_WITHDRAWN = {"cancelled", "canceled", "deleted", "preempted", "pre-empted", "inactive", "void", "expired"}
_CHANNELS = {"channel", "network", "station", "canal", "chaine", "sender", "zender", "kanal"}
_PARTS_OF_A_SEASON = {"month", "months", "period"}  # they limit a row even if every row has the same one
_FREE_TEXT = {"notes", "note", "comments", "comment", "episode", "episodetitle", "title"}
_DATED = {"date", "weeks", "first_day", "last_day"}


class UnusedColumns:
    def __init__(self, table: Table, kind: Kind, choices: Choices, cells: Cells, used: Collection[str]) -> None:
        self.table, self.kind, self.choices, self.cells, self.used = table, kind, choices, cells, used
        self.questions: list[Question] = []
        self.notices: list[str] = []
        self.picking: list[str] = []  # the headers by which rows were picked
        self.units: list[str] = []  # as a title would state them
        self.filters: dict[str, list[str]] = {}  # header -> the values that its rows can be picked by

    def check(self, given: Collection[str]) -> None:
        """Drops the rows that the choices filter out, and asks about the other columns. Raises SheetError.

        `given` are the fields that have values.
        """
        chosen = {self._filter(header, wanted) for header, wanted in self.choices.filters.items()}
        for at, header in enumerate(self.table.headers):
            key = header_key(header)
            if at in chosen or (header in self.used and key not in _CHANNELS):
                continue
            values = dict.fromkeys(self.cells.columns[at])
            if key in ("unit", "units", "scale") and len(values) == 1 and is_unit(unit := text_of(*values)):
                self.units.append(f"({unit})")
            elif key in _CHANNELS:
                if len(values) > 1:
                    self._note_channels(at)
            elif not self._asks_for_field(at, given) and self._changes_meaning(key, values, given):
                self._ask_for_rows(at)

    def _values(self, at: int) -> list[str]:
        spellings = {name_key(text_of(cell)): text_of(cell) for cell in dict.fromkeys(self.cells.columns[at])}
        return list(spellings.values())

    def _filter(self, header: str, wanted: Sequence[str]) -> int | None:
        at = column_headed(self.table, header)
        if at is None:
            if wanted:
                raise SheetError(f"Rows cannot be picked by {quoted(header)}: no column has that header.")
            return None
        header = self.table.headers[at]
        self.filters[header] = list(dict.fromkeys([*wanted, *self._values(at)[:MOST_VALUES]]))
        if wanted:
            keys, column = set(map(name_key, wanted)), self.cells.columns[at]
            is_wanted = {cell: name_key(text_of(cell)) in keys for cell in set(column)}
            if column and not any(is_wanted.values()):
                self._ask_for_rows(at, f"No row has {quoted(wanted[0])} in column {quoted(header)}.")
                return at
            self.cells.keep([is_wanted[cell] for cell in column])
            self.picking.append(header)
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
        if is_qualifier(key, self.kind):
            if key in {*_PARTS_OF_A_SEASON, "year", "season"} and not _DATED.isdisjoint(given):
                return False
            return len(words - {""}) > (0 if key in _PARTS_OF_A_SEASON else 1)
        is_withdrawn = self.kind.name != "ratings" and (key == "active" or not _WITHDRAWN.isdisjoint({key, *words}))
        return len(words) > 1 and (is_withdrawn or not _NOT_PROGRAMMES.isdisjoint(words))

    def _ask_for_rows(self, at: int, reason: str = "") -> None:
        header = self.table.headers[at]
        reason = reason or f"Column {quoted(header)} is not used, but may change what a row means."
        answers = {value: value or "Blank" for value in self._values(at)[:MOST_VALUES]}
        answers[ALL_ROWS] = "All rows: it makes no difference"
        self.questions.append(Question("filters", f"{reason} Which rows are to be read?", answers, field=header))

    def _note_channels(self, at: int) -> None:
        """Offers a pick of channels. If they are not read, a title is one show, as suits a film but not the news."""
        header, channels = self.table.headers[at], defaultdict(set)
        self.filters[header] = self._values(at)[:MOST_VALUES]
        for show, channel in dict.fromkeys(
            zip(self.cells.by_field.get("show", ()), self.cells.columns[at], strict=False)
        ):
            channels[text_of(show)].add(channel)
        shared = [show for show, own in channels.items() if show and len(own) > 1]
        if shared and header not in self.used:
            self.notices.append(
                f"Titles on more than one channel count as one show each: {len(shared):,}, such as "
                f"{quoted(shared[0])}. To keep channels apart, read only some rows of column {quoted(header)}."
            )
