"""Hands a program to SCIP, through OR-Tools' MathOpt."""

import datetime
import pickle
import sys
import time
from pathlib import Path

import numpy as np
from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt
from scipy import sparse

from engine.search.problem import Floats
from engine.search.program import NO_CONE, Answer, Job, Program


def run(job: Job) -> Answer:
    model = mathopt.Model.from_model_proto(_proto(job.program, len(job.hint)))
    columns = [model.get_variable(j) for j in range(len(job.hint))]
    hint = mathopt.SolutionHint(variable_values=dict(zip(columns, job.hint.tolist(), strict=True)))
    parameters = mathopt.SolveParameters(
        relative_gap_tolerance=1e-6,
        absolute_gap_tolerance=1e-6,
        node_limit=job.nodes,
        time_limit=None if job.seconds is None else datetime.timedelta(seconds=job.seconds),
    )
    hinted = mathopt.ModelSolveParameters(solution_hints=[hint])
    result = mathopt.solve(model, mathopt.SolverType.GSCIP, params=parameters, model_params=hinted)
    nodes = result.solve_stats.node_count
    if not result.has_primal_feasible_solution():
        # The hint is a solution, so a claim that there is none could only be a numerical fault.
        return Answer(job.hint, 0.0, nodes)
    return Answer(np.array(result.variable_values(columns)).round(), max(result.best_objective_bound(), 0.0), nodes)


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

    # The spread is exactly the length of the other members: a request that over-delivers would like it larger.
    cones = rows["cone"][in_cone]
    for number, cone in enumerate(np.unique(cones)):
        members = (np.flatnonzero(cones == cone) + len(cost) - len(cones)).tolist()
        squares = proto.quadratic_constraints[number].quadratic_terms
        squares.row_ids.extend(members)
        squares.column_ids.extend(members)
        squares.coefficients.extend([-1.0] + [1.0] * (len(members) - 1))
    return proto


if __name__ == "__main__":
    path = Path(sys.argv[1])
    given: Job = pickle.loads(path.read_bytes())
    if given.seconds is not None:
        starting_up = time.time() - path.stat().st_mtime
        given = given._replace(seconds=max(given.seconds - starting_up, 0.2))
    path.write_bytes(pickle.dumps(run(given)))
