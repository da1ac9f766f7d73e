"""Runs Salesplan beside the paper's whole program in CP-SAT and in HiGHS, one process at a time.

Every plan is checked. Results are saved after each row and replace earlier ones of the same case,
seed and solver, so a comparison can be made in parts. The whole table takes about an hour.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks import report
from benchmarks.measure import Measurement, describe_machine, keep_to_cores, measure
from benchmarks.report import Row, Step
from engine.case_file import read_case
from engine.check import plan_faults
from engine.paper_cases import paper_case_path
from engine.plan_file import parse_plan


class Entry(NamedTuple):
    time_limit: float
    recipe: str = ""  # arguments of make_case; the paper's cases have none


CASES = {
    "paper-5.1-free": Entry(10),
    "paper-5.1-rivals": Entry(10),
    "paper-5.2": Entry(10),
    "quarter": Entry(10, "quarter"),
    "season": Entry(60, "season"),
    "network": Entry(300, "network"),
    "quarter-0.95": Entry(60, "quarter --sellout 0.95"),
    "season-0.95": Entry(120, "season --sellout 0.95"),
    "quarter-1.1": Entry(20, "quarter --sellout 1.1"),
    "quarter-full": Entry(30, "quarter --full"),
    "season-full": Entry(120, "season --full"),
    "network-full": Entry(600, "network --full"),
    "tenfold": Entry(900, "tenfold"),
}

# General solvers overrun their limits on large programs. They get this long to hand over what they have.
GRACE_SHARE, GRACE_SECONDS = 0.5, 20


def main() -> int:
    options = _parser().parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    saved = options.out / "results.json"
    if options.redraw:
        if not report.load_rows(saved):
            sys.exit(f"{saved} holds no results yet")
        print(report.table(report.load_rows(saved)))
    else:
        _run_all(options, saved)
    rows = report.load_rows(saved)
    (options.out / "table.md").write_text(report.table(rows), encoding="utf-8")
    report.draw(rows, options.out / "cost-against-time.png")
    print(f"\nResults, table and picture are in {options.out}", file=sys.stderr)
    return int(any(row.solver == "salesplan" and row.cost is None for row in rows))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("--cases", nargs="+", choices=CASES, default=list(CASES), metavar="CASE", help=", ".join(CASES))
    add("--solvers", nargs="+", choices=report.SOLVER_NAMES, default=list(report.SOLVER_NAMES))
    add("--seed", type=int, nargs="+", default=[1], help="of the generated cases (default: 1)")
    add_limits(parser)
    add("--redraw", action="store_true", help="only make the table and the picture again, from the saved results")
    return parser


def add_limits(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    memory = round(min(8, 0.8 * psutil.virtual_memory().total / 1e9), 1)
    add("--time-limit", type=float, metavar="S", help="in place of each case's own limit")
    add("--memory", type=float, default=memory, metavar="GB", help=f"cap for each solver (default here: {memory})")
    add("--cores", type=int, default=2, help="for each solver (default: 2)")
    add("--out", type=Path, default=Path(__file__).with_name("results"), metavar="FOLDER")


def compile_search() -> None:
    """Compiling is part of installing, not of a run."""
    subprocess.run([sys.executable, "-c", "from engine.solve import warm_up; warm_up()"], check=True)


def _run_all(options: argparse.Namespace, saved: Path) -> None:
    options.cores = keep_to_cores(options.cores)
    if "salesplan" in options.solvers:
        compile_search()
    print(report.TABLE_HEAD, flush=True)
    runs = [(name, seed) for name in options.cases for seed in options.seed[: None if CASES[name].recipe else 1]]
    for name, seed in runs:
        with tempfile.TemporaryDirectory() as folder:
            case_path = _case_file(name, seed, Path(folder))
            for solver in options.solvers:
                row = _run_one(name, seed, solver, case_path, Path(folder), options)
                rows = {(old.title, old.solver): old for old in [*report.load_rows(saved), row]}
                report.save_rows(sorted(rows.values(), key=_position), saved)
                print(report.table_line(row), flush=True)


def _position(row: Row) -> tuple[int, int, int]:
    return list(CASES).index(row.case), row.seed or 0, list(report.SOLVER_NAMES).index(row.solver)


def _case_file(name: str, seed: int, folder: Path) -> Path:
    if not CASES[name].recipe:
        return paper_case_path(name.removeprefix("paper-"))
    path = folder / "case.json"
    with path.open("w", encoding="utf-8") as file:
        arguments = [*CASES[name].recipe.split(), "--seed", str(seed)]
        subprocess.run([sys.executable, "-m", "benchmarks.make_case", *arguments], stdout=file, check=True)
    return path


def _run_one(name: str, seed: int, solver: str, case_path: Path, folder: Path, options: argparse.Namespace) -> Row:
    entry = CASES[name]
    limit = options.time_limit or entry.time_limit
    row = Row(
        case=name,
        seed=seed if entry.recipe else None,
        solver=solver,
        time_limit=limit,
        machine=describe_machine(options.cores),
    )
    if solver != "salesplan" and "--full" in entry.recipe:
        row.note = "does not apply"
        return row
    plan_path, log_path = folder / f"{solver}.json", folder / f"{solver}.csv"
    row.seconds, row.peak_bytes, row.note = run_solver(solver, case_path, plan_path, log_path, limit, options)
    if not row.note:
        _judge(row, case_path, plan_path, log_path)
    return row


def run_solver(
    solver: str, case_path: Path, plan_path: Path, log_path: Path, limit: float, options: argparse.Namespace
) -> Measurement:
    """As a whole command. `options` are those of `add_limits`."""
    if solver == "salesplan":
        program = ["salesplan_site", "solve"]
    else:
        program = ["benchmarks.baseline", solver, "--memory", options.memory]
    limits = ["--time-limit", limit, "--threads", options.cores]
    command = [sys.executable, "-m", *program, case_path, "--out", plan_path, "--log", log_path, *limits]
    return measure(
        [str(part) for part in command],
        most_seconds=limit * (1 + GRACE_SHARE) + GRACE_SECONDS,
        most_bytes=options.memory * 1e9,
    )


def _judge(row: Row, case_path: Path, plan_path: Path, log_path: Path) -> None:
    """Fill the row in from the plan, if the plan passes its check."""
    case, written = read_case(case_path), json.loads(plan_path.read_text(encoding="utf-8"))
    plan = parse_plan(written)
    if faults := plan_faults(case, plan):
        row.note = f"faulty plan: {faults[0]}"
        return
    ordered = sum(request.ordered_seconds for request in case.requests)
    row.cost, row.bound = plan.cost, plan.bound
    row.unplaced_seconds = ordered - sum(spot.seconds for spot in plan.spots if not spot.make_good)
    with log_path.open(encoding="utf-8") as log:
        row.steps = [
            Step(float(seconds), float(cost), float(bound) if bound else None, int(unplaced))
            for seconds, cost, bound, unplaced in list(csv.reader(log))[1:]
        ]
    # A plan of an oversold season is complete when it leaves out no more than must be left out.
    least = max(ordered - sum(slot.seconds for slot in case.breaks), written.get("least_unplaced_seconds", 0))
    row.first_complete = next((step.seconds for step in row.steps if step.unplaced_seconds <= least), None)


if __name__ == "__main__":
    sys.exit(main())
