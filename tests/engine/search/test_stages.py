"""Each stage on cases too large for brute force."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from engine.paper_cases import paper_case
from engine.search.anneal.annealer import refining
from engine.search.anneal.running_totals import plan_cost
from engine.search.base.encoding import encode
from engine.search.base.incumbent import Bound, Incumbent
from engine.search.mip.lns import large_neighbourhood_search
from engine.search.relaxation.column_generation import stalled
from engine.search.relaxation.rounding import round_point
from tests.engine.by_hand import case_of, order, place, slot, spot
from tests.engine.search.stages import anneal, begin, endless, generated, judge, relax
from tests.engine.tiny_cases import perfect_case


def test_cliques_are_maximal_and_do_not_join_requests_that_may_meet():
    problem = encode(paper_case("5.2"))
    names = sorted(sorted(problem.request_ids[k] for k in clique) for clique in problem.cliques)
    assert names == [["Client 1", "Client 2", "Client 7"], ["Client 5", "Client 6", "Client 7"]]


def test_a_wholly_pinned_request_only_takes_room_and_keeps_its_competitors_out():
    breaks = [slot(number=1), slot(number=2), slot(number=3)]
    booked = order("Pepsi", {30: 1}, category="Cola", pinned=(spot(number=2, of="Pepsi"),), week_goals={1: 3})
    problem = encode(case_of(breaks, booked, order("Cola", category="Cola")))
    assert problem.request_ids == ["Cola"]
    assert problem.fixed_cost == 200
    assert problem.tables.breaks["room"][:-1].tolist() == [60, 30, 60]
    assert problem.allowed(0).tolist() == [True, False, True]


@pytest.mark.parametrize("seed", range(4))
def test_threads_that_move_ads_at_once_keep_every_rule(seed):
    case = generated("month", full=True, seed=seed, sellout=0.9)
    names = [request.id for request in case.requests]
    requests = tuple(replace(request, max_per_airing=2 + k % 3) for k, request in enumerate(case.requests))
    case = replace(case, requests=requests, conflicts=tuple(pairwise(names)))
    problem, start, rng = begin(case)
    where = anneal(problem, start, rng, 0.1, threads=3)
    assert (problem.unplaced_seconds(where), judge(case, problem, where)) < (
        problem.unplaced_seconds(start),
        judge(case, problem, start),
    )


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_no_bound_is_above_a_planted_plan_of_cost_0(seed, full):
    case, spots = perfect_case(seed, requests=12, weeks=6, shows=5, full=full)
    problem, where, rng = begin(case)
    planted = {(s.request, s.seconds): [] for s in spots}
    for s in spots:
        planted[s.request, s.seconds].append(problem.places.index(s.place))
    where[:] = [planted[problem.request_ids[ad["request"]], ad["seconds"]].pop() for ad in problem.ads]
    bounds = [relaxed.bound for relaxed in relax(problem, where, rng, 12, 0)]
    assert -0.05 * problem.typical_step < max(bounds) <= 1e-6


def test_chords_charge_the_relaxation_for_a_goal_between_whole_ads():
    breaks = [slot(week=week, number=number) for week in (1, 2) for number in (1, 2, 3)]
    problem, where, rng = begin(case_of(breaks, order(ads={30: 3}, week_goals={1: 1.5, 2: 1.5})))
    assert relax(problem, where, rng, 6, 0)[-1].bound == pytest.approx(0.5 * 100 + 0.5 * 70, abs=0.01)


def test_a_rounded_relaxation_refines_to_near_its_bound_when_airtime_is_scarce():
    case = generated("quarter", seed=11, sellout=0.95)
    problem, where, rng = begin(case)
    where = anneal(problem, where, rng, 0.1)
    relaxed = relax(problem, where, rng, 10, problem.unplaced_seconds(where))[-1]
    rounded = round_point(relaxed.point, endless(), 1e9, rng)
    refined = anneal(problem, rounded, rng, 0.3, schedule=refining(problem.parameters, 0.01), guidance=relaxed.guidance)
    assert problem.unplaced_seconds(refined) == 0
    assert relaxed.bound <= judge(case, problem, refined) <= 1.03 * relaxed.bound


def test_a_neighbourhood_mends_a_goal_that_needs_three_requests_to_move_at_once():
    breaks = [slot(week=week, seconds=30) for week in (1, 2, 3)]
    wants = {"A": (1, 2), "B": (2, 3), "C": (3, 1)}  # the week that it wants, and the week that it is stuck in
    case = case_of(breaks, *(order(n, {30: 1}, weeks=frozenset(w), week_goals={w[0]: 1}) for n, w in wants.items()))
    problem, _, rng = begin(case)
    stuck = np.array([problem.places.index(place(week=week)) for _, week in wants.values()], dtype=np.int32)
    assert plan_cost(problem, anneal(problem, stuck, rng, 0.01)) == 300
    point = relax(problem, stuck, rng, 6, 0)[-1].point
    assert judge(case, problem, large_neighbourhood_search(point, stuck, endless(), 1e9, rng)) == 0


def test_a_dip_in_the_bound_is_not_taken_for_the_end():
    assert stalled([-9, 5, 9, 10, 10, 10], 0.1)
    assert not stalled([-9, 5, 9, 10, 8, 9.99], 0.1)


def test_a_bound_applies_only_to_plans_that_place_as_much():
    problem, where, _ = begin(case_of([slot(number=1), slot(number=2)], order()))
    one_left_out = np.array([0, problem.dummy], dtype=np.int32)
    incumbent = Incumbent(problem, one_left_out, cost=10)
    incumbent.prove(Bound(cost=500, unplaced=0))
    incumbent.prove(Bound(cost=5, unplaced=30, per_second=20))
    assert incumbent.bound(incumbent.best) == 5
    assert incumbent.offer(where, cost=900)
    assert incumbent.bound(incumbent.best) == 5 + 20 * 30


def test_a_claim_that_a_plan_refutes_is_logged_and_dropped(refuted_bounds):
    problem, where, _ = begin(case_of([slot(number=1), slot(number=2)], order()))
    incumbent = Incumbent(problem, where, cost=100)
    incumbent.prove(Bound(cost=40, unplaced=0))
    incumbent.prove(Bound(cost=101, unplaced=0))
    assert incumbent.bound(incumbent.best) == 40
    assert not incumbent.is_settled()
    assert refuted_bounds == ["A plan of cost 100 refutes the bound 101.0, which is dropped"]
    refuted_bounds.clear()
