"""Small invented files, and the ways in and out."""

import io
import math
from functools import lru_cache

import openpyxl

from imports.catalogue import IMPORTERS
from imports.comparing.comparison import Target
from imports.downloads import export_file
from imports.importing import import_book
from inventory.case_breaks import case_breaks
from sheets.books import open_book
from sheets.fields import Choices


@lru_cache(maxsize=4)  # a workbook takes a process to open
def _book(content):
    return open_book(content.encode() if isinstance(content, str) else content, "file")


def compare(kind, season, content, *, user=None, remove_missing=False, **choices):
    target = Target(season=season, user=user, remove_missing=remove_missing)
    return IMPORTERS[kind].read(_book(content), Choices(**choices), target)()


def save(kind, season, content, *, user=None, remove_missing=False, skip=False, **choices):
    target = Target(season=season, user=user, remove_missing=remove_missing)
    skippable = math.inf if skip else 0
    return import_book(
        IMPORTERS[kind], _book(content), Choices(**choices), target, file_name="file", skippable=skippable
    )


def counts(comparison):
    """Added, changed and unchanged."""
    return tuple(comparison.counts[effect] for effect in ("added", "changed", "unchanged"))


def errors(comparison):
    return [str(error) for error in comparison.errors]


def export(kind, season, file_type="csv", user=None):
    return b"".join(export_file(IMPORTERS[kind], Target(season=season, user=user), file_type))


def breaks(season):
    return {tuple(each.place): each for each in case_breaks(season)}


def edited(workbook_bytes, edit):
    workbook = openpyxl.load_workbook(io.BytesIO(workbook_bytes))
    edit(workbook.active)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()
