"""`salesplan read`: a spreadsheet in, what was understood of it out as clean CSV. It imports no Django."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from sheets.books import open_path
from sheets.errors import SheetError
from sheets.exporting import csv_chunks
from sheets.fields import Choices, Kind
from sheets.kinds import KINDS
from sheets.options import add_file_arguments, choices_from
from sheets.reading import Reading, read_book
from sheets.reporting import error_lines, notice_lines, question_line, why_empty


def main(argv: Sequence[str]) -> int:
    description = "Print what a file is understood to hold, as clean CSV. Notices go to standard error."
    parser = argparse.ArgumentParser(prog="salesplan read", description=description)
    add_file_arguments(parser, KINDS)
    options = parser.parse_args(argv)
    try:
        reading = read_file(options.file, KINDS[options.kind], choices_from(vars(options)))
    except SheetError as error:
        print(f"salesplan read: {error}", file=sys.stderr)
        return 1
    print(*notice_lines(reading), *error_lines(reading.errors), sep="\n", file=sys.stderr)
    if not reading.rows:
        print(f"salesplan read: {options.file.name}: {why_empty(reading)}", file=sys.stderr)
        return 1
    if faulty := len({error.row for error in reading.errors}):
        print(f"Rows left out for their errors: {faulty:,}.", file=sys.stderr)
    _print(reading)
    return 0


def read_file(path: Path, kind: Kind, choices: Choices, *, advice: str = "") -> Reading:
    """Raises SheetError, also for a question. `advice` is for a command that lacks the option to answer it."""
    try:
        reading = read_book(open_path(path, encoding=choices.encoding), kind, choices)
    except SheetError as error:
        raise SheetError(f"{path.name}: {error}") from None
    if reading.questions and advice and reading.questions[0].choice != "date_order":
        raise SheetError(f"{path.name}: {reading.questions[0].text} {advice}")
    if reading.questions:
        raise SheetError(f"{path.name}: {' '.join(map(question_line, reading.questions))}")
    return reading


def _print(reading: Reading) -> None:
    fields = [each for each in reading.kind.fields if each.name not in reading.kind.unprinted]
    names = [each.name for each in fields if not each.is_extra or each.name in reading.sources]
    rows = chain([names], zip(*(reading.values[name] for name in names), strict=True))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        sys.stdout.writelines(csv_chunks(rows, for_excel=False))
        sys.stdout.flush()
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
