"""Times `salesplan import ratings` on an invented history, into an empty database and then again.

python -m benchmarks.import_ratings [--rows N] [--formats csv xlsx] [--postgres URL]
"""

import argparse
import os
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from itertools import chain, count, islice
from pathlib import Path
from random import Random
from urllib.parse import urlsplit

import psycopg

from benchmarks.measure import describe_machine, keep_to_cores, measure
from sheets.cells import Value
from sheets.exporting import csv_chunks
from sheets.table_workbook import table_workbook

HEADER = ("Programme", "Air date", "Time", "Demographic", "Viewers")
DEMOGRAPHICS = ("A18-49", "A25-54", "W25-54", "M18-34", "HH")
SHOWS = 60
MOST_SECONDS, MOST_BYTES = 60, 1e9


def invented_rows(rows: int) -> Iterator[list[Value]]:
    rng = Random(1)
    endless: Iterator[list[Value]] = (
        [f"Show {show + 1}", date(2020, 1, 6) + timedelta(day), time(show % 24), name, rng.randint(100_000, 3_000_000)]
        for day in count()
        for show in range(SHOWS)
        for name in DEMOGRAPHICS
    )
    return islice(endless, rows)


def write_file(path: Path, rows: int) -> None:
    if path.suffix == ".xlsx":
        path.write_bytes(table_workbook("Ratings", HEADER, invented_rows(rows)))
    else:
        with path.open("w", encoding="utf-8", newline="") as file:
            file.writelines(csv_chunks(chain([HEADER], invented_rows(rows))))


@contextmanager
def empty_database(server: str) -> Iterator[list[str]]:
    """The start of a command that runs on it: PostgreSQL if there is a server, or else SQLite."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["env", f"SALESPLAN_DATA_DIR={folder}", "SECRET_KEY=only-for-this-benchmark"]
        if not server:
            yield [*command, "DATABASE_URL="]
            return
        name = f"salesplan_benchmark_{uuid.uuid4().hex}"
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
            try:
                yield [*command, f"DATABASE_URL={urlsplit(server)._replace(path=f'/{name}').geturl()}"]
            finally:
                connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def time_imports(path: Path, server: str) -> bool:
    """Prints a line for each import, and says whether both met the target."""
    met = True
    with empty_database(server) as start:
        command = [*start, sys.executable, "-m", "salesplan_site", "import", "ratings", str(path)]
        for turn in ("first", "second"):
            before = os.times()
            seconds, peak, failure = measure(command, most_seconds=900, most_bytes=4e9)
            cpu = sum(os.times()[2:4]) - sum(before[2:4])
            database, file = (
                "PostgreSQL" if server else "SQLite",
                f"{path.suffix[1:]}, {path.stat().st_size / 1e6:.0f} MB",
            )
            figures = failure or f"{seconds:.1f} s | {cpu:.1f} s | {peak / 1e6:.0f} MB"
            print(f"| {file} | {database} | {turn} | {figures} |", flush=True)
            met &= not failure and seconds < MOST_SECONDS and peak < MOST_BYTES
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=500_000)
    parser.add_argument("--formats", nargs="+", choices=["csv", "xlsx"], default=["csv", "xlsx"])
    parser.add_argument("--postgres", default="", metavar="URL", help="also measure on this server, in a new database")
    options = parser.parse_args()
    print(f"{options.rows:,} rows, on {describe_machine(keep_to_cores(2))}\n")
    print("| File | Database | Import | Time | CPU | Peak memory |\n|---|---|---|---|---|---|")
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for file_type in options.formats:
            write_file(path := Path(folder) / f"ratings.{file_type}", options.rows)
            results += [time_imports(path, server) for server in dict.fromkeys(["", options.postgres])]
    print(f"\nUnder {MOST_SECONDS} s and {MOST_BYTES / 1e9:g} GB: {'all' if all(results) else 'NOT all'}.")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
