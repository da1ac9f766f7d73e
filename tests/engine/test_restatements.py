"""The one test that holds every restatement of the model to its definition, term by term and rule by rule.

engine/model defines them: `cost_terms`, `mix`, `profit` and `variance` (added up by `appraise`), and `rules`.
A new rate or rule is covered as soon as it exists, and fails here until some random case exercises it.
"""

from collections import Counter
from dataclasses import fields, replace
from itertools import product

import numpy as np
import pytest

from engine.analysis.alternatives import Alternatives, Move
from engine.analysis.move_costs import MoveCosts
from engine.analysis.snapshot import Snapshot
from engine.appraisal import appraise
from engine.case import Rates, Spot
from engine.check import broken_rules
from engine.make_goods.candidates import Candidates
from engine.model.cost_terms import RATE_NAMES, Cost
from engine.model.faults import Rule
from engine.model.rules import NO_SPOT
from engine.quoting.unsold import Unsold
from engine.risk.exposure import Exposure
from engine.search.anneal.running_totals import plan_cost
from engine.search.base.encoding import encode
from engine.search.mip.exact import all_pairs
from engine.search.relaxation.formulation import Formulation, Pairs
from engine.search.relaxation.program import NO_CONE, row_costs
from tests.engine.search.stages import anneal, endless
from tests.engine.tiny_cases import random_plan
from tests.engine.tiny_markets import random_market_plan

PLACEMENT_RULES = {
    *(Rule.OUTSIDE_FLIGHT, Rule.AIRED, Rule.BARRED_SHOW, Rule.NO_ESTIMATE),
    *(Rule.SECOND_SPOT, Rule.AIRING_CAP, Rule.COMPETITOR, Rule.CAPACITY, Rule.RESERVE),
}


def equal(value):
    return pytest.approx(value, rel=1e-7, abs=1e-4)


def charging_only(case, name):
    rates = Rates(**dict.fromkeys(RATE_NAMES, 0.0) | {name: 3.0})
    return replace(case, penalties=rates, requests=tuple(replace(each, penalties={}) for each in case.requests))


def as_where(problem, spots):
    where, left = np.full(len(problem.ads), problem.dummy, dtype=np.int32), list(problem.pinned_spots)
    for spot in spots:
        if spot in left:
            left.remove(spot)
            continue
        fits = (problem.ads["request"] == problem.request_ids.index(spot.request)) & (where == problem.dummy)
        where[np.flatnonzero(fits & (problem.ads["seconds"] == spot.seconds))[0]] = problem.places.index(spot.place)
    return where


def in_the_program(problem, where):
    """The plan's cost by the exact formulation, and whether it breaks one of its hard rows."""
    model = Formulation(problem, Pairs.of_plan(problem, where), problem.unplaced_seconds(where), endless(), exact=True)
    program, rows = model.program, model.program.rows
    x = np.zeros(len(program.cost))
    whole = model.whole_columns(where)
    x[: len(whole)] = whole

    def settle(row, value):
        """Give the one column of the row that is a total the value that makes the row's activity `value`."""
        entries = program.matrix[[row]].toarray()[0]
        (column,) = np.flatnonzero(entries[len(whole) :]) + len(whole)
        x[column] = (value - entries @ x - rows["offset"][row]) / entries[column]

    for row in np.concatenate([model.sd_rows, model.weight_rows]):
        if row >= 0:
            settle(row, 0.0)
    for cone in set(rows["cone"]) - {NO_CONE}:
        head, *rest = np.flatnonzero(rows["cone"] == cone)
        settle(head, np.linalg.norm((program.matrix @ x + rows["offset"])[rest]))
    activity = program.matrix @ x + rows["offset"]
    broken = np.isinf(rows["over"]) & (activity > rows["high"] + 1e-6)
    return program.constant + program.cost @ x + row_costs(rows, activity).sum(), broken.any()


def moved(spots, index, place):
    return [*spots[:index], spots[index]._replace(place=place), *spots[index + 1 :]]


def compare_terms(case, spots, seen):
    for name in RATE_NAMES:
        priced = charging_only(case, name)
        cost = appraise(priced, spots).cost
        assert cost.total == getattr(cost, name)
        seen[name] += cost.total > 0
        if (problem := encode(priced)).request_ids:
            where = as_where(problem, spots)
            assert plan_cost(problem, where) + problem.fixed_cost == equal(cost.total), f"{name} in the compiled loop"
            total, is_broken = in_the_program(problem, where)
            assert (total + problem.fixed_cost, is_broken) == (equal(cost.total), False), f"{name} in the program"
        costs = MoveCosts(Snapshot.from_bytes(Snapshot.of(priced, spots).to_bytes()))
        index, to = np.indices((len(spots), len(case.breaks))).reshape(2, -1)
        legal = costs.legal(index, to, np.full(len(to), NO_SPOT))
        for spot, at, change in zip(index[legal], to[legal], costs.price(index[legal], to[legal]).total, strict=True):
            after = appraise(priced, moved(spots, spot, case.breaks[at].place)).cost.total
            assert cost.total + change == equal(after), f"{name} in the cost of a move"


