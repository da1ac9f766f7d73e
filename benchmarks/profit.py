"""Runs Salesplan for profit beside the whole program in HiGHS and a careful desk, on several seeds.

One process runs at a time, and every plan is checked. Results are saved after each run and replace earlier ones of
the same case, seed and solver, so a comparison can be made in parts. The default cases take about an hour.
"""

import argparse
import csv
import json
import math
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.compare import add_limits, compile_search, run_solver
from benchmarks.make_case import Json
from benchmarks.make_harsh import make_harsh
from benchmarks.make_market import make_market
from benchmarks.measure import describe_machine, keep_to_cores
from engine.case import Case
from engine.case_file import parse_case
from engine.check import check_and_appraise
from engine.plan import Plan, profit_gap
from engine.plan_file import read_plan

SOLVERS = {"salesplan": "Salesplan", "highs": "HiGHS", "desk": "careful desk"}
KNOWN_PLAN = "known plan"
NEAR = 0.01


def _market(size: str, demand: float, seed: int) -> tuple[Json, None]:
    return make_market(size, seed, demand), None


# Each one's time limit, and what makes it and any known plan from a seed.
CASES: dict[str, tuple[float, Callable[[int], tuple[Json, Plan | None]]]] = {
    "month": (5, partial(_market, "month", 1.2)),
    "quarter": (30, partial(_market, "quarter", 1.2)),
    "quarter-0.7": (30, partial(_market, "quarter", 0.7)),
    "quarter-2": (30, partial(_market, "quarter", 2.0)),
    "season": (120, partial(_market, "season", 1.2)),
    "network": (600, partial(_market, "network", 1.2)),
    "harsh-month": (10, partial(make_harsh, "month")),
    "harsh-quarter": (30, partial(make_harsh, "quarter")),
    "harsh-season": (120, partial(make_harsh, "season")),
}
USUAL_CASES = ["quarter", "quarter-0.7", "quarter-2", "season", "harsh-quarter"]


