"""Puts a reading's columns, notices, questions and errors into words."""

from collections import Counter
from collections.abc import Sequence

from sheets.errors import ALL_ROWS, NO_COLUMN, Question, RowError, quoted, row_list
from sheets.reading import Reading

MOST_ERRORS_LISTED = 50
_FLAGS = {
    "sheet": "--sheet",
    "scale": "--scale",
    "date_order": "--date-order",
    "decimal_mark": "--decimal",
    "clock": "--clock",
}


def question_line(question: Question) -> str:
    if question.choice == "mapping":
        named = ", or name the show with --show NAME" if question.field == "show" else ""
        if NO_COLUMN in question.answers:
            named += f", or with --map {question.field}= that none does"
        headers = ", ".join([quoted(header) for header in question.answers if header != NO_COLUMN][:30])
        return f"{question.text} Say so with --map {question.field}=HEADER{named}. The headers are {headers}."
    if question.choice == "filters":
        values = ", ".join(quoted(value) for value in question.answers if value != ALL_ROWS)
        only, ignore = quoted(f"{question.field}=VALUE"), quoted(question.field)
        return f"{question.text} Use --only {only} for each, or --ignore {ignore} for all. The values are {values}."
    flag = _FLAGS[question.choice]
    if question.choice == "sheet":
        return f"{question.text} Pick one with {flag}: {', '.join(map(quoted, question.answers))}."
    return f"{question.text} Use {' or '.join(f'{flag} {key} for {means}' for key, means in question.answers.items())}."


def notice_lines(reading: Reading) -> list[str]:
    """How the columns were understood, what was assumed, and which rows were skipped."""
    parts = []
    for each in reading.kind.fields:
        source, how = reading.sources.get(each.name), reading.understood.get(each.name)
        if source or how:
            origin = f" from {quoted(source)}" if source else ""
            parts.append(f"{each.name}{origin}{f' ({how})' if how else ''}")
    lines = [f"Read {'; '.join(parts)}."]
    if reading.ignored:
        lines.append(f"Not used: {', '.join(map(quoted, reading.ignored))}.")
    return lines + assumption_lines(reading)


def assumption_lines(reading: Reading) -> list[str]:
    if not (rows := reading.unknown_rows):
        return reading.notices
    return [
        *reading.notices,
        f"Skipped {len(rows):,} with an unknown audience (blank, N/A, TBD or 0): {row_list(rows)}.",
    ]


def why_empty(reading: Reading) -> str:
    if reading.errors:
        return "No row could be read, for the errors above."
    return "No row has an audience." if reading.unknown_rows else "The file has a header and no rows."


def without_repeats(errors: Sequence[RowError], reading: Reading) -> list[RowError]:
    """A column that the file lacks is reported once, and not for every row."""
    absent = Counter(error[1:] for error in errors if not error.value and error.column not in reading.headers)
    kept = []
    for error in errors:
        count = absent.get(error[1:], 1)
        if count > 1:
            reason = f"{error.reason}. The file has no such column, so {count:,} rows have this error"
            kept.append(error._replace(reason=reason))
            absent[error[1:]] = 0
        elif count:
            kept.append(error)
    return kept


def error_lines(errors: Sequence[RowError]) -> list[str]:
    more = len(errors) - MOST_ERRORS_LISTED
    return [*map(str, errors[:MOST_ERRORS_LISTED]), *([f"And {more:,} more errors."] if more > 0 else [])]
