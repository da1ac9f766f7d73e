"""`salesplan forecast`: a ratings history and a list of airings in, their estimates out. It imports no Django."""

import argparse
import json
import sys
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from engine.support.wording import counted, listed
from forecasting.airings import Airings
from forecasting.forecast import Forecast, forecast
from salesplan_site.read_command import read_file
from sheets.cells import name_key
from sheets.dates import DATE_ORDERS
from sheets.demographics import ALL_VIEWERS
from sheets.errors import SheetError, quoted
from sheets.fields import Choices, Kind
from sheets.kinds.ratings import AIRINGS, RATINGS
from sheets.reading import Reading
from sheets.reporting import assumption_lines, why_empty


def main(argv: Sequence[str]) -> int:
    options = _parser().parse_args(argv)
    try:
        if options.out.resolve() in (options.history.resolve(), options.airings.resolve()):
            raise SheetError(f"--out {options.out}: this command already uses that file")
        choices = Choices(date_order=options.date_order)
        past, future = _read(options.history, RATINGS, choices), _read(options.airings, AIRINGS, choices)
        result = _forecast(past, future)
        pairs = zip(result.mean.round(2).tolist(), result.sd.round(2).tolist(), strict=True)
        content = {"risk": result.risk, "estimates": [{"mean": mean, "sd": sd} for mean, sd in pairs]}
        options.out.write_text(json.dumps(content).replace('{"mean"', '\n{"mean"') + "\n", encoding="utf-8")
    except SheetError as error:
        print(f"salesplan forecast: {error}", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"salesplan forecast: --out {options.out}: cannot be written: {error.strerror}", file=sys.stderr)
        return 1
    for notice in _notices(result):
        print(notice, file=sys.stderr)
    print(
        f"Estimated {counted(len(result.mean), 'airing')} from {counted(len(past.rows), 'rating')}. Wrote {options.out}"
    )
    return 0


def _parser() -> argparse.ArgumentParser:
    description = "Estimate the mean and deviation of each airing's audience, and the shares of risk."
    parser = argparse.ArgumentParser(prog="salesplan forecast", description=description)
    add = parser.add_argument
    add("history", type=Path, metavar="HISTORY", help="show, date, demographic, viewers; time and break, if known")
    add("airings", type=Path, metavar="AIRINGS", help="show, date, demographic; time, break and like, if known")
    add("--out", type=Path, required=True, metavar="ESTIMATES", help="where to write the JSON")
    add("--date-order", choices=DATE_ORDERS, default="", help="for dates such as 03/04/2025")
    return parser


def _read(path: Path, kind: Kind, choices: Choices) -> Reading:
    reading = read_file(path, kind, choices, advice=f"Tidy it with `salesplan read ratings {path.name}` first.")
    if reading.errors:
        more = f" It has {counted(len(reading.errors) - 1, 'more error')}." if len(reading.errors) > 1 else ""
        raise SheetError(f"{path.name}: {reading.errors[0]}{more}")
    if not reading.rows:
        raise SheetError(f"{path.name}: {why_empty(reading)}")
    for notice in assumption_lines(reading):
        print(f"{path.name}: {notice}", file=sys.stderr)
    return reading


def _forecast(past: Reading, future: Reading) -> Forecast:
    demographics = set(past.values["demographic"])
    is_named = "demographic" in {*future.sources, *future.understood} or set(future.values["demographic"]) != {
        ALL_VIEWERS
    }
    if len(demographics) == 1 and not is_named and demographics != {ALL_VIEWERS}:
        print(f"The airings are taken to be for {quoted(min(demographics))}, as the history is.", file=sys.stderr)
        future.values["demographic"] = [min(demographics)] * len(future.rows)
    for name in ("show", "demographic", "like"):  # the two files may spell them differently
        known = {name_key(each): each for each in set(past.values["show" if name == "like" else name])}
        spelled = {each: known.get(name_key(each)) for each in set(future.values[name]) if each}
        for row, value in zip(future.rows, future.values[name], strict=True):
            if name != "show" and value and not spelled[value]:
                raise SheetError(f"In the airings: {future.error(row, name, value, 'is not in the history')}")
        future.values[name] = [spelled.get(each) or each for each in future.values[name]]
    like = {show: other for show, other in zip(future.values["show"], future.values["like"], strict=True) if other}
    history, airings = _airings(past), _airings(future)
    if airings.day.min() < history.day.max():
        last = date.fromordinal(int(np.max(history.day)))
        print(f"Some airings are before the history's end, {last}. Their estimates have hindsight.", file=sys.stderr)
    return forecast(history, airings, like=like)


def _airings(reading: Reading) -> Airings:
    values = reading.values
    place = {"times": values["time"], "breaks": values["break"]}
    return Airings.of(values["show"], values["demographic"], values["date"], viewers=values.get("viewers"), **place)


def _notices(result: Forecast) -> Iterator[str]:
    if new := sorted({show for (show, _), basis in result.basis.items() if basis.source not in ("own", "like")}):
        names = [*map(quoted, new[:5]), *([f"{len(new) - 5} more"] if len(new) > 5 else [])]
        yield f"Without a history, and so estimated from other shows, with wider deviations: {listed(names)}."
    if result.years_replayed < 3:
        years = counted(result.years_replayed, "past year")
        yield f"The deviations could be measured on {years}, and so lean on what is usual for television."
