"""The types that describe a kind of file, its fields, and the options for reading one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from sheets.cells import Cell

Span = tuple[date, date]  # a first and a last day


@dataclass(frozen=True, kw_only=True)
class Choices:
    """Whatever is left empty is worked out from the file, or asked."""

    sheet: str = ""
    mapping: Mapping[str, str] = field(default_factory=dict)  # field's name -> header; "" for no column
    scale: float | None = None  # of audiences: 1000 if they are in thousands
    fixed: Mapping[str, str] = field(default_factory=dict)  # field's name -> its value, where the file lacks it
    date_order: str = ""  # a key of sheets.dates.DATE_ORDERS
    decimal_mark: str = ""
    encoding: str = ""
    clock: str = ""  # a key of sheets.times.CLOCKS
    # Header -> the values of the rows to read. With none, every row is read and the column is not asked about.
    filters: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Column:
    """The input of a column reader."""

    header: str
    cells: Sequence[Cell]  # each distinct one, blanks aside
    choices: Choices
    title: str = ""  # the text above the header
    separator: str = ""
    is_named_by_data: bool = False  # the header is a show, a week or the like
    is_1904: bool = False  # the workbook's day numbers count from 1904
    season: Span | None = None  # gives dates without a year their year


class Understood(NamedTuple):
    convert: Callable[[Cell], Any]  # None for an unknown value; raises ValueError with the reason
    how: str = ""  # such as "day first", for the preview
    notice: str = ""  # says what was assumed


ColumnReader = Callable[[Column], Understood]  # may raise Question


@dataclass(frozen=True)
class Field:
    name: str
    label: str  # its header in templates and exports
    read: ColumnReader
    synonyms: str = ""  # other headers, between commas; the earlier one wins if a file has two
    required: bool = False
    # Whether a cell could be this field's. With it, a header that only contains a synonym is a candidate.
    resembles: Callable[[Cell], bool] | None = None
    modifiers: str = ""  # words that leave such a header's meaning as it is; any other word makes it a question
    # Whether a cell is so typical of this field that an unused column of them is asked about.
    is_typical: Callable[[Cell], bool] | None = None
    # Whether a header is one of this field's values, as in a file with one column per show.
    heads_columns: Callable[[str], bool] | None = None
    dispensable: bool = False  # a column that was not chosen by hand is left out if it mostly cannot be read
    default: Any = None
    is_extra: bool = False  # `salesplan read` prints it only if the file has it


@dataclass(frozen=True)
class Kind:
    name: str
    title: str
    fields: tuple[Field, ...]
    measure: str = ""  # the field that a file may spread over one column per show, demographic, week or date
    skips_unknown: bool = False  # a row whose measure is unknown is skipped, and is no error
    unprinted: tuple[str, ...] = ()  # the fields that `salesplan read` leaves out
    needs_one_of: tuple[str, ...] = ()  # fields of which the file must have at least one
    # Headers, between commas, of columns that the kind has no field for but that tell different sorts of row apart.
    qualifiers: str = ""
    # Raises RecordFault if a row's values, each of them valid, do not go together.
    check: Callable[[Mapping[str, Any]], None] | None = None
    # Where one column tells how another is meant: amends the values and how they were understood, and gives a notice.
    # May raise Question.
    reconcile: Callable[[dict[str, list[Any]], dict[str, str]], str] | None = None

    def field(self, name: str) -> Field:
        return next(each for each in self.fields if each.name == name)


class RecordFault(ValueError):
    def __init__(self, field: str, reason: str) -> None:
        super().__init__(reason)
        self.field = field
