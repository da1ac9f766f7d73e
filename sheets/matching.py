"""Finds the column of each field by its header, and asks where a header is not enough."""

import re

from sheets import dates
from sheets.cells import Cell, name_key, text_of
from sheets.demographics import find_demographic, standard_name
from sheets.errors import NO_COLUMN, Question, quoted
from sheets.fields import Choices, Field, Kind
from sheets.headers import Table, header_key, header_words, is_unit, synonyms
from sheets.numbers import is_number
from spelling.names import without_accents

OTHER_MEASURES = {
    *("share", "shr", "rating", "rtg", "tvr", "grp", "reach", "peak", "cpm", "cpp", "cpt"),
    *("rank", "ranking", "id", "index", "change", "growth", "percent", "votes"),
}
# Words that mark a figure as worked out from the real one, or as that of another time.
_DERIVED = {
    *("ln", "log", "log10", "log1p", "sqrt", "squared", "z", "zscore", "norm", "normalized", "normalised", "scaled"),
    *("lag", "lagged", "diff", "difference", "delta", "residual", "ratio", "pct", "rolling", "moving", "cumulative"),
    *("prev", "previous", "prior", "last", "old", "ly", "yoy"),
}
# Words that mark a name or a date as that of something other than the airing.
_UNRELATED = {
    *("type", "genre", "category", "class", "code", "id", "status", "format", "language", "origin"),
    *("channel", "network", "station", "client", "advertiser", "product", "host", "director", "file"),
    *("lead", "prev", "previous", "next", "competing", "created", "updated", "modified", "export", "exported"),
}
_TITLE_WORDS = ("title", "show", "programme", "program")


def match_columns(table: Table, kind: Kind, choices: Choices) -> tuple[dict[str, int], list[Question]]:
    """Each field's column, where it has one, and a question for each field whose column is in doubt."""
    matched: dict[str, int] = {}
    questions = []
    for name, header in choices.mapping.items():
        if header and (column := column_headed(table, header)) is not None:
            matched[name] = column
        elif header:
            questions.append(which_column(table, kind.field(name), f"No column is headed {quoted(header)}."))
    settled = set(choices.mapping)
    for search in (_equal, _containing):
        for field in kind.fields:
            if field.name in settled:
                continue
            found = search(table, field, [each for each in range(len(table.headers)) if each not in matched.values()])
            if len(found) == 1 and (search is _equal or _is_sure(table, field, found[0])):
                matched[field.name] = found[0]
            elif found and not choices.fixed.get(field.name):
                listed = " and ".join(quoted(table.headers[column]) for column in found[:4])
                doubt = ", which may hold something else" if len(found) == 1 else ""
                questions.append(which_column(table, field, f"The file has {listed}{doubt}."))
            settled |= {field.name} if found else set()
    units = [column for column, header in enumerate(table.headers) if is_unit(header)]
    if kind.measure == "viewers" and "viewers" not in settled and len(units) == 1:  # a column headed only "000s"
        matched["viewers"] = units[0]
    return matched, questions


def which_column(table: Table, field: Field, reason: str, *, is_needed: bool = False) -> Question:
    text = f"{reason} Which column holds the {field.name.replace('_', ' ')}?"
    none = {} if field.required or is_needed else {NO_COLUMN: "None of them"}
    return Question("mapping", text, {header: header for header in table.headers} | none, field=field.name)


def column_headed(table: Table, wanted: str) -> int | None:
    for spelling in (text_of, name_key, header_key):
        found = [column for column, header in enumerate(table.headers) if spelling(header) == spelling(wanted)]
        if len(found) == 1:
            return found[0]
    return None


def is_qualifier(header: str, kind: Kind) -> bool:
    return header_key(header) in filter(None, map(header_key, kind.qualifiers.split(",")))


def is_derived(header: str) -> bool:
    return not _DERIVED.isdisjoint(_all_words(header))


def _all_words(header: str) -> list[str]:
    """Those in brackets too."""
    return re.findall(r"[a-z0-9]+", without_accents(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200])).lower())


def _equal(table: Table, field: Field, free: list[int]) -> list[int]:
    for synonym in synonyms(field):
        found = [column for column in free if header_key(table.headers[column]) == synonym]
        if field.resembles is is_number:  # "Audience" may head the demographics, and "Audience (share)" is no audience
            found = [column for column in found if not _holds_something_else(table, field, column)]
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


def _holds_something_else(table: Table, field: Field, column: int) -> bool:
    header = table.headers[column]
    words = _all_words(header)
    if OTHER_MEASURES.intersection(words) or "per thousand" in " ".join(words) or table.mostly(column, _is_demographic):
        return True
    return is_derived(header) if field.resembles is is_number else not _UNRELATED.isdisjoint(words)


def _containing(table: Table, field: Field, free: list[int]) -> list[int]:
    """Such as "U.S. viewers" or "Original air date", if the cells look right too."""
    if field.resembles is None:
        return []
    found = [
        column
        for column in free
        if not set(synonyms(field)).isdisjoint(header_words(table.headers[column]))
        and not _holds_something_else(table, field, column)
        and "%" not in table.headers[column]
        and table.mostly(column, field.resembles)
    ]
    return [column for column in found if _is_sure(table, field, column)] or found


def _is_sure(table: Table, field: Field, column: int) -> bool:
    """Whether the header's other words are known to leave its meaning as it is."""
    words = header_words(table.headers[column])
    if field.name == "show" and words[-1] in _TITLE_WORDS and "episode" not in words:
        return True
    if field.name == "date" and field.required:  # the only dates in the file can be nothing else
        others = (each for each in range(len(table.headers)) if each != column)
        if not any(table.mostly(each, dates.is_written_date) for each in others):
            return True
    known = set(_all_words(field.label)) | set(re.findall(r"\w+", f"{field.name} {field.synonyms} {field.modifiers}"))
    rest = header_words(" ".join(find_demographic(table.headers[column])[1])) if field.name == "viewers" else words
    return all(word in known or word.isdigit() or word == "#" for word in min(words, rest, key=len))
