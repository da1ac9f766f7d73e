"""What can stand between a file and its values. Every message is for the user."""

from collections.abc import Mapping
from typing import NamedTuple

LONGEST_QUOTE = 60


class SheetError(Exception):
    """The file cannot be read at all."""


class Question(Exception):
    """The file can be read in more than one way. `choice` names the field of `Choices` that settles it."""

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


def quoted(text: str) -> str:
    text = " ".join(text.split())
    return f'"{text[:LONGEST_QUOTE]}…"' if len(text) > LONGEST_QUOTE else f'"{text}"'
