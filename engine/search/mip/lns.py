"""Large neighbourhood search: re-solves a few requests at a time as an integer program, with all others fixed.

It finds what the annealer cannot: the chain of moves through full breaks that would meet a missed week or
show goal. The goals on totals count only through their duals here, which keeps each
program easy. The annealer meets them again afterwards.
"""

import numpy as np
from scipy import sparse

from engine.search.base.clock import Clock
from engine.search.mip.exact import run_here
from engine.search.relaxation.column_generation import Point, union
from engine.search.relaxation.formulation import Formulation, Pairs
from engine.search.relaxation.program import NO_ROW, Job, Program, row_costs, row_minima
from engine.search.relaxation.rounding import largest_first
from engine.support.arrays import Floats, Ints

WORK_PER_SOLVE = 0.1


def large_neighbourhood_search(point: Point, where: Ints, clock: Clock, until: float, rng: np.random.Generator) -> Ints:
    """Re-solve around the requests that cost most above what the relaxation expects, worst first."""
    problem = point.model.problem
    plan = _PricedPlan(point, where, clock)
    tries = np.zeros(len(problem.request_ids))
    while clock.before(until):
        regret = plan.regrets() * (tries < problem.parameters.lns_tries) / 2**tries
        worst = int(regret.argmax())
        if regret[worst] < problem.parameters.lns_least_regret * problem.typical_step:
            break
        tries[worst] += 1
        plan.re_solve(plan.around(worst, rng), clock)
    return largest_first(problem, plan.model.pairs, plan.x[plan.model.pair_columns])


class _PricedPlan:
    """A plan as a solution of a program that keeps only the hard rules and the counted goals as rows."""

    def __init__(self, point: Point, where: Ints, clock: Clock) -> None:
        problem, step = point.model.problem, point.model.problem.typical_step
        planned = Pairs.of_plan(problem, where).keys(problem)
        near = point.model.pair_keys[point.reduced_costs() < problem.parameters.lns_reach * step]
        pairs = Pairs.from_keys(problem, union(near, planned))
        self.model = model = Formulation(problem, pairs, problem.unplaced_seconds(where), clock, whole=True)
        self.x, self.duals = model.whole_columns(where), point.carried_to(model).duals

        matrix, priced = model.program.matrix[:, : len(self.x)], model.total_rows()
        self.cost = model.program.cost[: len(self.x)] + matrix.T @ (self.duals * priced)
        self.cost[model.pair_columns] -= problem.parameters.lns_staying_reward * step * self.x[model.pair_columns]
        self.matrix = sparse.csc_array(sparse.diags_array(1.0 - priced) @ matrix)
        self.matrix.eliminate_zeros()
        self.activity = self.matrix @ self.x + model.program.rows["offset"]
        self.goal_rows = np.hstack([model.week_rows, model.group_rows])
        self.goal_rows[priced[self.goal_rows]] = NO_ROW
        self.request = np.concatenate([problem.orders.request[pairs.order], problem.orders.request])
        self.reduced_cost = np.maximum(self.cost + self.matrix.T @ self.duals, 0)
        clock.spend(model.program.matrix.nnz / 5e6)

    def regrets(self) -> Floats:
        """How much more each request costs, in its counted goals and its breaks, than the relaxation expects."""
        counted = self.goal_rows != NO_ROW
        numbers = self.goal_rows[counted]
        rows, activity, duals = self.model.program.rows[numbers], self.activity[numbers], self.duals[numbers]
        regret = row_costs(rows, activity) - duals * activity - row_minima(rows, duals)
        dear = np.bincount(self.request, self.reduced_cost * self.x)
        return np.asarray(np.bincount(np.nonzero(counted)[0], regret, len(counted)) + dear, dtype=np.float64)

    def around(self, request: int, rng: np.random.Generator) -> Ints:
        """The request's columns, then those of others that are where it could go, and of others in their way."""
        model, problem = self.model, self.model.problem
        at, owner = model.pairs.at, self.request[model.pair_columns]
        in_plan, widths = self.x[model.pair_columns] > 0, np.bincount(self.request)
        chosen, most = np.array([request]), widths[request] + problem.parameters.lns_other_pairs
        while widths[chosen].sum() < most:
            wanted = np.zeros(problem.dummy, dtype=np.bool_)
            wanted[at[np.isin(owner, chosen)]] = True
            in_the_way = np.setdiff1d(owner[wanted[at] & in_plan], chosen)
            if not len(in_the_way):
                break
            chosen = np.concatenate([chosen, rng.permutation(in_the_way)])
        chosen = chosen[np.cumsum(widths[chosen]) - widths[chosen] < most]
        return np.sort(np.concatenate([np.flatnonzero(self.request == each) for each in chosen])[:most])

    def re_solve(self, columns: Ints, clock: Clock) -> None:
        program, part, old = self.model.program, self.matrix[:, columns], self.x[columns]
        touched, renumbered = np.unique(part.indices, return_inverse=True)
        part = sparse.csc_array((part.data, renumbered, part.indptr), shape=(len(touched), len(columns)))
        rows = program.rows[touched]
        rows["offset"] = self.activity[touched] - part @ old
        small = Program(matrix=part, rows=rows, cost=self.cost[columns], upper=program.upper[columns], constant=0.0)
        seconds = None if clock.counts_work else self.model.problem.parameters.longest_in_process
        new = run_here(Job(small, old, seconds, nodes=1)).whole_columns
        clock.spend(WORK_PER_SOLVE)
        self.x[columns], self.activity[touched] = new, part @ new + rows["offset"]
