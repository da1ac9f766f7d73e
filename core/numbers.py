"""Reads numbers as people type and paste them, and writes them back.

static/requests_app/numbers.js reads by the same rules, and a browser test keeps the two in step.
"""

import re
from collections.abc import Iterable
from decimal import Decimal

from sheets.numbers import read_alone

LONGEST_NUMBER = 400  # characters: room for whatever `write_number` gives
_SPACES = re.compile(r"[\s'’]")
# A cell may also hold footnote marks, words, exponents and groups of two digits. In a form, those are slips.
_TYPED = re.compile(r"(?!.*[.,][0-9]{2}[.,])[$€£₺¥%]?-?[0-9.,]+[km]?[$€£₺¥%]?")


def read_number(text: str, *, large: bool = False) -> float:
    """Read "3.75", "3,75", "3.75%", "1,250,000", "1.250.000,50" or "1.25m" by `read_alone`. Raises ValueError."""
    if len(text) > LONGEST_NUMBER or not _TYPED.fullmatch(compact := _SPACES.sub("", text).lower()):
        raise ValueError(text)
    return read_alone(compact.strip("$€£₺¥%"), large=large)


def write_number(value: float, *, large: bool = False) -> str:
    """The shortest text that `read_number` reads back as exactly this value."""
    text = format(Decimal(repr(float(value))).normalize(), ",f" if large else "f")
    if large and read_number(text, large=True) != value:
        return text + "0"  # 1.234 would be read as thousands
    return text


def read_ids(texts: Iterable[str]) -> list[int]:
    """Those of a form's or a query's values that can be a row's id."""
    return [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 19]
