"""Plans a case without Salesplan's choices, for comparison. It takes the options of `salesplan solve`.

The paper's whole program goes to CP-SAT or HiGHS. A case that seeks profit goes to HiGHS, or to a careful desk.
"""

import argparse
import math
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.desk import desk_plans, settled
from benchmarks.profit_program import ProfitProgram, fits_the_program
from benchmarks.whole_program import Floats, Program, build_program, count_choices, fits_the_paper
from engine.appraisal import appraise
from engine.case import Case, Spot
from engine.case_file import read_case
from engine.plan import Plan
from engine.plan_file import write_plan
from salesplan_site.solve_command import closing_seconds
from salesplan_site.solve_display import ProgressLog

# Less than either solver takes for each 0/1 variable, so that none is given up on too soon.
LEAST_BYTES_PER_CHOICE = 600

# A line of HiGHS's branch-and-bound log: the share explored, best bound, best solution, ..., seconds.
HIGHS_LOG_LINE = re.compile(r"\d\.\d+%\s+(-?inf|[-+.\de]+)\s+([-+.\de]+)\s.*\s([.\d]+)s$")


class GaveUpError(Exception):
    """The message goes into the table in place of a result."""


@dataclass(frozen=True, kw_only=True)
class Attempt:
    case: Case
    started: float
    deadline: float
    seed: int
    threads: int
    log: ProgressLog

    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.01)

    def report(self, program: Program, values: Floats, objective_bound: float) -> Plan:
        """Log a solution at its true cost."""
        spots = program.spots(self.case, values)
        appraisal = appraise(self.case, spots)
        cost = appraisal.cost.total
        bound = program.cost_bound(objective_bound, appraisal.unplaced_seconds)
        self.log.add(time.monotonic() - self.started, cost, bound, appraisal.unplaced_seconds)
        return Plan(spots=spots, cost=cost, bound=bound)


