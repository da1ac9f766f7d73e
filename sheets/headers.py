"""Finds a sheet's header row."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice, zip_longest

from sheets.books import Rows
from sheets.cells import Cell, is_unknown, name_of, text_of
from sheets.demographics import standard_name
from sheets.fields import Choices, Field, Kind
from sheets.numbers import is_number, split_unit
from spelling.names import without_accents

ROWS_SEARCHED = 50
ROWS_SAMPLED = 200


@dataclass(frozen=True)
class Table:
    title: str  # the text above the header
    headers: list[str]  # no two alike
    header_cells: list[Cell]
    rows: Rows  # all of the sheet's
    start: int  # where the data starts

    def sample(self, column: int) -> list[Cell]:
        """The column's first known values."""
        cells = (row[column] for row in islice(self.rows, self.start, self.start + 50_000) if column < len(row))
        return list(islice((cell for cell in cells if cell != "" and not is_unknown(cell)), ROWS_SAMPLED))

    def mostly(self, column: int, test: Callable[[Cell], bool]) -> bool:
        cells = self.sample(column)
        return sum(map(test, cells)) > len(cells) / 2


def column_letter(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + last)


@lru_cache(maxsize=10_000)
def header_words(header: str) -> tuple[str, ...]:
    """Without case, accents, units and whatever stands in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name_of(header[:200]))
    bare = re.sub(r"\(.*?\)|\[.*?\]", " ", spaced).strip() or spaced
    return tuple(re.findall(r"[^\W_]+|[%#]", without_accents(split_unit(bare)[0]).casefold()))


def header_key(header: str) -> str:
    return "".join(header_words(header))


@cache
def synonyms(field: Field) -> list[str]:
    """The header keys that name the field, the surest first."""
    return list(dict.fromkeys(filter(None, map(header_key, [field.name, field.label, *field.synonyms.split(",")]))))


def find_table(rows: Rows, kind: Kind, choices: Choices) -> Table:
    known = {key for field in kind.fields for key in synonyms(field)} | set(map(header_key, choices.mapping.values()))
    known.discard("")

    def recognised(cells: Sequence[str]) -> int:
        return len(known.intersection(map(header_key, cells)))

    top = [[text_of(cell) for cell in row] for row in rows[:ROWS_SEARCHED]]
    widths = [len(list(filter(None, row))) for row in top]
    # A line such as "Show: News" above the table has a known word too, but is narrower than the table.
    wide = [number for number, width in enumerate(widths) if 2 * width > max(widths)] or [0]
    at = max(range(len(top)), key=lambda number: (recognised(top[number]) + (number in wide), widths[number], -number))
    if not recognised(top[at]):
        at = wide[0]
    headers, first, start = top[at], at, at + 1
    if at and _is_grouped(top[at - 1], headers):
        headers, first = _joined(_spread(top[at - 1], headers), headers), at - 1
    elif start < len(top) and _lists_demographics(top[start]):
        headers, start = _joined(_spread(headers, top[start]), top[start]), start + 1
    elif at and recognised(joined := _joined(top[at - 1], headers)) > recognised(headers):
        headers, first = joined, at - 1
    elif start < len(top) and _continues_header(top[start]):
        joined = _joined(headers, [f"({cell})" if is_unit(cell) else cell for cell in top[start]])
        if _states_units(top[start]) or recognised(joined) > recognised(headers):
            headers, start = joined, start + 1
    title = " ".join(cell for row in top[:first] for cell in row if cell)
    return Table(title, _distinct(headers), rows[at], rows, start)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    return [f"{one} {other}".strip() for one, other in zip_longest(upper, lower, fillvalue="")]


def _is_grouped(upper: list[str], lower: list[str]) -> bool:
    """Whether headers that repeat are told apart by the merged cells above them."""
    named = list(filter(None, lower))
    return len(set(named)) < len(named) and len(list(filter(None, upper))) > 1


def _lists_demographics(cells: list[str]) -> bool:
    named = list(filter(None, cells))
    return len(named) > 1 and all(standard_name(cell) and not is_number(cell) for cell in named)


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """A merged cell has its text in its first column only."""
    spread: list[str] = []
    for one, other in zip_longest(upper, lower, fillvalue=""):
        spread.append(one or (spread[-1] if spread and other else ""))
    return spread


def is_unit(cell: str) -> bool:
    rest, scale = split_unit(cell)
    return scale is not None and set(header_words(rest)) <= {"in", "en", "viewers", "of"}


def _states_units(cells: list[str]) -> bool:
    """A lone "M" beside other words is a Monday, not millions."""
    return any(
        is_unit(cell) and (len(cell.strip("-._")) > 1 or all(map(is_unit, filter(None, cells)))) for cell in cells
    )


def _continues_header(cells: list[str]) -> bool:
    return any(cells) and all(is_unit(cell) or not re.search(r"\d", cell) for cell in cells)


def _distinct(headers: list[str]) -> list[str]:
    return [
        header if header and header not in headers[:column] else f"{header} [column {column_letter(column)}]".strip()
        for column, header in enumerate(headers)
    ]
