"""A reading in words, for the commands' standard error."""

from collections.abc import Sequence

from sheets.errors import Question, RowError, quoted
from sheets.reading import Reading, row_list

MOST_ERRORS_LISTED = 50
_FLAGS = {"sheet": "--sheet", "scale": "--scale", "date_order": "--date-order", "decimal_mark": "--decimal"}


def question_line(question: Question) -> str:
    if question.choice == "mapping":
        named = ", or name the show with --show NAME" if question.field == "show" else ""
        headers = ", ".join(map(quoted, list(question.answers)[:30]))
        return f"{question.text} Say so with --map {question.field}=HEADER{named}. The headers are {headers}."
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
    used = {*reading.sources.values(), *reading.across}
    if unused := [header for header in reading.headers if header not in used and not header.startswith("[column ")]:
        lines.append(f"Not used: {', '.join(map(quoted, unused))}.")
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


def error_lines(errors: Sequence[RowError]) -> list[str]:
    more = len(errors) - MOST_ERRORS_LISTED
    return [*map(str, errors[:MOST_ERRORS_LISTED]), *([f"And {more:,} more errors."] if more > 0 else [])]
