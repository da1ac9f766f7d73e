"""A file for the browser to save."""

from collections.abc import Iterator

from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from sheets.writing import XLSX_TYPE

CONTENT_TYPES = {"csv": "text/csv; charset=utf-8", "xlsx": XLSX_TYPE}
LONGEST_NAME = 140


def download(content: bytes | Iterator[bytes] | Iterator[str], name: str, file_type: str) -> HttpResponseBase:
    """`name` may be any text, and has no extension."""
    stem = slugify(name.replace("–", "-"), allow_unicode=True)[:LONGEST_NAME]
    headers = {"Content-Disposition": content_disposition_header(True, f"{stem}.{file_type}") or ""}
    response = HttpResponse if isinstance(content, bytes) else StreamingHttpResponse
    return response(content, CONTENT_TYPES[file_type], headers=headers)
