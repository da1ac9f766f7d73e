"""`salesplan solve`: a case file in, a plan file out. It needs no database and imports no Django."""

import argparse
import gc
import math
import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from engine.appraisal import Appraisal
from engine.case import Case, Spot
from engine.case_file import CaseError, read_case
from engine.check import check_and_appraise
from engine.files.json_file import LARGEST_NUMBER, shown
from engine.model.limits import LONGEST_TIME_LIMIT, ads_asked
from engine.plan import Plan, Progress, Result
from engine.plan_file import PlanError, read_plan, write_plan
from engine.support.wording import counted, listed
from salesplan_site.solve_display import ProgressLine, ProgressLog, summary
from spelling.names import duplicates

CLOSING_SECONDS = 0.2
CLOSING_SECONDS_PER_AD = 15e-6
CLOSING_SECONDS_PER_AD_AND_MIX = 2e-6

LONGEST_START_UP = 0.2

FIRST_RUN_NOTICE = (
    "salesplan solve: the search is being compiled, once for this install, which takes about 15 s. "
    "If the time limit ends sooner, run it again for a better plan."
)


class SolveError(Exception):
    """Ends the command with one line on standard error."""


def main(argv: Sequence[str]) -> int:
    # Python's start-up is nearly all processor time. The cap is for a caller that has been running for long.
    started = time.monotonic() - min(time.process_time(), LONGEST_START_UP)
    options = _parser().parse_args(argv)
    try:
        _solve_to_file(options, started)
    except (CaseError, PlanError, SolveError) as error:
        print(f"salesplan solve: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("salesplan solve: interrupted; no plan was written", file=sys.stderr)
        return 130
    return 0


def closing_seconds(case: Case) -> float:
    """The time kept back from the search, to check the plan, write it and exit."""
    ads = ads_asked(case)
    each = (ads[r.id] * (CLOSING_SECONDS_PER_AD + CLOSING_SECONDS_PER_AD_AND_MIX * len(r.mix)) for r in case.requests)
    return CLOSING_SECONDS + sum(each)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="salesplan solve",
        description="Plan a case file. Ctrl-C stops the search and keeps the best plan so far.",
    )
    add = parser.add_argument
    add("case", type=Path, metavar="CASE", help="a salesplan-case/1 or /2 file")
    add("--out", type=Path, required=True, metavar="PLAN", help="where to write the plan")
    add("--time-limit", type=_seconds, metavar="S", help="seconds for the whole command (default: by the case's size)")
    add("--seed", type=_whole_from(0), default=0, metavar="N", help="seed of the search (default: 0)")
    add("--start", type=Path, metavar="PLAN", help="an earlier plan, whose spots stay unless a move pays")
    add("--move-cost", type=_amount, metavar="C", help="what a move must save (default: by the case's rates)")
    add("--threads", type=_whole_from(1), metavar="N", help="cores to use (default: all)")
    add("--work-limit", type=_positive, metavar="W", help="limit the work done; with --threads 1 the plan repeats")
    add("--log", type=Path, metavar="CSV", help="write the cost and bound, or profit and ceiling, as they improve")
    return parser


def _number(typed: str) -> float:
    try:
        return float(typed)
    except ValueError:
        return math.nan


def _positive(typed: str) -> float:
    if not 0 < _number(typed) < math.inf:
        raise argparse.ArgumentTypeError(f"must be a number above 0, not {typed!r}")
    return float(typed)


def _seconds(typed: str) -> float:
    if _positive(typed) > LONGEST_TIME_LIMIT:
        raise argparse.ArgumentTypeError(f"must be at most {LONGEST_TIME_LIMIT:,} seconds, not {typed!r}")
    return float(typed)


def _amount(typed: str) -> float:
    if not 0 <= _number(typed) <= LARGEST_NUMBER:
        raise argparse.ArgumentTypeError(f"must be a number from 0 to {LARGEST_NUMBER:g}, not {typed!r}")
    return float(typed)


def _whole_from(least: int) -> Callable[[str], int]:
    def parse(typed: str) -> int:
        if not typed.isdecimal() or not least <= int(typed) < 2**31:
            raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {2**31 - 1}, not {typed!r}")
        return int(typed)

    return parse


def _solve_to_file(options: argparse.Namespace, started: float) -> None:
    _check_writable("--out", options.out, options.case)
    if options.log:
        _check_writable("--log", options.log, options.case, options.out, *filter(None, [options.start]))
    case = read_case(options.case)
    start = _starting_spots(case, options)
    _warn_of_spellings(case)
    gc.freeze()  # the case lives to the end, so the collector need not walk it again and again
    with _stop_signal() as stop:
        result = _search(case, start, options, started, stop)
        faults, appraisal = check_and_appraise(case, result.plan)
        if faults or appraisal is None:
            raise SolveError(f"the plan failed its check and was not written: {faults[0]}")
        unplaced = _unplaced(case, result) if appraisal.unplaced_seconds else []
        try:
            write_plan(
                result.plan,
                options.out,
                ending=result.ending,
                unplaced_seconds=result.unplaced_seconds,
                least_unplaced_seconds=result.least_unplaced_seconds,
                unplaced=unplaced,
                searched=result.searched,
                **(_earnings(appraisal) if case.seeks_profit else {}),
                **({} if start is None else {"moved": result.moved}),
            )
        except OSError as error:
            raise SolveError(f"--out {options.out}: cannot be written: {error.strerror}") from None
    print(summary(case, result, appraisal, options.out, time.monotonic() - started, replanned=start is not None))
    gc.freeze()  # or Python spends half a second, as it exits, collecting what the solvers imported


