"""Errors and questions that reading a file can raise. Every message is for the user."""

from collections.abc import Mapping
from typing import NamedTuple

LONGEST_QUOTE = 60
NO_COLUMN = "[no column]"  # an answer about a field's column
ALL_ROWS = "[all rows]"  # an answer about which rows to read


class SheetError(Exception):
    """The file cannot be read at all."""


class Question(Exception):
    """The file can be read in more than one way. `choice` names the field of `Choices` that settles it.

    `field` is the key that it needs there: a field's name in the mapping, or a header in the filters.
    """

    def __init__(self, choice: str, text: str, answers: Mapping[str, str], *, field: str = "") -> None:
        super().__init__(text)
        self.choice, self.text, self.field = choice, text, field
        self.answers = dict(answers)  # value -> what it means


class RowError(NamedTuple):
    row: int  # as a spreadsheet numbers it
    column: str
    value: str
    reason: str  # continues a sentence that starts with the value

    def __str__(self) -> str:
        subject = quoted(self.value) if self.value else "the cell"
        return f"Row {self.row}, column {quoted(self.column)}: {subject} {self.reason}."


def row_list(rows: list[int], most: int = 8) -> str:
    """Such as "rows 2, 5 and 9"."""
    numbers = [str(row) for row in dict.fromkeys(rows)]
    if len(numbers) > most:
        return f"rows {', '.join(numbers[:most])} and {len(numbers) - most:,} more"
    return f"row {numbers[0]}" if len(numbers) == 1 else f"rows {', '.join(numbers[:-1])} and {numbers[-1]}"


def quoted(text: str) -> str:
    text = " ".join(text.split())
    return f'"{text[:LONGEST_QUOTE]}…"' if len(text) > LONGEST_QUOTE else f'"{text}"'