def solve_with_cp_sat(attempt: Attempt) -> Plan:
    from ortools.sat.python import cp_model

    program = build_program(attempt.case, whole_numbers=True)
    model = cp_model.CpModel()
    for upper in program.upper.astype(int).tolist():
        model.proto.variables.add().domain.extend([0, upper])
    starts, coefficients = program.matrix.indptr, program.matrix.data.astype(np.int64)
    for row, (low, high) in enumerate(zip(program.row_low, program.row_high, strict=True)):
        linear = model.proto.constraints.add().linear
        linear.vars.extend(program.matrix.indices[starts[row] : starts[row + 1]].tolist())
        linear.coeffs.extend(coefficients[starts[row] : starts[row + 1]].tolist())
        linear.domain.extend([int(low), int(high)])
    objective, priced = model.proto.floating_point_objective, np.flatnonzero(program.cost)
    objective.vars.extend(priced.tolist())
    objective.coeffs.extend(program.cost[priced].tolist())
    objective.offset = program.offset

    class Watcher(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            # Reading a solution would hold the search up, so the objective stands in where it can.
            if program.per_unplaced_second:
                attempt.report(program, np.array(self.response_proto.solution), self.best_objective_bound)
            else:
                bound = program.cost_bound(self.best_objective_bound, 0)
                attempt.log.add(time.monotonic() - attempt.started, self.objective_value, bound, 0)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = attempt.seconds_left()
    solver.parameters.num_workers = attempt.threads
    solver.parameters.random_seed = attempt.seed
    status = solver.solve(model, Watcher())
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise GaveUpError("no plan in the time" if status == cp_model.UNKNOWN else solver.status_name(status).lower())
    return attempt.report(program, np.array(solver.response_proto.solution), solver.best_objective_bound)


def solve_with_highs(attempt: Attempt) -> Plan:
    """SciPy's HiGHS searches on one thread and has no callback, so its progress is read from its log."""
    program = build_program(attempt.case, whole_numbers=False)
    begun = time.monotonic() - attempt.started
    with tempfile.TemporaryFile("w+") as printed:
        terminal = os.dup(1)
        os.dup2(printed.fileno(), 1)
        try:
            result = _highs(program, attempt, disp=True)
        finally:
            os.dup2(terminal, 1)
            os.close(terminal)
        printed.seek(0)
        steps = [match.groups() for line in printed if (match := HIGHS_LOG_LINE.search(line.rstrip()))]
    if result.x is None:
        raise GaveUpError("no plan in the time" if result.status == 1 else result.message)
    if not program.per_unplaced_second:  # else the objective does not tell cost from seconds left out
        for bound, cost, seconds in steps:
            proven = program.cost_bound(float(bound) + program.offset, 0)
            attempt.log.add(begun + float(seconds), float(cost) + program.offset, proven, 0)
    proven = -math.inf if result.mip_dual_bound is None else result.mip_dual_bound
    return attempt.report(program, result.x, proven + program.offset)


def _highs(program: Program, attempt: Attempt, **options: object) -> Any:
    from scipy.optimize import Bounds, LinearConstraint, milp

    return milp(
        program.cost,
        integrality=program.is_whole,
        bounds=Bounds(0, program.upper),
        constraints=LinearConstraint(program.matrix, program.row_low, program.row_high),
        options={"time_limit": attempt.seconds_left(), "mip_rel_gap": 1e-6, **options},
    )


def earn_with_highs(attempt: Attempt) -> Plan:
    """Solves, adds the tangents at that plan, and solves again while there is time."""

    def rounds() -> Iterator[tuple[list[Spot], float | None]]:
        model, ceiling = ProfitProgram(attempt.case), math.inf
        while time.monotonic() < attempt.deadline:
            result = _highs(program := model.program(), attempt)
            if result.x is None:
                return
            if result.mip_dual_bound is not None:
                ceiling = min(ceiling, -(result.mip_dual_bound + program.offset) * model.money_scale)
            yield settled(attempt.case, program.spots(attempt.case, result.x)), ceiling if ceiling < math.inf else None
            if not model.add_tangents(result.x):
                return

    return _most_profitable(attempt, rounds())


def earn_at_the_desk(attempt: Attempt) -> Plan:
    plans = desk_plans(attempt.case, attempt.deadline, seed=attempt.seed, threads=attempt.threads)
    return _most_profitable(attempt, ((spots, None) for spots in plans))


def _most_profitable(attempt: Attempt, found: Iterable[tuple[list[Spot], float | None]]) -> Plan:
    """Logs the best so far. Each ceiling holds for the plans that leave nothing unplaced."""
    best, plan = None, None
    for spots, ceiling in found:
        appraisal = appraise(attempt.case, spots)
        if best is None or (appraisal.unplaced_seconds, -appraisal.profit) < (best.unplaced_seconds, -best.profit):
            best, plan = appraisal, Plan(spots=tuple(spots), cost=appraisal.cost.total, profit=appraisal.profit)
        if plan:
            plan = replace(plan, ceiling=None if best.unplaced_seconds else ceiling)
            seconds = time.monotonic() - attempt.started
            attempt.log.add(seconds, plan.cost, None, best.unplaced_seconds, plan.profit, plan.ceiling)
    if plan is None:
        raise GaveUpError("no plan in the time")
    return plan


SOLVERS: dict[str, Callable[[Attempt], Plan]] = {"cp-sat": solve_with_cp_sat, "highs": solve_with_highs}
PROFIT_SOLVERS: dict[str, Callable[[Attempt], Plan]] = {"highs": earn_with_highs, "desk": earn_at_the_desk}


def check_within_reach(case: Case, memory_gb: float) -> None:
    if not (fits_the_program if case.seeks_profit else fits_the_paper)(case):
        raise GaveUpError("does not apply: the case has terms beyond the program")
    choices = count_choices(case)
    if choices * LEAST_BYTES_PER_CHOICE > memory_gb * 1e9:
        raise GaveUpError(f"not started: {choices:,} variables would pass the {memory_gb:g} GB cap")


def main() -> None:
    started = time.monotonic() - time.process_time()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", choices=SOLVERS | PROFIT_SOLVERS)
    parser.add_argument("case", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--log", type=Path, default=Path(os.devnull))
    parser.add_argument("--time-limit", type=float, required=True)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--memory", type=float, default=math.inf, metavar="GB")
    options = parser.parse_args()
    case = read_case(options.case)
    try:
        solver = (PROFIT_SOLVERS if case.seeks_profit else SOLVERS).get(options.solver)
        if solver is None:
            raise GaveUpError(f'does not apply to the objective "{case.objective}"')
        if options.solver != "desk":
            check_within_reach(case, options.memory)
        with options.log.open("w", encoding="utf-8") as log:
            attempt = Attempt(
                case=case,
                started=started,
                deadline=started + options.time_limit - closing_seconds(case),
                seed=options.seed,
                threads=options.threads,
                log=ProgressLog(log, with_profit=case.seeks_profit),
            )
            write_plan(solver(attempt), options.out)
    except GaveUpError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
