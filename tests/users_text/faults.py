"""The ways in which a text could stop being text, in each kind of response."""

import csv
import io
import re
from html.parser import HTMLParser

import openpyxl

from sheets.writing import XLSX_TYPE

ODD_FORMULA = re.compile(r"\s*[=+\-@].*(Ж|x-ray)", re.DOTALL)
SAFE_DISPOSITION = re.compile(
    r"""attachment; filename(="[\w-]+\.(csv|xlsx)"|\*=utf-8''[\w%-]+\.(csv|xlsx))""", re.ASCII
)


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.names, self.texts, self.links = set(), [], []
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        self.names |= {tag, *dict(attrs)}
        self.texts += [value for _, value in attrs if value]
        self.links += [value for name, value in attrs if name in ("href", "hx-get") and tag not in ("link", "use")]

    def handle_data(self, data):
        self.texts.append(data)


def inspect(response):
    """Its faults, the texts that it holds, and the page if it is one."""
    body, kind = response.getvalue(), response.get("Content-Type", "")
    faults = [f"header {name}" for name, value in response.items() if not (value.isascii() and value.isprintable())]
    if kind.startswith("text/html"):
        page = Page(body.decode())
        faults += ["markup"] * ("x-ray" in page.names)
        faults += [f"escaped twice: {text!r}" for text in page.texts if "&lt;x-ray" in text]
        return faults, page.texts, page
    if kind.startswith("text/csv"):
        rows = list(csv.reader(io.StringIO(body.decode("utf-8-sig"), newline=""), strict=True))
        texts = [cell for row in rows for cell in row]
        faults += ["ragged rows"] * (len(set(map(len, rows))) != 1)
        faults += [f"formula {text!r}" for text in texts if ODD_FORMULA.match(text)]
    elif kind == XLSX_TYPE:
        sheets = openpyxl.load_workbook(io.BytesIO(body)).worksheets
        cells = [cell for sheet in sheets for row in sheet.rows for cell in row if isinstance(cell.value, str)]
        texts = [cell.value for cell in cells]
        faults += [f"formula {cell.value!r}" for cell in cells if _could_run(cell)]
    else:
        return faults, [], None
    if not SAFE_DISPOSITION.fullmatch(response["Content-Disposition"]):
        faults.append(f"file name {response['Content-Disposition']!r}")
    return faults, texts, None


def _could_run(cell):
    """Now, or once someone has edited the cell."""
    return ODD_FORMULA.match(cell.value) and (cell.data_type != "s" or not cell.quotePrefix)
