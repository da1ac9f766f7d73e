"""Shows what each stage of the search earns, by leaving it out.

Runs have one thread and a limit on work, so the figures repeat, however busy the machine is.
"""

import argparse
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Any
from unittest.mock import patch

from benchmarks.make_case import make_case
from engine.case import Case
from engine.case_file import parse_case
from engine.paper_cases import paper_case
from engine.plan import relative_gap
from engine.search import stages
from engine.search.anneal.annealer import Annealer, refining
from engine.search.base.duals import no_guidance
from engine.search.base.parameters import Parameters, Schedule
from engine.search.relaxation import formulation
from engine.search.relaxation.parity import ParityCuts
from engine.search.stages import Search
from engine.solve import solve, warm_up

CASES: dict[str, Callable[[int], Case]] = {
    "tiny": lambda _: _first_breaks_only(paper_case("5.1-free")),
    "quarter-0.95": lambda seed: parse_case(make_case("quarter", seed=seed, sellout=0.95)),
    "quarter-full": lambda seed: parse_case(make_case("quarter", seed=seed, full=True)),
    "season-full": lambda seed: parse_case(make_case("season", seed=seed, full=True)),
}

_run = Annealer.run


def _first_breaks_only(case: Case) -> Case:
    """So few breaks that an audience cannot be met exactly, which only branching can prove."""
    requests = tuple(replace(request, ads={30: 3}, target=2500) for request in case.requests)
    return replace(case, breaks=tuple(slot for slot in case.breaks if slot.place.number == 1), requests=requests)


def _sharp(parameters: Parameters, gap_per_ad: float) -> Schedule:
    rigid = (1e12, 1e12, 1e12, 1e12)
    return replace(refining(parameters, gap_per_ad), curvature=rigid, week_curvature=rigid)


def _unguided(
    annealer: Annealer, where: Any, duration: float, schedule: Schedule, _: Any, *more: Any, **named: Any
) -> Any:
    return _run(annealer, where, duration, schedule, no_guidance(annealer.problem.tables), *more, **named)


def _idle_parity_cuts(*arguments: Any, in_use: bool) -> ParityCuts:
    return ParityCuts(*arguments, in_use=False)


WITHOUT: dict[str, Callable[[], AbstractContextManager[Any]]] = {
    "nothing": nullcontext,
    "the relaxation": lambda: patch.object(Search, "_relax", lambda *_: None),
    "rounding": lambda: patch.object(stages, "round_point", lambda *_: None),
    "duals and candidate lists in the annealer": lambda: patch.object(Annealer, "run", _unguided),
    "smoothed goals": lambda: patch.object(stages, "refining", _sharp),
    "parity cuts": lambda: patch.object(formulation, "ParityCuts", _idle_parity_cuts),
    "sharing out lengths": lambda: patch.object(stages, "share_out_lengths", lambda _problem, where, *_: where),
    "neighbourhoods": lambda: patch.object(stages, "large_neighbourhood_search", lambda _point, where, *_: where),
    "the exact solver": lambda: patch.object(Search, "_solve_exactly", lambda *_: None),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1, help="of the generated cases (default: 1)")
    parser.add_argument("--work-limit", type=float, default=8, metavar="W", help="for each run (default: 8)")
    parser.add_argument(
        "--cases", nargs="+", choices=CASES, default=list(CASES)[:-1], help="(default: all but the last)"
    )
    parser.add_argument("--stages", nargs="+", choices=WITHOUT, default=list(WITHOUT), metavar="STAGE")
    options = parser.parse_args()
    warm_up()
    cases = [CASES[name](options.seed) for name in options.cases]
    print(f"| left out | {' | '.join(options.cases)} |\n|---|{'--:|' * len(cases)}")
    for stage in options.stages:
        with WITHOUT[stage]():
            plans = [solve(case, threads=1, work_limit=options.work_limit).plan for case in cases]
        cells = [f"{plan.cost:,.0f} ({relative_gap(plan.cost, plan.bound):.2%})" for plan in plans]
        print(f"| {stage} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
