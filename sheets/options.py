"""The options that `salesplan read` and `salesplan import` share."""

import argparse
import math
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from sheets.dates import DATE_ORDERS
from sheets.fields import Choices
from sheets.times import CLOCKS


def add_file_arguments(parser: argparse.ArgumentParser, kinds: Collection[str]) -> None:
    add = parser.add_argument
    add("kind", choices=kinds, metavar="KIND", help=", ".join(kinds))
    add("file", type=Path, metavar="FILE", help="a CSV, xlsx or xls file")
    add("--sheet", default="", metavar="S", help="the workbook's sheet")
    add("--map", type=_pair, action="append", default=[], metavar="FIELD=HEADER", help="a field's column; repeatable")
    add("--scale", type=_scale, metavar="N", help="multiply audiences by this, whatever the header says")
    add("--show", metavar="NAME", help="the show of every row; of a file that has it, read only its rows")
    add("--demographic", metavar="NAME", help="the demographic of rows that name none")
    add("--date-order", choices=DATE_ORDERS, default="", help="for dates such as 03/04/2025")
    add("--decimal", choices=[".", ","], default="", metavar="MARK", help='the decimal mark, "." or ","')
    add("--encoding", default="", metavar="E", help="of a CSV file, such as cp1252")
    add("--clock", choices=CLOCKS, default="", help="for times such as 8:00, without am or pm")
    add(
        "--only",
        type=_pair,
        action="append",
        default=[],
        metavar="HEADER=VALUE",
        help="read only these rows; repeatable",
    )
    add("--ignore", action="append", default=[], metavar="HEADER", help="read every row, whatever this column says")


def choices_from(options: Mapping[str, Any]) -> Choices:
    filters: dict[str, list[str]] = {header: [] for header in options["ignore"]}
    for header, value in options["only"]:
        filters.setdefault(header, []).append(value)
    return Choices(
        sheet=options["sheet"],
        mapping={name.lower(): header for name, header in options["map"]},
        scale=options["scale"],
        fixed={name: options[name] for name in ("show", "demographic") if options[name]},
        date_order=options["date_order"],
        decimal_mark=options["decimal"],
        encoding=options["encoding"],
        clock=options["clock"],
        filters=filters,
    )


def _pair(text: str) -> tuple[str, str]:
    name, equals, header = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} has no = between its two parts")
    return name.strip(), header.strip()


def _scale(text: str) -> float:
    try:
        scale = float(text)
    except ValueError:
        scale = math.nan
    if not 0 < scale <= 1e9:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0, such as 1000 or 1000000")
    return scale
