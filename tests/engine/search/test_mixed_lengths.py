"""Week goals of requests with a few short ads among longer ones."""

import random

import numpy as np
import pytest

from engine.search.base.duals import no_duals
from engine.search.lengths import share_out_lengths
from engine.search.warm_start import warm_start_plan, with_warm_start
from tests.engine.brute_force import least_cost
from tests.engine.by_hand import case_of, order, slot, spot
from tests.engine.search.stages import anneal, begin, endless, generated, judge, relax


def best_bound(case, rounds=12):
    problem, where, rng = begin(case)
    unplaced = problem.unplaced_seconds(where)
    return max(each.bound for each in relax(problem, where, rng, rounds, unplaced)), unplaced


def test_the_bound_knows_that_each_half_needs_a_15():
    """Two weeks can have 1.5 units. Of the other two, one is half a unit short and one half a unit over."""
    breaks = [slot(week=week, number=number) for week in range(1, 5) for number in (1, 2)]
    case = case_of(breaks, order(ads={15: 2, 30: 5}, week_goals=dict.fromkeys(range(1, 5), 1.5)))
    assert best_bound(case)[0] == pytest.approx((100 + 70) / 2, rel=0.01)


def test_that_bound_never_passes_the_best_plan():
    tight = 0
    for seed in range(30):
        rng = random.Random(seed)
        breaks = [slot(week=week, number=number) for week in (1, 2, 3) for number in (1, 2)]
        ads = rng.choice(
            [{15: 1, 30: 3}, {15: 2, 30: 2}, {15: 1, 60: 2}, {30: 1, 60: 2}, {45: 2, 30: 2}, {10: 1, 20: 3}]
        )
        goals = {week: rng.choice([0.3, 0.5, 1, 1.4, 1.5, 2.5]) for week in (1, 2, 3)}
        pins = (spot(week=rng.randint(1, 3), seconds=rng.choice(list(ads))),) * (seed % 3 == 0)
        case = case_of(breaks, order(ads=ads, week_goals=goals, pinned=pins))
        bound, unplaced = best_bound(case, rounds=6)
        assert bound <= least_cost(case, unplaced) + 1e-6
        tight += bound > 0.98 * least_cost(case, unplaced)
    assert tight >= 20


def test_a_pair_of_15s_parts_to_meet_two_goals():
    breaks = [slot(week=week, number=number) for week in (1, 2, 3) for number in (1, 2)]
    case = case_of(breaks, order(ads={15: 2, 30: 1}, week_goals={1: 1, 2: 0.5, 3: 0.5}))
    problem, _, rng = begin(case)
    where = warm_start_plan(
        with_warm_start(problem, [spot(seconds=15), spot(number=2, seconds=15), spot(week=2)], 0), rng
    )
    shared = share_out_lengths(problem, where, no_duals(problem.tables), endless(), np.inf, rng)
    assert (judge(case, problem, where), judge(case, problem, shared)) == (85, 0)


@pytest.mark.parametrize("sellout", [0.8, 1.05])
def test_sharing_out_keeps_every_rule_and_every_ad(sellout):
    case = generated("month", full=True, seed=2, sellout=sellout)
    problem, where, rng = begin(case)
    where = anneal(problem, where, rng, 0.002)
    shared = share_out_lengths(problem, where, no_duals(problem.tables), endless(), np.inf, rng)
    judge(case, problem, shared)
    assert (shared != where).any()
    assert problem.unplaced_seconds(shared) == problem.unplaced_seconds(where)
