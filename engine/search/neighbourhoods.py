"""Re-solves a few requests at a time as an integer program, with all other ads held still.

It mends what the annealer cannot: a missed week or show that only a chain of moves through full
breaks would put right. The goals on totals count only through their prices here, which keeps each
program easy. The annealer meets them again afterwards.
"""

import numpy as np
from scipy import sparse

from engine.search.budget import Budget
from engine.search.exact import LONGEST_IN_PROCESS, run_here
from engine.search.formulation import Formulation, Pairs
from engine.search.problem import Floats, Ints
from engine.search.program import NO_ROW, Job, Program, row_costs, row_minima
from engine.search.relaxation import Point, union
from engine.search.rounding import largest_first

OTHERS_PAIRS = 400
TRIES_PER_REQUEST = 2
# In typical steps: the least regret worth a solve, the dearest pair worth offering, and the reward for not moving.
LEAST_REGRET, REACH, STAYING = 0.1, 0.03, 0.0005
WORK_PER_SOLVE = 0.1


def mend(point: Point, where: Ints, budget: Budget, until: float, rng: np.random.Generator) -> Ints:
    """Re-solve around the requests that cost most above what the relaxation expects, worst first."""
    problem = point.model.problem
    plan = _PricedPlan(point, where, budget)
    tries = np.zeros(len(problem.request_ids))
    while budget.before(until):
        regret = plan.regrets() * (tries < TRIES_PER_REQUEST) / 2**tries
        worst = int(regret.argmax())
        if regret[worst] < LEAST_REGRET * problem.typical_step:
            break
        tries[worst] += 1
        plan.re_solve(plan.around(worst, rng), budget)
    return largest_first(problem, plan.model.pairs, plan.x[plan.model.pair_columns])


class _PricedPlan:
    """A plan as a solution of a program that keeps only the hard rules and the counted goals as rows."""

    def __init__(self, point: Point, where: Ints, budget: Budget) -> None:
        problem, step = point.model.problem, point.model.problem.typical_step
        planned = Pairs.of_plan(problem, where).keys(problem)
        near = point.model.pair_keys[point.reduced_costs() < REACH * step]
        pairs = Pairs.from_keys(problem, union(near, planned))
        self.model = model = Formulation(problem, pairs, problem.unplaced_seconds(where), budget, whole=True)
        self.x, self.duals = model.whole_columns(where), point.carried_to(model).duals

        matrix, priced = model.program.matrix[:, : len(self.x)], model.total_rows()
        self.cost = model.program.cost[: len(self.x)] + matrix.T @ (self.duals * priced)
        self.cost[model.pair_columns] -= STAYING * step * self.x[model.pair_columns]
        self.matrix = sparse.csc_array(sparse.diags_array(1.0 - priced) @ matrix)
        self.matrix.eliminate_zeros()
        self.activity = self.matrix @ self.x + model.program.rows["offset"]
        self.goal_rows = np.hstack([model.week_rows, model.show_rows])
        self.goal_rows[priced[self.goal_rows]] = NO_ROW
        self.request = np.concatenate([problem.orders.request[pairs.order], problem.orders.request])
        self.dearness = np.maximum(self.cost + self.matrix.T @ self.duals, 0)
        budget.spend(model.program.matrix.nnz / 5e6)

    def regrets(self) -> Floats:
        """How much more each request costs, in its counted goals and its breaks, than the relaxation expects."""
        counted = self.goal_rows != NO_ROW
        numbers = self.goal_rows[counted]
        rows, activity, duals = self.model.program.rows[numbers], self.activity[numbers], self.duals[numbers]
        regret = row_costs(rows, activity) - duals * activity - row_minima(rows, duals)
        dear = np.bincount(self.request, self.dearness * self.x)
        return np.asarray(np.bincount(np.nonzero(counted)[0], regret, len(counted)) + dear, dtype=np.float64)

    def around(self, request: int, rng: np.random.Generator) -> Ints:
        """The request's columns, then those of others that sit where it could go, and of others in their way."""
        model, problem = self.model, self.model.problem
        at, owner = model.pairs.at, self.request[model.pair_columns]
        seated, widths = self.x[model.pair_columns] > 0, np.bincount(self.request)
        chosen, most = np.array([request]), widths[request] + OTHERS_PAIRS
        while widths[chosen].sum() < most:
            wanted = np.zeros(problem.shelf, dtype=np.bool_)
            wanted[at[np.isin(owner, chosen)]] = True
            in_the_way = np.setdiff1d(owner[wanted[at] & seated], chosen)
            if not len(in_the_way):
                break
            chosen = np.concatenate([chosen, rng.permutation(in_the_way)])
        chosen = chosen[np.cumsum(widths[chosen]) - widths[chosen] < most]
        return np.sort(np.concatenate([np.flatnonzero(self.request == each) for each in chosen])[:most])

    def re_solve(self, columns: Ints, budget: Budget) -> None:
        program, part, old = self.model.program, self.matrix[:, columns], self.x[columns]
        touched, renumbered = np.unique(part.indices, return_inverse=True)
        part = sparse.csc_array((part.data, renumbered, part.indptr), shape=(len(touched), len(columns)))
        rows = program.rows[touched]
        rows["offset"] = self.activity[touched] - part @ old
        small = Program(matrix=part, rows=rows, cost=self.cost[columns], upper=program.upper[columns], constant=0.0)
        seconds = None if budget.counts_work else LONGEST_IN_PROCESS
        new = run_here(Job(small, old, seconds, nodes=1)).whole_columns
        budget.spend(WORK_PER_SOLVE)
        self.x[columns], self.activity[touched] = new, part @ new + rows["offset"]
