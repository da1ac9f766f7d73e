"""The places offered, and the differences between plans, against the engine's check and plain counting."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from engine.analysis.alternatives import Alternatives, Move, before_and_after
from engine.analysis.comparison import Differences
from engine.analysis.snapshot import Snapshot
from engine.appraisal import appraise
from engine.case import Spot
from engine.check import broken_rules, plan_faults
from engine.plan import Plan
from tests.engine.tiny_cases import perfect_case, tiny_case


def random_plan(case, rng):
    spots = [pin for request in case.requests for pin in request.pinned]
    for _ in range(40):
        request = rng.choice(case.requests)
        spot = Spot(request.id, rng.choice(case.breaks).place, rng.choice([*request.ads, 30]))
        if not any(broken_rules(case, [*spots, spot])):
            spots.append(spot)
    return spots


def every_legal_edit(case, spots, index):
    """Each move and swap that changes the plan and passes the check, with its change in cost."""
    before = appraise(case, spots).cost.total
    moves = [Move(index, to) for to in range(len(case.breaks))]
    positions = {slot.place: at for at, slot in enumerate(case.breaks)}
    moves += [Move(index, positions[other.place], partner) for partner, other in enumerate(spots)]
    for move in moves:
        edited = list(spots)
        edited[index] = spots[index]._replace(place=case.breaks[move.to].place)
        if move.partner >= 0:
            edited[move.partner] = spots[move.partner]._replace(place=spots[index].place)
        if sorted(edited) != sorted(spots) and not any(broken_rules(case, edited)):
            cost = appraise(case, edited).cost.total
            if not plan_faults(case, Plan(spots=tuple(edited), cost=cost)):
                yield move, cost - before


def test_exactly_the_legal_places_are_offered_at_their_true_cost():
    kinds = Counter()
    for seed in range(90):
        case = tiny_case(seed, full=True) if seed % 30 else perfect_case(seed, weeks=2, shows=2, full=True)[0]
        spots = random_plan(case, random.Random(seed))
        snapshot = Snapshot.of(case, spots)
        alternatives, anywhere = Alternatives(snapshot), np.ones(len(case.breaks), dtype=bool)
        for index in range(len(spots)):
            moves, swaps = alternatives.moves(index, anywhere)[:], alternatives.swaps(index, anywhere)[:]
            legal = dict(every_legal_edit(case, spots, index))
            assert dict(moves + swaps) == pytest.approx(legal, abs=1e-3), (seed, index)
            costs = [round(offer.change, 2) for offer in moves]
            assert costs == sorted(costs)
            assert [move.to for move in legal if move.partner < 0] == [
                to for to in range(len(case.breaks)) if alternatives.allows(Move(index, to))
            ]
            for move, change in swaps[:1]:
                pairs = before_and_after(snapshot, move)
                assert sum(new.cost.total - old.cost.total for old, new in pairs) == pytest.approx(change, abs=1e-3)
            kinds.update(moves=len(moves), swaps=len(swaps), stuck=not legal)
            kinds["own swaps"] += sum(spots[offer.move.partner].request == spots[index].request for offer in swaps)
    assert min(kinds.values()) > 5, kinds


def test_the_differences_turn_one_plan_into_the_other():
    for seed in range(100):
        rng, case = random.Random(seed), tiny_case(seed, full=True)
        # The other case lists its breaks and requests in another order, and may lack a request.
        other = replace(case, breaks=case.breaks[::-1], requests=case.requests[::-1][: rng.randint(1, 3)], conflicts=())
        old, new = random_plan(case, rng), random_plan(other, rng)
        differences = Differences(Snapshot.of(case, old), Snapshot.of(other, new))
        old, new, rows = {spot[:3] for spot in old}, {spot[:3] for spot in new}, differences[:]
        assert sorted((row.request, row.before, row.seconds) for row in rows if row.before) == sorted(old - new)
        assert sorted((row.request, row.after, row.seconds) for row in rows if row.after) == sorted(new - old)
        left, came = (Counter(spot[::2] for spot in spots) for spots in (old - new, new - old))
        counts = (left & came).total(), (came - left).total(), (left - came).total()
        assert (differences.moved, differences.added, differences.dropped) == counts
        lacking = [row.request not in {request.id for request in other.requests} for row in rows]
        assert lacking == sorted(lacking)
        first = case.requests[0].id
        assert differences.of(first)[:] == [row for row in rows if row.request == first]
