"""Opens an Excel workbook in a process of its own, with limits on its time and memory."""

import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from sheets import limits
from sheets.errors import SheetError

XLSX_START, XLS_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
LARGE_BYTES = 20_000_000  # unpacked: about 100,000 rows
DAMAGED = "The workbook is damaged and cannot be read. Open it in Excel and save it again, or save it as CSV."
_PACKAGE_PARENT = str(Path(__file__).resolve().parent.parent)


def is_workbook(data: bytes) -> bool:
    return data.startswith((XLSX_START, XLS_START))


def read_workbook(data: bytes) -> bytes:
    """As JSON: the "sheets" that are visible and not empty and their "layouts", or a "refusal"."""
    form = "xls"
    if data.startswith(XLSX_START):
        form = "large-xlsx" if _unpacked_size(data) > LARGE_BYTES else "xlsx"
    elif "EncryptedPackage".encode("utf-16-le") in data:
        raise SheetError("The workbook has a password. Save a copy without one.")
    seconds = limits.LEAST_SECONDS + limits.SECONDS_PER_MEGABYTE * len(data) / 1e6
    path = os.pathsep.join(filter(None, [_PACKAGE_PARENT, os.environ.get("PYTHONPATH")]))
    # openpyxl imports NumPy, whose threads would each take a share of the memory limit.
    environment = os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", "-m", "sheets.workbook_main", form]
    try:
        child = subprocess.run(command, input=data, capture_output=True, timeout=seconds, env=environment, check=True)
    except subprocess.TimeoutExpired:
        raise SheetError(f"The workbook could not be read in {seconds:.0f} seconds. Save it as CSV.") from None
    except subprocess.CalledProcessError:
        raise SheetError(DAMAGED) from None
    return child.stdout


def _unpacked_size(data: bytes) -> int:
    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        raise SheetError(DAMAGED) from None
    if not any(part.filename.endswith("workbook.xml") for part in parts):
        raise SheetError("This is not an xlsx or xls workbook. Save it as one of those, or as CSV.")
    # Unpacking stops at the size that a part declares, so the declared sizes can be trusted.
    if (size := sum(part.file_size for part in parts)) > limits.MOST_UNPACKED_BYTES:
        most = limits.MOST_UNPACKED_BYTES
        raise SheetError(f"The workbook unpacks to {size / 1e6:,.0f} MB, and the limit is {most / 1e6:,.0f} MB.")
    return size
