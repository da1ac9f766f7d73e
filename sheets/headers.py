"""Finds a sheet's header row, and the column of each field."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice, zip_longest

from sheets.books import Rows
from sheets.cells import Cell, is_unknown, name_key, name_of, text_of, without_accents
from sheets.demographics import standard_name
from sheets.errors import Question, quoted
from sheets.fields import Choices, Field, Kind
from sheets.numbers import is_number, split_unit

ROWS_SEARCHED = 50
ROWS_SAMPLED = 200
OTHER_MEASURES = {
    *("share", "shr", "rating", "rtg", "tvr", "grp", "reach", "peak", "cpm", "cpp", "cpt"),
    *("rank", "ranking", "id", "index", "change", "growth", "percent", "votes"),
}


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
def _synonyms(field: Field) -> list[str]:
    return list(dict.fromkeys(filter(None, map(header_key, [field.name, field.label, *field.synonyms.split(",")]))))


def find_table(rows: Rows, kind: Kind, choices: Choices) -> Table:
    known = {key for field in kind.fields for key in _synonyms(field)} | set(map(header_key, choices.mapping.values()))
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
        joined = _joined(headers, [f"({cell})" if _is_unit(cell) else cell for cell in top[start]])
        if any(map(_is_unit, top[start])) or recognised(joined) > recognised(headers):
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


def _is_unit(cell: str) -> bool:
    rest, scale = split_unit(cell)
    return scale is not None and set(header_words(rest)) <= {"in", "en", "viewers", "of"}


def _continues_header(cells: list[str]) -> bool:
    return any(cells) and all(_is_unit(cell) or not re.search(r"\d", cell) for cell in cells)


def _distinct(headers: list[str]) -> list[str]:
    return [
        header if header and header not in headers[:column] else f"{header} [column {column_letter(column)}]".strip()
        for column, header in enumerate(headers)
    ]


def match_columns(table: Table, kind: Kind, choices: Choices) -> tuple[dict[str, int], list[Question]]:
    """Each field's column, where it has one, and a question for each field that could be in several."""
    matched: dict[str, int] = {}
    questions = []
    for name, header in choices.mapping.items():
        if header and (column := _named(table, header)) is not None:
            matched[name] = column
        elif header:
            questions.append(which_column(table, kind.field(name), f"No column is headed {quoted(header)}."))
    settled = set(choices.mapping)
    for search in (_equal, _containing):
        for field in kind.fields:
            if field.name in settled:
                continue
            found = search(table, field, [each for each in range(len(table.headers)) if each not in matched.values()])
            if len(found) == 1:
                matched[field.name] = found[0]
            elif found and not choices.fixed.get(field.name):
                listed = " and ".join(quoted(table.headers[column]) for column in found[:4])
                questions.append(which_column(table, field, f"The file has {listed}."))
            settled |= {field.name} if found else set()
    units = [column for column, header in enumerate(table.headers) if _is_unit(header)]
    if kind.measure == "viewers" and "viewers" not in settled and len(units) == 1:  # a column headed only "000s"
        matched["viewers"] = units[0]
    return matched, questions


def which_column(table: Table, field: Field, reason: str) -> Question:
    text = f"{reason} Which column holds the {field.name.replace('_', ' ')}?"
    return Question("mapping", text, {header: header for header in table.headers}, field=field.name)


def _named(table: Table, wanted: str) -> int | None:
    for spelling in (text_of, name_key, header_key):
        found = [column for column, header in enumerate(table.headers) if spelling(header) == spelling(wanted)]
        if len(found) == 1:
            return found[0]
    return None


def _equal(table: Table, field: Field, free: list[int]) -> list[int]:
    for synonym in _synonyms(field):
        found = [column for column in free if header_key(table.headers[column]) == synonym]
        if field.resembles is is_number:  # "Audience" may head the demographics, and "Audience (share)" is no audience
            found = [column for column in found if not _holds_something_else(table, column)]
        if field.name == "demographic" and synonym in ("audience", "target"):
            found = [column for column in found if table.mostly(column, _is_demographic)]
        if len(found) > 1:  # "Price" and "Price (net)", or "Viewers (000)" and "Viewers (%)"
            exact = [column for column in found if table.headers[column] == field.label]
            plain = [column for column in found if "%" not in table.headers[column]]
            repeated = any("[column " in table.headers[column] for column in found)
            found = (exact if not repeated else []) or plain or found
        if found and not (field.resembles is is_number and "%" in table.headers[found[0]]):
            return found
    return []


def _is_demographic(cell: Cell) -> bool:
    return not is_number(cell) and standard_name(text_of(cell)) is not None


def _holds_something_else(table: Table, column: int) -> bool:
    words = re.findall(r"[a-z]+", table.headers[column].lower())
    is_per_viewer = "per thousand" in " ".join(words)
    return is_per_viewer or bool(OTHER_MEASURES.intersection(words)) or table.mostly(column, _is_demographic)


def _containing(table: Table, field: Field, free: list[int]) -> list[int]:
    """Such as "U.S. viewers" or "Original air date", if the cells look right too."""
    if field.resembles is None:
        return []
    for synonym in _synonyms(field):
        found = [
            column
            for column in free
            if synonym in header_words(table.headers[column])
            and not _holds_something_else(table, column)
            and "%" not in table.headers[column]
            and table.mostly(column, field.resembles)
        ]
        if found:
            return found
    return []
