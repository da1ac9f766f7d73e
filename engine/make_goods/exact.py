"""Improves a choice with CP-SAT, among the spots that could be part of a better one.

The safe audience is concave, so CP-SAT is given its tangents, and one more for each answer that falls short.
"""

import time
from math import floor
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from engine.make_goods.candidates import PER_UNIT, Candidates
from engine.make_goods.greedy import Bound, fill
from engine.support.arrays import Floats, Ints, rank_within

MOST_OPTIONS = 120
MOST_ALIKE = 4  # a show has many breaks that are alike, and they must not crowd out the rest
ROW_STEPS = 1e8  # CP-SAT has only integers


class Outcome(NamedTuple):
    units: Floats | None  # the best choice that restores the level
    is_proven: bool  # that none is better, or that there is none


class _Options(NamedTuple):
    at: Ints
    units: Floats
    is_all: bool


def improve(candidates: Candidates, best: Floats | None, near: Floats, bound: Bound, deadline: float) -> Outcome:
    """`best` is the choice to beat, if there is one. The first tangent is taken at `near`."""
    options = _promising(candidates, best, near, bound)
    model, chosen = _model(candidates, options)
    while (seconds := deadline - time.monotonic()) > 0:
        _add_tangent(model, chosen, options, *candidates.tangent(near))
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 2
        solver.parameters.catch_sigint_signal = False
        status = solver.solve(model)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Outcome(best, options.is_all and status == cp_model.INFEASIBLE)
        taken = np.array([solver.boolean_value(each) for each in chosen], dtype=bool)
        near = candidates.nothing()
        near[options.at[taken]] = options.units[taken]
        found = fill(candidates, near)
        if found is not None and (best is None or candidates.weight(found) < candidates.weight(best) - PER_UNIT / 100):
            best = found
        is_least = best is not None and candidates.weight(best) <= candidates.weight(near) + 1e-7
        if status == cp_model.OPTIMAL and is_least:
            return Outcome(best, options.is_all)
        # Rounded, the next tangent might let this answer through again.
        model.add_bool_or([~each if flag else each for each, flag in zip(chosen, taken, strict=True)])
    return Outcome(best, False)


def _promising(candidates: Candidates, best: Floats | None, near: Floats, bound: Bound) -> _Options:
    at, length = np.nonzero(candidates.lengths <= candidates.longest[:, None])
    units = candidates.lengths[length]
    excess = bound.excess[at] * units
    if best is not None:
        hopeful = bound.value + excess <= candidates.weight(best) * (1 + 1e-9)
        at, length, units, excess = at[hopeful], length[hopeful], units[hopeful], excess[hopeful]
    if len(at) <= MOST_OPTIONS:
        return _Options(at, units, is_all=True)
    in_use = near[at] > 0
    others = np.flatnonzero(~in_use)
    others = others[np.lexsort((units[others] > candidates.spare[at[others]], bound.excess[at[others]]))]
    alike = candidates.show[at[others]] * len(candidates.lengths) + length[others]
    others = others[rank_within(alike) < MOST_ALIKE][:MOST_OPTIONS]
    kept = np.concatenate([np.flatnonzero(in_use), others])
    return _Options(at[kept], units[kept], is_all=len(kept) == len(at))


def _model(candidates: Candidates, options: _Options) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in options.at]
    in_break: dict[int, list[cp_model.IntVar]] = {}
    in_airing: dict[int, list[cp_model.IntVar]] = {}
    for at, each in zip(options.at.tolist(), chosen, strict=True):
        in_break.setdefault(at, []).append(each)
        in_airing.setdefault(int(candidates.airing[at]), []).append(each)
    for lengths in in_break.values():
        model.add_at_most_one(lengths)
    for airing, spots in in_airing.items():
        if len(spots) > candidates.airing_room[airing]:
            model.add(cp_model.LinearExpr.sum(spots) <= int(candidates.airing_room[airing]))
    weights = candidates.weights(options.units, options.at)
    step = max(PER_UNIT / 30, weights.sum() / 1e15)
    model.minimize(cp_model.LinearExpr.weighted_sum(chosen, np.rint(weights / step).astype(np.int64).tolist()))
    return model, chosen


def _add_tangent(
    model: cp_model.CpModel, chosen: list[cp_model.IntVar], options: _Options, slope: Floats, need: float
) -> None:
    """Rounded outwards, so that it cuts off no choice that restores the level."""
    gains = slope[options.at] * options.units
    scale = ROW_STEPS / max(np.abs(gains).max(initial=0), abs(need), 1e-9)
    total = cp_model.LinearExpr.weighted_sum(chosen, np.ceil(gains * scale).astype(np.int64).tolist())
    model.add(total >= floor(need * scale))