def _starting_spots(case: Case, options: argparse.Namespace) -> tuple[Spot, ...] | None:
    if options.start is None:
        if options.move_cost is not None:
            raise SolveError("--move-cost needs a plan to start from: give --start PLAN")
        return None
    spots = read_plan(options.start).spots
    ids, places = {request.id for request in case.requests}, {slot.place for slot in case.breaks}
    strays = [spot for spot in spots if spot.request not in ids or spot.place not in places]
    if spots and len(strays) == len(spots):
        raise SolveError(f"--start {options.start}: none of its spots is for a request and a break of this case")
    if strays:
        first = f"{shown(strays[0].request)} in {strays[0].place}"
        _warn(f"--start has {counted(len(strays), 'spot')} whose request or break this case lacks, such as {first}.")
    return spots


def _warn_of_spellings(case: Case) -> None:
    """A case's names are compared exactly, so a slip makes a second show, or lets competitors share a break."""
    names = {
        "shows": {slot.place.show for slot in case.breaks},
        "demographics": {name for slot in case.breaks for name in slot.audience},
        "categories": {request.category for request in case.requests if request.category},
    }
    for noun, own in names.items():
        for group in duplicates(sorted(own))[:5]:
            _warn(f"{listed(list(map(shown, group)))} are spelled differently, and count as different {noun}.")


def _warn(message: str) -> None:
    print(f"salesplan solve: {message}", file=sys.stderr)


def _check_writable(flag: str, path: Path, *taken: Path) -> None:
    """Find out now, not after an hour's search."""
    try:
        if any(path.resolve() == other.resolve() for other in taken):
            raise SolveError(f"{flag} {path}: this command already uses that file")
        if path.is_dir():
            raise SolveError(f"{flag} {path}: is a folder, not a file")
        if path.exists() and not os.access(path, os.W_OK):
            raise SolveError(f"{flag} {path}: cannot be written: Permission denied")
        if path.is_file() or not path.exists():
            tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise SolveError(f"{flag} {path}: cannot be written: {error.strerror}") from None


@contextmanager
def _stop_signal() -> Iterator[threading.Event]:
    """The first Ctrl-C, SIGTERM or a closed terminal asks the search to stop. Ctrl-C again gives up at once."""
    stop = threading.Event()

    def on_signal(number: int, _frame: object) -> None:
        if stop.is_set() and number == signal.SIGINT:
            raise KeyboardInterrupt
        stop.set()

    stops = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    # A signal that the caller has switched off, as nohup does, stays off.
    wanted = [number for number in stops if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, on_signal) for number in wanted}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _search(
    case: Case, start: tuple[Spot, ...] | None, options: argparse.Namespace, started: float, stop: threading.Event
) -> Result:
    # Imported late: --help and a faulty case should not wait for the solvers to load.
    from engine.search.precompile import is_compiled
    from engine.solve import default_time_limit, solve

    if not is_compiled():
        print(FIRST_RUN_NOTICE, file=sys.stderr)
    limit = options.time_limit or (
        None if options.work_limit else default_time_limit(case, replanning=start is not None)
    )
    with ExitStack() as stack:
        line = stack.enter_context(ProgressLine(sys.stderr, limit))
        file = options.log and stack.enter_context(options.log.open("w", encoding="utf-8"))
        log = ProgressLog(file, with_profit=case.seeks_profit) if file else None

        def record(best: Plan | Progress, unplaced_seconds: int) -> None:
            if log:
                log.add(time.monotonic() - started, best.cost, best.bound, unplaced_seconds, best.profit, best.ceiling)

        def report(progress: Progress) -> None:
            line.show(time.monotonic() - started, progress)
            record(progress, progress.unplaced_seconds)

        result = solve(
            case,
            time_limit=limit and max(limit - closing_seconds(case), limit / 2),
            seed=options.seed,
            threads=options.threads,
            work_limit=options.work_limit,
            on_progress=report,
            should_stop=stop.is_set,
            started=started,
            start=start,
            move_cost=options.move_cost,
        )
        record(result.plan, result.unplaced_seconds)
    return result


def _unplaced(case: Case, result: Result) -> list[dict[str, object]]:
    from engine.analysis.reasons.unplaced import explain_unplaced  # late as well: it loads NumPy

    names = {request.id: request.id for request in case.requests}
    return [
        {"request": ads.request, "seconds": ads.seconds, "count": ads.count, "reason": ads.reason(names)}
        | ({"missing_audience": ads.missing_audience} if ads.missing_audience else {})
        for ads in explain_unplaced(case, result.plan.spots)
    ]


def _earnings(appraisal: Appraisal) -> dict[str, object]:
    deals = [
        {"request": name, "outcome": part.outcome, "ads": part.placed_ads, "revenue": part.revenue}
        | {"guarantee": part.guarantee, "safe_audience": part.safe}
        for name, part in appraisal.requests.items()
    ]
    return {"revenue": appraisal.revenue, "scatter_value": appraisal.scatter_value, "deals": deals}


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
