"""Cleans a cell's text of stray spaces, invisible characters and footnote marks."""

import re
import unicodedata
from datetime import date, time
from decimal import Decimal

from spelling import names

# A workbook's numbers are floats. Its dates, times and percentages become text that can be read in one way only.
Cell = str | float
Value = str | float | Decimal | date | time | None  # what can be written to a cell

# Starts a workbook's formula that has no saved value. The invisible character tells it from text such as "=1+1".
UNCALCULATED = "\u2060="

_ERROR = re.compile(r"#(?:REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!?|#{3,})")
_ESCAPED = re.compile(r"_x(00[01][0-9A-F]|0020)_")  # how xlsx stores a control character, and some programs a space
_FOOTNOTES_OF_NAMES = re.compile(r"(?:\s*(?:\[(?:\d{1,3}|[a-z]|note \d+)\]|[†‡]|(?<![*\s])\*))+$")
_FOOTNOTES_OF_FIGURES = re.compile(r"\[[^\[\]]{1,20}\]|[*†‡§⁰¹²³⁴-⁹]|(?<=\d)\s*\((?:[a-z]|\d{1,2}|est\.?)\)$")
_UNKNOWN = re.compile(
    r"[-?.]*|#?n[./]? ?[ad]\.?|tb[dac]|s/d|null|none|nan|unknown|no data|not available|pending|missing"
)


def text_of(cell: Cell) -> str:
    """On one line."""
    return " ".join(lines_of(cell).split())


def lines_of(cell: Cell) -> str:
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    unescaped = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), cell) if "_x" in cell else cell
    text = names.visible(unescaped)
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()


def name_of(cell: Cell) -> str:
    text = text_of(cell)
    return _FOOTNOTES_OF_NAMES.sub("", text) or text if len(text) < 1000 else text


def name_key(name: str) -> str:
    """The key of a name in a spreadsheet, where it may carry a footnote mark."""
    return names.name_key(name_of(name))


def figure_of(cell: Cell) -> str:
    """The text of a number, date or time: in lower case, with plain digits and dashes, and no footnote marks."""
    text = _FOOTNOTES_OF_FIGURES.sub("", text_of(cell).lower())
    return unicodedata.normalize("NFKC", text).translate(names.PLAIN_PUNCTUATION).strip()


def is_unknown(cell: Cell) -> bool:
    """Blank, N/A, TBD and their like."""
    return isinstance(cell, str) and not cell.isdigit() and _UNKNOWN.fullmatch(figure_of(cell)) is not None


def check_calculated(cell: Cell, *, may_be_unknown: bool) -> None:
    """Raises ValueError for a formula that gave no value, which must not pass for a blank or a name."""
    if not isinstance(cell, str):
        return
    if cell.startswith(UNCALCULATED):
        raise ValueError("is a formula with no saved value. Open the workbook in Excel, and save it")
    if cell[:1] == "#" and (_ERROR.fullmatch(cell) or (cell == "#N/A" and not may_be_unknown)):
        raise ValueError("is a spreadsheet's error. Correct the formula, or empty the cell")
