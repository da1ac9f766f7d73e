"""Finds in an xlsx file what the streaming readers leave out: merged and hidden cells, and formulas without a value.

The sheets are searched as bytes, since parsing a long one a second time would double the time of its import.
"""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple

from defusedxml.ElementTree import fromstring  # type: ignore[import-untyped]
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from sheets import limits
from sheets.cells import UNCALCULATED
from sheets.workbook_layout import SheetLayout

_TRUE = ("1", "true")
_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*["']([^"']*)["']""")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b[^<>]*>([^<]*)")
_VALUE = re.compile(rb"<(?:\w+:)?[vt](?: [^<>]*)?>([^<]+)")
_CELL = re.compile(rb"<(?:\w+:)?c( [^<>]*[^/<>])>((?:<(?:\w+:)?f\b[^<>]*>[^<]*(?:</[\w:]*f>)?)?\s*(?:<[^<>]*>[^<]*)?)")


class Scan(NamedTuple):
    layout: SheetLayout
    faulty_cells: dict[int, dict[int, str]]  # by row and column: errors, and formulas without a value


def scan_xlsx(data: bytes, *, lacks_formats: bool) -> dict[str, Scan]:
    """By the name of each visible sheet."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    folder, name = posixpath.split(next(part for part in archive.namelist() if part.endswith("workbook.xml")))
    workbook = fromstring(archive.read(posixpath.join(folder, name)))
    relations = fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    paths = {each.get("Id"): posixpath.join(folder, each.get("Target", "")).lstrip("/") for each in relations}
    is_1904 = any(each.get("date1904") in _TRUE for each in workbook.iterfind("{*}workbookPr"))
    # Programs that cannot calculate save 0 for each formula, and ask Excel to calculate on opening.
    has_placeholders = any(each.get("fullCalcOnLoad") in _TRUE for each in workbook.iterfind("{*}calcPr"))
    scans = {}
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        path = next((paths.get(value) for key, value in sheet.items() if key.endswith("}id")), None)
        if sheet.get("state", "visible") == "visible" and path in archive.namelist():
            xml = archive.read(path)
            layout = SheetLayout(_merged(xml), _hidden_rows(xml), _hidden_columns(xml), is_1904, lacks_formats)
            scans[sheet.get("name")] = Scan(layout, _faulty_cells(xml, has_placeholders))
    return scans


def _tags(xml: bytes, name: str, mark: bytes) -> Iterator[dict[str, str]]:
    """The attributes of each tag of that name that contains `mark`."""
    if mark in xml:
        for tag in re.finditer(rb"<(?:\w+:)?%b ([^<>]*)>" % name.encode(), xml):
            if mark in tag[0]:
                yield dict(_ATTRIBUTE.findall(tag[1].decode()))


def _merged(xml: bytes) -> list[list[int]]:
    bounds = (range_boundaries(tag["ref"]) for tag in _tags(xml, "mergeCell", b"mergeCell"))
    return [[top - 1, left - 1, bottom - 1, right - 1] for left, top, right, bottom in bounds if left and top]


def _hidden_rows(xml: bytes) -> list[int]:
    return [int(tag["r"]) - 1 for tag in _tags(xml, "row", b"hidden") if tag.get("hidden") in _TRUE and "r" in tag]


def _hidden_columns(xml: bytes) -> list[int]:
    spans = (tag for tag in _tags(xml, "col", b"hidden") if tag.get("hidden") in _TRUE)
    return sorted({at for tag in spans for at in range(int(tag["min"]) - 1, min(int(tag["max"]), limits.MOST_COLUMNS))})


def _faulty_cells(xml: bytes, has_placeholders: bool) -> dict[int, dict[int, str]]:
    found: dict[int, dict[int, str]] = {}
    if not any(mark in xml for mark in (b"<f>", b"<f ", b":f>", b":f ", b't="e"')):
        return found
    for cell in _CELL.finditer(xml):
        formula = _FORMULA.match(cell[2])
        if not formula and b't="e"' not in cell[1]:
            continue
        attributes, saved = dict(_ATTRIBUTE.findall(cell[1].decode())), _VALUE.search(cell[2])
        value, kind, text = saved[1].decode().strip() if saved else "", attributes.get("t", "n"), ""
        if kind == "e":
            text = value
        elif formula and kind == "n" and (not value or (has_placeholders and value == "0")):
            text = UNCALCULATED + html.unescape(formula[1].decode())
        if text and "r" in attributes:
            row, column = coordinate_to_tuple(attributes["r"])
            found.setdefault(row - 1, {})[column - 1] = text
    return found
