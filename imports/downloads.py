"""Exports and templates. Both have the headers that an import expects."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice

from accounts.permissions import Permission
from audiences.models import Rating
from imports.catalogue import Importer
from imports.comparing.comparison import Target
from imports.kinds.requests_export import FOR_MANAGERS
from sheets.cells import Value
from sheets.errors import SheetError
from sheets.exporting import csv_chunks
from sheets.fields import Field
from sheets.limits import MOST_ROWS
from sheets.table_workbook import table_workbook

_SCOPES = (
    "Leave Weeks, Days and Break blank for a show's usual figure.",
    "Give Weeks, such as 5 or 1 to 13 or Q2, for a figure that holds in those weeks only.",
    "Give Days or a Break as well for a figure that holds in those breaks only. A Date can name the day.",
)
GUIDES = {
    "schedule": (
        "One row per show. For example: Evening News | Early fringe | 18:30 | Mon-Fri | 1 to 52 | 3 | (blank) | 120",
        "Without Weeks, a show airs all season. Write weeks as 1 to 13, since Excel makes a date of 1-13.",
        "Breaks is how many each airing has. If their lengths differ, give each a row with its number under Break.",
        "A show can have several rows, for other days or weeks. A Date column can take the place of Days and Weeks.",
    ),
    "rates": ("Prices are per 30 seconds. The premium is what those would earn above the price in scatter.", *_SCOPES),
    "audiences": (
        "One row per show and demographic. For example: Evening News | A18-49 | | | | 620,000 | 8%",
        "Leave As forecast blank. In an export it marks the figures that come from a forecast.",
        "The standard deviation is in viewers or percent. For thousands, put (000) in the header.",
        *_SCOPES,
    ),
    "ratings": (
        "One row per airing and demographic, such as: News | 2026-03-02 | A18-49 | 18:30 | (blank) | 612,000",
        "Time and Break can stay blank. For thousands, put (000) in the header. N/A, TBD and 0 are skipped.",
    ),
    "requests": (
        "One row per request. Delete the columns that you do not need: a stored request then keeps those terms.",
        "A draft needs only its Client. Otherwise give a Demographic, and a Target audience or a Budget with a CPM.",
        "Number stays blank for a new request. Status is draft, submitted or withdrawn, and blank means submitted.",
        "Lengths: 30 s: 12; 15 s: 6 for counts, or 30 s: 75%; 15 s: 25% with a Number of ads.",
        "Week goals: week 5: 3.75%; week 6: 1.88% or, in ads, week 5: 6; week 6: 3",
        "Show goals: Evening News: 4; Film: 2",
        "Competitors, Barred shows and Dayparts are names with semicolons between them. Hiatus weeks: 14 to 16, 20",
        "An option: cut: 20%; expand: 10%; deadline: 2027-03-01",
    ),
}


def columns_of(importer: Importer, target: Target) -> list[Field]:
    hidden = (*importer.unexported, *(() if target.can(Permission.MANAGE_REQUESTS) else FOR_MANAGERS))
    return [field for field in importer.kind.fields if field.name not in hidden]


def export_file(importer: Importer, target: Target, file_type: str) -> Iterator[bytes]:
    """Raises SheetError."""
    assert importer.rows
    if file_type == "xlsx" and importer.name == "ratings" and Rating.objects.count() >= MOST_ROWS:
        raise SheetError(f"A workbook holds fewer than {MOST_ROWS:,} ratings. Export them as CSV.")
    rows = importer.rows(target)
    if file_type == "xlsx" and importer.name == "audiences":  # a row for each break and demographic
        rows = list(islice(rows, MOST_ROWS))
        if len(rows) == MOST_ROWS:
            raise SheetError(f"A workbook holds fewer than {MOST_ROWS:,} estimates. Export them as CSV.")
    return _file(importer, target, rows, file_type, ())


def template_file(importer: Importer, target: Target, file_type: str) -> Iterator[bytes]:
    """It has the season's shows where it needs them, and no example row that could be imported by mistake."""
    season = target.season
    rows: list[dict[str, Value]] = []
    if importer.name in ("rates", "audiences"):
        rows = [{"show": show.name} for show in season.shows.all()]
    if importer.name == "audiences":
        demographics = list(season.demographics.all())
        rows = [row | {"demographic": each.name} for row in rows for each in demographics]
    return _file(importer, target, rows, file_type, ("How to fill it in", "", *GUIDES[importer.name]))


def _file(
    importer: Importer, target: Target, rows: Iterable[Mapping[str, Value]], file_type: str, notes: tuple[str, ...]
) -> Iterator[bytes]:
    fields = columns_of(importer, target)
    header, cells = [field.label for field in fields], ([row.get(field.name) for field in fields] for row in rows)
    if file_type == "xlsx":
        return iter([table_workbook(importer.title, header, cells, notes)])
    return (chunk.encode() for chunk in csv_chunks(chain([header], cells)))