def compare_variance(case, spots):
    parts, exposure = list(appraise(case, spots).requests.values()), Exposure(Snapshot.of(case, spots))
    assert exposure.spread.tolist() == equal([part.spread for part in parts])
    assert exposure.chance.tolist() == equal([1 if part.chance is None else part.chance for part in parts])
    for part in parts:
        if part.request.target is not None:
            candidates = Candidates(Unsold(case, part.request.id, make_goods=True), {})
            units = candidates.most(np.ones(len(candidates.places)))
            own = [*part.request.pinned, *candidates.spots(units)]
            safe = appraise(case, own).requests[part.request.id].safe
            assert candidates.shortfall(units) == equal(part.request.target - safe)


def compare_closed_breaks(case, spots, seen):
    plan, pins = Snapshot.of(case, spots).occupancy, {p for r in case.requests for p in r.pinned}
    for number, request in enumerate(case.requests):
        assert plan.breaks.eligible(request).tolist() == [request.may_use(slot) for slot in case.breaks]
        for seconds, make_good in product(request.ad_lengths, (False, True)):
            closed = plan.closed(number, request, seconds, make_good=make_good)
            for at, slot in enumerate(case.breaks):
                if (extra := Spot(request.id, slot.place, seconds, make_good)) not in pins:
                    codes = {fault.code for _, fault in broken_rules(case, [*spots, extra])}
                    codes -= {Rule.NOT_ORDERED, Rule.UNPINNED_MAKE_GOOD}
                    assert codes == {rule for rule, flags in closed.items() if flags[at]}, "the check"
                    seen.update(codes)


def compare_edits(case, spots, seen):
    """Every move and swap is offered if the check allows it, and at what the appraisal says that it loses."""

    def loss(spots):
        appraisal = appraise(case, spots)
        below = {name for name, part in appraisal.requests.items() if not part.reaches_least_share}
        optional = {spot.request for spot in spots if appraisal.requests[spot.request].request.optional}
        return -appraisal.profit if case.seeks_profit else appraisal.cost.total, below & optional

    before, below = loss(spots)
    if below:
        return
    snapshot, everywhere = Snapshot.from_bytes(Snapshot.of(case, spots).to_bytes()), np.ones(len(case.breaks), bool)
    for number, part in enumerate(appraise(case, spots).requests.values()):
        assert replace(snapshot.appraise(number), request=part.request) == part  # a snapshot's requests have no pins
    edits, at, free = Alternatives(snapshot), snapshot.spots["at"], np.flatnonzero(~snapshot.occupancy.fixed)
    for index in free:
        offered = dict(edits.moves(index, everywhere)[:] + edits.swaps(index, everywhere)[:])
        for move in [*(Move(index, to) for to in range(len(case.breaks))), *(Move(index, at[k], k) for k in free)]:
            move.carry_out(records := snapshot.spots.copy())
            if sorted(after := snapshot.as_spots(records)) == sorted(spots) or any(broken_rules(case, after)):
                assert move not in offered
                continue
            lost, below = loss(after)
            seen[Rule.BELOW_LEAST_SHARE] += bool(below)
            assert offered.get(move) == (None if below else equal(lost - before))


def compare_rules(case, spots):
    problem, pins = encode(case), {p for r in case.requests for p in r.pinned}
    costs = MoveCosts(Snapshot.of(case, spots))
    open_pairs = set(zip(*all_pairs(problem), strict=True)) if problem.request_ids else set()
    for index, spot in enumerate(spots):
        for at, slot in enumerate(case.breaks):
            if spot in pins or slot.place == spot.place:
                continue
            after = moved(spots, index, slot.place)
            is_legal = not any(broken_rules(case, after))
            assert costs.legal(*np.array([[index], [at], [NO_SPOT]]))[0] == is_legal, "a move"
            if len(set(after)) == len(after):
                where = as_where(problem, after)
                is_open = set(zip(*Pairs.of_plan(problem, where), strict=True)) <= open_pairs
                assert (is_open and not in_the_program(problem, where)[1]) == is_legal, "the program"
    if problem.request_ids:
        where = anneal(problem, as_where(problem, spots), np.random.default_rng(0), 0.001)
        assert not any(broken_rules(case, problem.spots(where))), "the compiled loop"


def test_every_restatement_agrees_with_the_definitions():
    assert {each.name for each in fields(Rates)} == set(Cost._fields) == set(RATE_NAMES)
    seen = Counter()
    for seed in range(40):
        case, spots = random_plan(seed)
        compare_terms(case, spots, seen)
        compare_variance(case, spots)
        compare_closed_breaks(case, spots, seen)
        compare_rules(case, spots)
    for seed in range(200):
        case, spots = random_market_plan(seed, "profit" if seed % 4 else "penalties")
        compare_closed_breaks(case, spots, seen)
        compare_edits(case, spots, seen)
    assert [each for each in (*RATE_NAMES, *PLACEMENT_RULES, Rule.BELOW_LEAST_SHARE) if seen[each] < 2] == [], (
        "these were hardly exercised"
    )
