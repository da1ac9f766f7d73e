"""Reads numbers as people type and paste them, and writes them back.

static/requests_app/numbers.js reads by the same rules, and a browser test keeps the two in step.
"""

import re
from decimal import Decimal

LONGEST_NUMBER = 400  # characters: room for whatever `write_number` gives
_MULTIPLIERS = {"": 1, "k": 10**3, "m": 10**6}
_SPACES = re.compile(r"[\s'’]")
_NUMBER = re.compile(r"[$€£₺¥%]?(-?[.,]*[0-9][0-9.,]*)([km]?)[$€£₺¥%]?")
_GROUPED = {
    ",": re.compile(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"),
    ".": re.compile(r"-?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?"),
}
_PLAIN = re.compile(r"-?[0-9]*([.,][0-9]*)?")


def read_number(text: str, *, large: bool = False) -> float:
    """Read "3.75", "3,75", "3.75%", "1,250,000", "1.250.000,50" or "1.25m". Raises ValueError.

    "1,250" and "1.250" could be either kind of mark. They are thousands where the number is `large`
    (money, viewers) and decimals elsewhere (percentages, ads).
    """
    if len(text) > LONGEST_NUMBER:
        raise ValueError(text)
    match = _NUMBER.fullmatch(_SPACES.sub("", text).lower())
    if not match or (match[2] and not large):
        raise ValueError(text)
    digits, suffix = match.groups()
    plain = _PLAIN.fullmatch(digits)
    if not plain or (large and not suffix):
        for mark, pattern in _GROUPED.items():
            if pattern.fullmatch(digits):
                digits = digits.replace(mark, "")
                break
        else:
            if not plain:
                raise ValueError(text)
    return float(Decimal(digits.replace(",", ".")) * _MULTIPLIERS[suffix])


def write_number(value: float, *, large: bool = False) -> str:
    """The shortest text that `read_number` reads back as exactly this value."""
    text = format(Decimal(repr(float(value))).normalize(), ",f" if large else "f")
    if large and read_number(text, large=True) != value:
        return text + "0"  # 1.234 would be read as thousands
    return text
