"""What a workbook says about a sheet besides its values: merged and hidden cells, and the date system."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class SheetLayout:
    """Rows and columns count from 0."""

    merged: list[list[int]] = field(default_factory=list)  # top, left, bottom and right, all inclusive
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    is_1904: bool = False  # its day numbers count from 1904, not 1900
    lacks_formats: bool = False  # it was too large for its number formats to be read
