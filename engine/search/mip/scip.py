"""Hands a program to SCIP, through OR-Tools' MathOpt.

SCIP sees only linear rows: given the spread as a quadratic equation, it can report a bound above
the best plan. Instead each solution that misstates a spread is cut off, and SCIP runs again.
"""

import datetime
import logging
import os
import pickle
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt
from scipy import sparse

from engine.search.relaxation.program import NO_CONE, Answer, Job, Program
from engine.support.arrays import Floats

logger = logging.getLogger(__name__)

# Entries are near 1 in any real case. Far above, SCIP's tolerances would make its bound a guess.
LARGEST_SAFE_ENTRY = 1e4
SPREAD_TOLERANCE = 2e-6
# Starting a solve costs about as much as this many nodes.
NODES_PER_SOLVE = 20


def run(job: Job) -> Answer:
    model = mathopt.Model.from_model_proto(_proto(job.program, len(job.hint)))
    columns = list(model.variables())
    deadline = None if job.seconds is None else time.monotonic() + job.seconds
    # The hint is a solution, so a solve that finds none has failed, and proves nothing.
    whole, bound, nodes = job.hint, 0.0, 0
    while result := _solve(model, columns, whole, deadline, job.nodes and job.nodes - nodes):
        values = np.array(result.variable_values(columns))
        whole, bound = values[: len(whole)].round(), max(bound, result.best_objective_bound())
        nodes += result.solve_stats.node_count + NODES_PER_SOLVE
        cuts = [model.add_linear_constraint(cut) for cut in _spread_cuts(job.program, columns, values, whole)]
        if not cuts or (job.nodes and nodes >= job.nodes) or (deadline and time.monotonic() > deadline):
            break
    well_scaled = np.abs(job.program.matrix.data).max(initial=0) <= LARGEST_SAFE_ENTRY
    return Answer(whole, bound if well_scaled else 0.0, nodes)


def _solve(
    model: mathopt.Model, columns: list[mathopt.Variable], hint: Floats, deadline: float | None, nodes: int | None
) -> mathopt.SolveResult | None:
    parameters = mathopt.SolveParameters(relative_gap_tolerance=1e-6, absolute_gap_tolerance=1e-6, node_limit=nodes)
    if deadline:
        parameters.time_limit = datetime.timedelta(seconds=max(deadline - time.monotonic(), 0.05))
    hinted = mathopt.SolutionHint(variable_values=dict(zip(columns, hint.tolist(), strict=False)))
    start = mathopt.ModelSolveParameters(solution_hints=[hinted])
    try:
        result = mathopt.solve(model, mathopt.SolverType.GSCIP, params=parameters, model_params=start)
    except (RuntimeError, ValueError, AttributeError):  # MathOpt 9.15 fails with the last as it reports SCIP's errors
        logger.warning("SCIP failed, and the search goes on without its answer", exc_info=True)
        return None
    return result if result.has_primal_feasible_solution() else None


def _spread_cuts(
    program: Program, columns: list[mathopt.Variable], values: Floats, whole: Floats
) -> Iterator[mathopt.BoundedLinearTypes]:
    """Rows that every plan obeys, and that hold a spread at its true value in this solution."""
    in_cone = np.flatnonzero(program.rows["cone"] != NO_CONE)
    cones = program.rows["cone"][in_cone]
    for cone in np.unique(cones):
        members = np.flatnonzero(cones == cone)
        head, *rest = members + len(columns) - len(cones)
        length = float(np.linalg.norm(values[rest]))
        if values[head] < length - SPREAD_TOLERANCE:
            # A vector is at least as long as its shadow in any direction.
            yield columns[head] >= mathopt.fast_sum(values[j] / length * columns[j] for j in rest)
        elif values[head] > length + SPREAD_TOLERANCE:
            # Taking an ad away never widens the spread, and adding one widens it by its own at most.
            own = np.sqrt(program.matrix[in_cone[members[1:]], : len(whole)].power(2).sum(axis=0)) * (whole == 0)
            yield columns[head] <= length + mathopt.fast_sum(own[j] * columns[j] for j in np.flatnonzero(own))


def _proto(program: Program, whole: int) -> model_pb2.ModelProto:
    """Each row becomes an equation, with a column for each straight piece of its cost and for a cone's member."""
    rows, in_cone = program.rows, program.rows["cone"] != NO_CONE
    width, endless, free = rows["high"] - rows["low"], np.full(len(rows), np.inf), np.zeros(len(rows))
    pieces = [  # which rows have it, its sign in the row, its limit and its cost
        (np.isfinite(rows["short"]) & ~in_cone, 1, endless, rows["short"]),
        (width > 0, -1, width, rows["between"]),
        (np.isfinite(rows["over"]) & ~in_cone, -1, endless, rows["over"]),
        (in_cone, -1, endless, free),
    ]
    identity = sparse.eye_array(len(rows), format="csc")
    matrix = sparse.hstack([program.matrix, *(sign * identity[:, has] for has, sign, _, _ in pieces)], format="csr")
    upper = np.concatenate([program.upper, *(limit[has] for has, _, limit, _ in pieces)])
    cost: Floats = np.concatenate([program.cost, *(rate[has] for has, _, _, rate in pieces)])
    matrix.sort_indices()
    entries = matrix.tocoo()

    proto = model_pb2.ModelProto()
    proto.variables.ids.extend(range(len(cost)))
    proto.variables.lower_bounds.extend([0.0] * len(cost))
    proto.variables.upper_bounds.extend(upper.tolist())
    proto.variables.integers.extend((np.arange(len(cost)) < whole).tolist())
    proto.objective.offset = program.constant + float(rows["at_low"].sum())
    proto.objective.linear_coefficients.ids.extend(np.flatnonzero(cost).tolist())
    proto.objective.linear_coefficients.values.extend(cost[cost != 0].tolist())
    proto.linear_constraints.ids.extend(range(len(rows)))
    for side in (proto.linear_constraints.lower_bounds, proto.linear_constraints.upper_bounds):
        side.extend((rows["low"] - rows["offset"]).tolist())
    proto.linear_constraint_matrix.row_ids.extend(entries.row.tolist())
    proto.linear_constraint_matrix.column_ids.extend(entries.col.tolist())
    proto.linear_constraint_matrix.coefficients.extend(entries.data.tolist())
    return proto


def _end_with_parent(folder: Path) -> None:
    parent = os.getppid()
    while os.getppid() == parent:
        time.sleep(0.5)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


if __name__ == "__main__":
    path = Path(sys.argv[1])
    threading.Thread(target=_end_with_parent, args=[path.parent], daemon=True).start()
    given: Job = pickle.loads(path.read_bytes())
    if given.seconds is not None:
        starting_up = time.time() - path.stat().st_mtime
        given = given._replace(seconds=max(given.seconds - starting_up, 0.2))
    path.write_bytes(pickle.dumps(run(given)))
