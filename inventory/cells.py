"""A table of typed numbers. A rate card has thousands, which a Django form would take seconds to render."""

from dataclasses import dataclass

from django.utils.html import format_html

from core import formats
from core.numbers import read_number, write_number
from core.stale import Edit

LARGEST = 1e12


def read_amount(text: str) -> float:
    """Viewers, money or seconds. Raises ValueError with words for the person who typed it."""
    try:
        value = read_number(text, large=True)
    except ValueError:
        raise ValueError(f"“{text[:30]}” is not a number.") from None
    if "%" in text:
        raise ValueError("Type an amount, not a percentage.")
    if value < 0:
        raise ValueError("This cannot be negative.")
    if value > LARGEST:
        raise ValueError(f"This must be at most {LARGEST:,.0f}.")
    return value


@dataclass
class Cell:
    """Blank means that the `inherited` value applies."""

    name: str
    label: str
    text: str
    inherited: float | None
    editable: bool
    value: float | None = None
    error: str = ""

    def __str__(self) -> str:
        inherited = "" if self.inherited is None else formats.number(self.inherited, 2)
        if not self.editable:
            return self.text or inherited or formats.BLANK
        return format_html(
            '<input name="{}" value="{}" placeholder="{}" aria-label="{}" inputmode="decimal" autocomplete="off"{}>',
            self.name,
            self.text,
            inherited,
            self.label,
            format_html(' aria-invalid="true" title="{}"', self.error) if self.error else "",
        )

    @property
    def overrides(self) -> bool:
        return bool(self.text)

    def read(self) -> None:
        try:
            self.value = read_amount(self.text) if self.text else None
        except ValueError as error:
            self.error = str(error)


class Cells:
    """A cell that was not posted keeps its stored value."""

    def __init__(self, edit: Edit, *, editable: bool = True) -> None:
        self.edit = edit
        self.editable = editable
        self._cells: list[Cell] = []

    def amount(
        self, name: str, label: str, stored: float | None, inherited: float | None = None, *, locked: bool = False
    ) -> Cell:
        cell = self._add(name, label, stored, inherited, locked)
        cell.read()
        return cell

    def audience(
        self,
        name: str,
        label: str,
        stored: list[float] | None,
        inherited: list[float] | None = None,
        *,
        locked: bool = False,
    ) -> tuple[Cell, Cell]:
        """A mean and its deviation. The deviation may be a percentage, and either may be left to be inherited."""
        own, usual = stored or (None, None), inherited or (None, None)
        mean = self.amount(f"{name}-mean", f"{label} audience", own[0], usual[0], locked=locked)
        sd = self._add(f"{name}-sd", f"{label} deviation", own[1], usual[1], locked)
        if mean.error or not (mean.text or sd.text):
            return mean, sd
        if mean.value is None:
            mean.value = mean.inherited
        if mean.value is None:
            mean.error = "Type the audience that this deviation belongs to."
        elif sd.text.endswith("%"):
            _read_share(sd, mean.value)
        elif sd.text:
            sd.read()
        elif inherited and inherited[0]:
            sd.value = round(mean.value * inherited[1] / inherited[0], 2)
        else:
            sd.error = "Type a deviation, in viewers or such as 12%."
        return mean, sd

    def _add(self, name: str, label: str, stored: float | None, inherited: float | None, locked: bool) -> Cell:
        text = "" if stored is None else write_number(stored, large=True)
        if self.editable and not locked:
            text = self.edit.merge(name, label, text)
        cell = Cell(name, label, text, inherited, self.editable and not locked)
        self._cells.append(cell)
        return cell

    @property
    def faulty(self) -> list[Cell]:
        return [cell for cell in self._cells if cell.error] if self.edit.posted is not None else []

    def is_valid(self) -> bool:
        return self.edit.posted is not None and not self.faulty


def _read_share(cell: Cell, whole: float) -> None:
    try:
        percent = read_number(cell.text)
    except ValueError:
        percent = -1
    if 0 <= percent <= 100:
        cell.value = round(whole * percent / 100, 2)
    else:
        cell.error = f"“{cell.text[:30]}” is not a percentage from 0 to 100."


def estimate_in(pair: tuple[Cell, Cell]) -> tuple[float, float] | None:
    mean, sd = pair
    return None if mean.value is None or sd.value is None else (mean.value, sd.value)
