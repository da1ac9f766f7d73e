"""Reads numbers. A column's cells together tell whether a point or a comma marks the decimals."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from sheets.cells import Cell, figure_of
from spelling.names import without_accents

OTHER_MARK = {".": ",", ",": "."}
SCALE_NAMES = {1: "as written", 1_000: "in thousands", 1_000_000: "in millions"}

_CURRENCY = r"(?:(?:us|ca|au|nz|[acr])?\$|[€£₺¥₹]|usd|eur|gbp|try|tl|jpy|cny|inr|cad|aud|chf)"
_THOUSANDS = r"k|thousands?|milliers?|miles|tsd|tausend|duizend(?:tallen)?|bin|migliaia"
_MILLIONS = r"mm?|mn|mil|mill|mio|mln|millions?|millones|millionen|miljoen(?:en)?|milyon|milioni"
_NUMBER = re.compile(
    rf"[~≈]?(?P<sign>[-+]?) ?{_CURRENCY}? ?(?P<percent_first>%?)(?P<late_sign>-?)"
    r"(?P<digits>[0-9]{1,3}(?:[ '][0-9]{3})+(?:[.,][0-9]+)?|[.,]?[0-9][0-9.,]{0,400})(?P<exponent>e[-+]?[0-9]{1,2})?"
    rf" ?(?:(?P<thousands>{_THOUSANDS})|(?P<millions>{_MILLIONS})|(?P<percent>%))?\.? ?(?:{_CURRENCY}|viewers)?"
)
_WITH_DECIMAL_MARK = {
    mark: re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}][0-9]{{2,3}})*[{other}][0-9]{{3}})(?:[{mark}][0-9]*)?")
    for mark, other in OTHER_MARK.items()
}
_UNIT = (
    rf"(?:(?P<millions>{_MILLIONS}|x? ?1?[ ,.']?000[ ,.']?000s?)"
    rf"|(?P<thousands>{_THOUSANDS}|x? ?1?[ ,.']?000'?s?))"
)
_UNIT_AS_WORD = re.compile(rf"(?<![a-z0-9]){_UNIT}(?![a-z0-9]| ?[0-9])")
_UNIT_SET_APART = re.compile(rf"(?:[(\[] ?{_CURRENCY}? ?|\b(?:in|en) ){_UNIT}(?![a-z0-9]| ?[0-9])[^()\[\]]*[)\]]?")


class Written(NamedTuple):
    """A number taken apart, before it is known what its marks mean."""

    digits: str
    factor: Decimal  # its sign and exponent
    scale: int | None  # as in "1.2m"
    is_percent: bool

    @property
    def marks(self) -> list[str]:
        """The decimal marks with which it is a number."""
        return [mark for mark, pattern in _WITH_DECIMAL_MARK.items() if pattern.fullmatch(self.digits)]

    @property
    def is_ambiguous(self) -> bool:
        return not self.digits.isdigit() and len(self.marks) == 2

    def value(self, decimal_mark: str, scale: float = 1) -> float:
        marks = self.marks
        if not marks or (decimal_mark and decimal_mark not in marks):
            raise ValueError("has points or commas that do not fit the rest of the column" if marks else NOT_A_NUMBER)
        mark = decimal_mark or marks[0]
        plain = self.digits.replace(OTHER_MARK[mark], "").replace(mark, ".")
        return float(Decimal(plain) * self.factor * Decimal(repr(self.scale or scale)))


NOT_A_NUMBER = "is not a number"


def take_apart(text: str) -> Written | None:
    if text.isascii() and text.isdigit() and len(text) < 40:
        return Written(text, Decimal(1), None, False)
    match = _NUMBER.fullmatch(figure_of(text))
    if not match:
        return None
    sign = "-" if "-" in (match["sign"], match["late_sign"]) else ""
    scale = 1_000 if match["thousands"] else 1_000_000 if match["millions"] else None
    digits = match["digits"].replace(" ", "").replace("'", "")
    is_percent = bool(match["percent"] or match["percent_first"])
    written = Written(digits, Decimal(f"{sign}1{match['exponent'] or ''}"), scale, is_percent)
    if written.is_ambiguous and (is_percent or match["exponent"] or scale == 1_000_000 or digits != match["digits"]):
        return written._replace(digits=digits.replace(",", ".") + "0")  # here the mark can only be a decimal one
    return written


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool((written := take_apart(cell)) and written.marks)


def read_number(cell: Cell, decimal_mark: str = "", scale: float = 1, *, percent: bool = False) -> float:
    """Raises ValueError with the reason. `percent` allows a percent sign, and 5% is then 5."""
    if not isinstance(cell, str):
        if not math.isfinite(cell):
            raise ValueError(NOT_A_NUMBER)
        return cell if scale == 1 else float(Decimal(repr(cell)) * Decimal(repr(scale)))
    written = take_apart(cell)
    if written is None:
        raise ValueError(NOT_A_NUMBER)
    if written.is_percent and not percent:
        raise ValueError("is a percentage, where a plain number is needed")
    stands_alone = written.is_percent or written.scale or written.factor not in (1, -1)
    return written.value("" if stands_alone and not written.is_ambiguous else decimal_mark, scale)


def read_alone(text: str, *, large: bool = False) -> float:
    """A number with no column to tell what its marks mean. Raises ValueError. 5% is 5.

    "1,250" and "1.250" are thousands where the number is `large` (money, viewers), and decimals elsewhere.
    """
    written = take_apart(text)
    if written is None or (written.scale and not large):
        raise ValueError(NOT_A_NUMBER)
    if not written.is_ambiguous:
        return written.value("")
    mark = "," if "," in written.digits else "."
    return written.value(OTHER_MARK[mark] if large and not written.scale else mark)


class Marks(NamedTuple):
    decimal: str  # "" if the column does not tell
    ambiguous: list[str]  # cells such as "1,250", whose value hangs on it
    has_hundreds: bool  # some cell is a plain whole number of three digits


def find_marks(cells: Iterable[Cell]) -> Marks:
    votes: Counter[str] = Counter()
    ambiguous, has_hundreds = [], False
    for cell in cells:
        if not isinstance(cell, str):
            continue
        if cell.isdigit():
            has_hundreds |= len(cell) == 3
        elif (written := take_apart(cell)) and not written.is_percent:
            if written.is_ambiguous:
                ambiguous.append(cell)
            elif len(marks := written.marks) == 1:
                votes[marks[0]] += 1
    # A slip of the finger in one cell is that row's error, and does not put the whole column in doubt.
    decimal = next((mark for mark, count in votes.items() if count >= 0.9 * votes.total()), "")
    return Marks(decimal, ambiguous, has_hundreds)


def split_unit(text: str, *, set_apart: bool = False) -> tuple[str, int | None]:
    """A header without its "(000)" or "in millions", and that scale. A bare "million" in a title is no unit."""
    plain = without_accents(text).lower().replace("’", "'")
    match = _UNIT_SET_APART.search(plain) or (None if set_apart else _UNIT_AS_WORD.search(plain))
    if not match:
        return text, None
    source = text if len(plain) == len(text) else plain
    rest = f"{source[: match.start()]} {source[match.end() :]}"
    return " ".join(rest.split()).strip(" ,"), 1_000_000 if match["millions"] else 1_000
