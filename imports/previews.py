"""A comparison as plain data, which the preview page shows without reading the file again."""

from datetime import date
from typing import Any

from core.stale import seal
from imports.comparing.comparison import Comparison
from requests_app.versions import long_date
from sheets.books import Book
from sheets.exporting import csv_text
from sheets.reporting import assumption_lines

MOST_ERRORS = 500
SHOWN_RECORDS = 5
LONGEST_TEXT = 300


def describe(comparison: Comparison, book: Book) -> dict[str, Any]:
    reading, errors = comparison.reading, comparison.listed_errors
    fields = {header: name for name, header in reading.sources.items()}
    columns = [
        {
            "header": header,
            "field": fields.get(header, ""),
            "picks_rows": header in reading.picked_by,
            "is_across": header in reading.across,
            "how": reading.understood.get(
                fields.get(header, reading.kind.measure if header in reading.across else ""), ""
            ),
            "samples": list(
                dict.fromkeys(row[at][:LONGEST_TEXT] for row in reading.first_rows if row[at:] and row[at])
            )[:3],
        }
        for at, header in enumerate(reading.headers)
    ]
    first = {name: values[:SHOWN_RECORDS] for name, values in reading.values.items()}
    shown = [name for name, values in first.items() if any(value not in (None, "") for value in values)]
    return {
        "is_text": bool(book.separator),
        "sheets": reading.sheets,
        "sheet": reading.sheet,
        "columns": columns,
        "ignored": reading.ignored,
        "filters": list(reading.filters.items()),
        "questions": [
            {"choice": each.choice, "field": each.field, "text": each.text, "answers": list(each.answers.items())}
            for each in reading.questions
        ],
        "notices": [*assumption_lines(reading), *comparison.notices],
        "counts": {effect: comparison.counts[effect] for effect in ("added", "changed", "unchanged")},
        "unknown": comparison.unknown,
        "faulty": comparison.faulty,
        "skipped": comparison.unknown + comparison.faulty,
        "removed": comparison.removed,
        "unlisted": comparison.unlisted,
        "changes_anything": comparison.changes_anything,
        "errors": [error._replace(value=error.value[:LONGEST_TEXT])._asdict() for error in errors[:MOST_ERRORS]],
        "more_errors": max(len(errors) - MOST_ERRORS, 0),
        "seen": seal(comparison.shown()),
        "examples": comparison.examples,
        "labels": [reading.kind.field(name).label for name in shown],
        "records": [
            {"row": row, "values": [_written(first[name][index]) for name in shown]}
            for index, row in enumerate(reading.rows[:SHOWN_RECORDS])
        ],
    }


def _written(value: Any) -> str:
    if isinstance(value, int | float):
        return f"{value:,.12g}"
    if isinstance(value, date):
        return f"{value:%a} {long_date(value)}"
    return value[:LONGEST_TEXT] if isinstance(value, str) else csv_text(value)
