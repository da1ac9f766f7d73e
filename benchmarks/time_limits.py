"""Cost against short time limits, for `salesplan solve` on a planned case with every request pinned but one."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

from benchmarks.make_case import make_case
from benchmarks.measure import describe_machine, keep_to_cores
from engine.appraisal import appraise
from engine.case import Case
from engine.case_file import case_to_dict, parse_case
from engine.solve import solve, warm_up


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", default="season")
    parser.add_argument("--limits", type=float, nargs="+", default=[1, 1.5, 2, 3, 4, 6], metavar="S")
    parser.add_argument("--seeds", type=int, default=10, help="of the search, for each limit (default: 10)")
    parser.add_argument("--first-limit", type=float, default=30, metavar="S", help="for the plan that is pinned")
    options = parser.parse_args()
    print(describe_machine(keep_to_cores(2)))
    warm_up()
    case, settled = pinned_but_one(parse_case(make_case(options.size)), options.first_limit)
    print("| limit | runs that searched | median cost | worst cost | longest command |\n|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.json")
        path.write_text(json.dumps(case_to_dict(case)), encoding="utf-8")
        for limit in options.limits:
            seconds, costs, searched = zip(*(_solve(path, limit, seed) for seed in range(options.seeds)), strict=True)
            cells = f"{sum(searched)} of {options.seeds}", *(f"{f(costs) - settled:,.0f}" for f in (median, max))
            print(f"| {limit:g} s | {' | '.join(cells)} | {max(seconds):.1f} s |", flush=True)


def pinned_but_one(case: Case, time_limit: float) -> tuple[Case, float]:
    """The case with only its cheapest large request left to place, and the cost of the others."""
    parts = sorted(
        appraise(case, solve(case, time_limit=time_limit).plan.spots).requests.values(), key=lambda p: len(p.spots)
    )
    free = min(parts[len(parts) // 2 :], key=lambda part: part.cost.total)
    pins = {part.request.id: part.spots for part in parts if part is not free}
    requests = tuple(replace(request, pinned=pins.get(request.id, ())) for request in case.requests)
    return replace(case, requests=requests), sum(part.cost.total for part in parts if part is not free)


def _solve(path: Path, limit: float, seed: int) -> tuple[float, float, bool]:
    out, started = path.with_name("plan.json"), time.monotonic()
    arguments = ["solve", str(path), "--out", str(out), "--time-limit", str(limit), "--seed", str(seed)]
    subprocess.run([sys.executable, "-m", "salesplan_site", *arguments], check=True, stdout=subprocess.DEVNULL)
    seconds, plan = time.monotonic() - started, json.loads(out.read_text(encoding="utf-8"))
    return seconds, plan["cost"], plan["searched"]


if __name__ == "__main__":
    main()
