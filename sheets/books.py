"""Opens a file as rows of cells. Its format is told from its bytes, not from its name."""

import json
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path

from sheets import limits
from sheets.cells import Cell
from sheets.encodings import decode
from sheets.errors import SheetError
from sheets.text_files import split_text
from sheets.workbook_layout import SheetLayout
from sheets.workbooks import is_workbook, read_workbook

Rows = list[list[Cell]]


@dataclass(frozen=True)
class Book:
    name: str  # the file's, without its extension
    sheets: dict[str, Rows]  # a CSV file has one, named ""
    separator: str = ""  # of a CSV file
    notice: str = ""
    layouts: dict[str, SheetLayout] = field(default_factory=dict)  # of a workbook's sheets


def dump_workbook(book: Book) -> bytes:
    """As JSON, which `load_workbook` opens much faster than the file."""
    layouts = {name: asdict(layout) for name, layout in book.layouts.items()}
    return json.dumps({"sheets": book.sheets, "layouts": layouts}).encode()


def load_workbook(content: bytes, file_name: str) -> Book:
    """Raises SheetError."""
    stored = json.loads(content)
    if isinstance(stored.get("refusal"), str):
        raise SheetError(stored["refusal"])
    if not isinstance(stored.get("sheets"), dict):  # an upload that an earlier version stored has only the sheets
        stored = {"sheets": stored, "layouts": {}}
    layouts = {name: SheetLayout(**layout) for name, layout in stored["layouts"].items()}
    return Book(Path(file_name).stem, stored["sheets"], layouts=layouts)


def open_book(data: bytes, file_name: str, *, encoding: str = "") -> Book:
    """Raises SheetError."""
    limits.check_bytes(len(data))
    if is_workbook(data):
        book = load_workbook(read_workbook(data), file_name)
    elif data.startswith(b"%PDF"):
        raise SheetError("This is a PDF file. Ask for the spreadsheet that it was printed from.")
    else:
        text, notice = decode(data, encoding)
        if re.match(r"\s*<(!doctype|html|table|\?xml)", text, re.IGNORECASE):
            raise SheetError("This is a web page or an XML file. Open it in Excel, and save it as xlsx or CSV.")
        rows, separator = split_text(text)
        book = Book(Path(file_name).stem, {"": rows} if rows else {}, separator, notice)
    if not book.sheets:
        raise SheetError("The file is empty.")
    return book


def open_path(path: Path, *, encoding: str = "") -> Book:
    try:
        limits.check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(limits.MOST_BYTES + 1)  # a pipe has no size to check first
    except OSError as error:
        raise SheetError(f"The file cannot be opened: {error.strerror}.") from None
    if len(data) > limits.MOST_BYTES:
        raise SheetError(f"The file is larger than the limit of {limits.MOST_BYTES / 1e6:,.0f} MB.")
    return open_book(data, path.name, encoding=encoding)
