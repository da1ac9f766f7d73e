"""Plans a generated case, lets one request grow, and plans again from the first plan with `salesplan solve --start`."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.make_case import make_case
from benchmarks.measure import describe_machine, keep_to_cores
from engine.plan import Plan
from engine.plan_file import read_plan
from engine.solve import warm_up


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", default="season")
    parser.add_argument("--full", action="store_true")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--growth", type=float, default=0.5, help="of the largest request (default: 0.5)")
    options = parser.parse_args()
    print(describe_machine(keep_to_cores(2)))
    warm_up()
    case = make_case(options.size, options.full, options.seed)
    with tempfile.TemporaryDirectory() as name:
        first = Path(name, "first.json")
        before = _solve("First plan", case, first)
        grown = _grow(max(case["requests"], key=lambda request: sum(request["ads"].values())), 1 + options.growth)
        others = {spot for spot in before.spots if spot.request != grown}
        for title, flags in (("From the first plan", ["--start", str(first)]), ("Afresh", [])):
            moved = len(others.difference(_solve(title, case, Path(name, "next.json"), *flags).spots))
            print(f"  moved {moved:,} of the other requests' {len(others):,} spots ({moved / len(others):.2%})")


def _grow(request: dict[str, Any], factor: float) -> str:
    request["ads"] = {seconds: round(count * factor) for seconds, count in request["ads"].items()}
    for name in {"target", "budget"} & request.keys():
        request[name] *= factor
    for name in {"week_goals", "show_goals"} & request.keys():
        request[name] = {key: goal * factor for key, goal in request[name].items()}
    return request["id"]


def _solve(title: str, case: dict[str, Any], out: Path, *flags: str) -> Plan:
    path = out.with_name("case.json")
    path.write_text(json.dumps(case), encoding="utf-8")
    started = time.monotonic()
    command = [sys.executable, "-m", "salesplan_site", "solve", str(path), "--out", str(out), *flags]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    seconds, plan = time.monotonic() - started, read_plan(out)
    print(f"{title}: {seconds:.1f} s, {len(plan.spots):,} spots, cost {plan.cost:,.0f}, bound {plan.bound:,.0f}")
    return plan


if __name__ == "__main__":
    main()