@dataclass(kw_only=True)
class Run:
    """One solver on one case and seed. Without a checked plan, `profit` is None and `note` says why."""

    case: str
    seed: int
    solver: str
    time_limit: float
    machine: str
    note: str = ""
    peak_bytes: int | None = None
    profit: float | None = None
    ceiling: float | None = None
    unplaced_seconds: int | None = None
    steps: list[Sequence[float]] = field(default_factory=list)  # seconds, unplaced seconds and profit


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("--cases", nargs="+", choices=CASES, default=USUAL_CASES, metavar="CASE", help=", ".join(CASES))
    add("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    add("--seed", type=int, nargs="+", default=[21, 22, 23, 24, 25], help="of the cases (default: 21 to 25)")
    add("--redraw", action="store_true", help="only print the table again, from the saved results")
    add_limits(parser)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    saved = options.out / "profit.json"
    runs = [Run(**run) for run in json.loads(saved.read_text(encoding="utf-8"))] if saved.exists() else []
    if not options.redraw:
        options.cores = keep_to_cores(options.cores)
        compile_search()
        for name, seed in [(name, seed) for name in options.cases for seed in options.seed]:
            for run in _runs(name, seed, options):
                runs = list({(each.case, each.seed, each.solver): each for each in [*runs, run]}.values())
                saved.write_text(json.dumps([asdict(each) for each in runs]), encoding="utf-8")
                print(f"{name}, seed {seed}, {run.solver}: {run.note or f'{run.profit:,.0f}'}", file=sys.stderr)
    if not runs:
        sys.exit(f"{saved} holds no results yet")
    print(table(runs))
    return int(any(run.solver == "salesplan" and run.profit is None for run in runs))


def _runs(name: str, seed: int, options: argparse.Namespace) -> Iterator[Run]:
    limit, make = CASES[name]
    content, known = make(seed)
    case, limit = parse_case(content), options.time_limit or limit
    new_run = partial(Run, case=name, seed=seed, time_limit=limit, machine=describe_machine(options.cores))
    if known:
        yield _judged(new_run(solver=KNOWN_PLAN), case, known)
    for solver in options.solvers:
        with tempfile.TemporaryDirectory() as folder:
            case_path, plan_path, log_path = (Path(folder, each) for each in ("case.json", "plan.json", "log.csv"))
            case_path.write_text(json.dumps(content), encoding="utf-8")
            _, peak_bytes, failure = run_solver(solver, case_path, plan_path, log_path, limit, options)
            run = new_run(solver=solver, peak_bytes=peak_bytes, note=failure)
            if not failure:
                log = csv.DictReader(log_path.read_text(encoding="utf-8").splitlines())
                run.steps = [[float(row[key]) for key in ("seconds", "unplaced_seconds", "profit")] for row in log]
                run = _judged(run, case, read_plan(plan_path))
        yield run


def _judged(run: Run, case: Case, plan: Plan) -> Run:
    faults, appraisal = check_and_appraise(case, plan)
    if faults or appraisal is None:
        return replace(run, note=f"faulty plan: {faults[0]}", steps=[])
    return replace(run, profit=appraisal.profit, ceiling=plan.ceiling, unplaced_seconds=appraisal.unplaced_seconds)


def seconds_to_near_best(run: Run, runs: list[Run]) -> float:
    """Until it was within 1% of the best plan that anything made for the same case and seed. Infinite if never."""
    rivals = (each for each in runs if (each.case, each.seed) == (run.case, run.seed))
    unplaced, loss = min(((r.unplaced_seconds or 0, -r.profit) for r in rivals if r.profit is not None), default=(0, 0))
    near = (seconds for seconds, left, profit in run.steps if left <= unplaced and -profit <= loss + NEAR * abs(loss))
    return next(near, math.inf)


def table(runs: list[Run]) -> str:
    """Each cell is the median over the seeds that gave a plan, with the worst in brackets."""
    groups = defaultdict[tuple[str, float, str], list[Run]](list)
    for run in sorted(runs, key=lambda run: (list(CASES).index(run.case), [*SOLVERS, KNOWN_PLAN].index(run.solver))):
        groups[run.case, run.time_limit, run.solver].append(run)
    lines = [
        "| case | limit | solver | plans | profit | ceiling | gap | unplaced | first plan "
        "| within 1% of the best | peak memory |",
        "|---|--:|---|--:|--:|--:|--:|--:|--:|--:|--:|",
    ]
    for (case, limit, solver), own in groups.items():
        planned = [run for run in own if run.profit is not None]
        notes = "; ".join(dict.fromkeys(run.note.replace("|", "/") for run in own if run.note))
        cells = [
            f"{len(planned)} of {len(own)}" + (notes and f": {notes}"),
            _cell([run.profit for run in planned], "{:,.0f}", min),
            _cell([run.ceiling for run in planned], "{:,.0f}", None),
            _cell([profit_gap(run.profit or 0, run.ceiling) for run in planned], "{:.2%}", max),
            _cell([run.unplaced_seconds for run in planned], "{:,.0f} s", max),
            _cell([run.steps[0][0] for run in planned if run.steps], "{:.1f} s", max),
            _cell([seconds_to_near_best(run, runs) for run in planned if run.steps], "{:.1f} s", max),
            _cell([run.peak_bytes and run.peak_bytes / 1e9 for run in own], "{:.2f} GB", max),
        ]
        lines.append(f"| {case} | {limit:g} s | {SOLVERS.get(solver, solver)} | {' | '.join(cells)} |")
    seeds, machines = sorted({run.seed for run in runs}), "; ".join(dict.fromkeys(run.machine for run in runs))
    footer = f"Medians over seeds {', '.join(map(str, seeds))}, with the worst in brackets. Measured on {machines}."
    return "\n".join([*lines, "", footer])


def _cell(values: Sequence[float | None], pattern: str, worst: Callable[[list[float]], float] | None) -> str:
    def shown(value: float) -> str:
        return "never" if value == math.inf else pattern.format(value)

    known = [value for value in values if value is not None]
    if not known:
        return "–"
    return shown(median(known)) + (f" ({shown(worst(known))})" if worst and len(known) > 1 else "")


if __name__ == "__main__":
    sys.exit(main())
