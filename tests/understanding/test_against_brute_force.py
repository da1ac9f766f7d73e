"""The arrays behind the reasons are held to the check and the appraisal, on random cases with every term."""

import random
from collections import Counter
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from engine.appraisal import appraise
from engine.arrays.shifts import NO_SPOT, Shifts
from engine.arrays.snapshot import Snapshot
from engine.arrays.standings import Standings
from engine.case import Spot
from engine.check import broken_rules
from engine.reasons import explain
from engine.reasons.misses import Cause, miss
from tests.engine.tiny_cases import tiny_case

SEEDS = range(250)


def is_legal(case, spots):
    return not any(broken_rules(case, spots))


def random_plan(seed):
    case, rng = tiny_case(seed, full=True), random.Random(seed)
    spots = [pin for request in case.requests for pin in request.pinned]
    tries = [
        Spot(item.id, slot.place, seconds) for item in case.requests for seconds in item.ads for slot in case.breaks
    ]
    for spot in rng.sample(tries, len(tries)):
        if is_legal(case, [*spots, spot]):
            spots.append(spot)
    return case, spots


def changed(case, spots, index, at, partner=None):
    result = list(spots)
    result[index] = spots[index]._replace(place=case.breaks[at].place)
    if partner is not None:
        result[partner] = spots[partner]._replace(place=spots[index].place)
    return result


def is_allowed(case, before, after):
    pins = {pin for request in case.requests for pin in request.pinned}
    return pins <= set(after) and after != before and is_legal(case, after)


def steps(case, spots, request):
    """Every legal move of one of its ads, and every swap with an ad that is in the way."""
    for index in (index for index, spot in enumerate(spots) if spot.request == request):
        for at, slot in enumerate(case.breaks):
            if is_allowed(case, spots, moved := changed(case, spots, index, at)):
                yield moved
                continue
            for partner in (partner for partner, spot in enumerate(spots) if spot.place == slot.place):
                if is_allowed(case, spots, swapped := changed(case, spots, index, at, partner)):
                    yield swapped


def planned(reason, outcome):
    if reason.key is None:
        return outcome.safe if reason.kind == "audience" else outcome.price
    return getattr(outcome, f"{reason.kind}s")[reason.key].planned


def comes_closer(reason, before, after):
    if reason.key is None:
        return abs(planned(reason, after) - reason.wanted) < abs(reason.planned - reason.wanted) - 1e-6
    old, new = (getattr(outcome, f"{reason.kind}s")[reason.key] for outcome in (before, after))
    return miss(new) < miss(old) - 1e-6 and (new.units - old.units) * (old.short - old.over) > 0


def test_a_shift_fits_and_costs_exactly_as_the_check_and_the_appraisal_say():
    legal = 0
    for seed in SEEDS:
        case, spots = random_plan(seed)
        shifts, before = Shifts(Standings(Snapshot.of(case, spots))), appraise(case, spots).cost.total
        index, at = np.indices((len(spots), len(case.breaks))).reshape(2, -1)
        fits, costs = shifts.fits(index, at, np.full(len(at), NO_SPOT)), shifts.price(index, at).total
        for pair, fit, cost in zip(zip(index, at, strict=True), fits, costs, strict=True):
            after = changed(case, spots, *pair)
            assert fit == is_allowed(case, spots, after), (seed, pair)
            if fit:
                legal += 1
                assert cost == pytest.approx(appraise(case, after).cost.total - before, abs=1e-3), (seed, pair)
    assert legal > 300


def test_the_step_that_is_quoted_is_real_and_the_cheapest():
    seen = Counter()
    for seed in SEEDS:
        case, spots = random_plan(seed)
        snapshot, before = Snapshot.of(case, spots), appraise(case, spots)
        for number, request in enumerate(case.requests):
            outcomes = [appraise(case, after) for after in steps(case, spots, request.id)]
            found, cost = explain.missed_goals(snapshot, number, str), before.requests[request.id].cost
            assert sum(reason.penalty for reason in found) == pytest.approx(cost.total - cost.premium, abs=1), seed
            for reason in found:
                seen[reason.cause] += 1
                now = before.requests[request.id]
                closer = [each for each in outcomes if comes_closer(reason, now, each.requests[request.id])]
                if reason.remedy is None:
                    is_weighted = reason.kind == "week" and request.week_basis != "ads"
                    assert not closer or (is_weighted and reason.cause == Cause.ROUNDING), (seed, reason)
                    continue
                after = changed(case, spots, *reason.remedy[:3])
                seen["swap"] += reason.remedy.partner is not None
                assert is_allowed(case, spots, after), (seed, reason)
                true_cost = appraise(case, after).cost.total - before.cost.total
                cheapest = min(each.cost.total for each in closer) - before.cost.total
                assert [true_cost, cheapest] == pytest.approx([reason.remedy.cost] * 2, abs=1e-3), (seed, reason)
    assert set(seen) == {"swap", *Cause} - {Cause.INVENTORY, Cause.SURPLUS}
    assert seen["swap"] > 20


def test_too_few_breaks_means_that_it_would_fall_short_with_the_season_to_itself():
    claims = 0
    for seed in SEEDS:
        case, spots = random_plan(seed)
        request, alone = case.requests[0], replace(case, requests=case.requests[:1], conflicts=())
        loose = [spot for spot in spots if spot.request == request.id and spot not in request.pinned]
        for reason in explain.missed_goals(Snapshot.of(case, spots), 0, str):
            is_weighted = reason.kind == "week" and request.week_basis != "ads"
            if reason.cause != Cause.TOO_FEW_BREAKS or reason.planned > reason.wanted or is_weighted:
                continue
            claims += 1
            for slots in permutations(case.breaks, len(loose)):
                placed = [*request.pinned, *(ad._replace(place=to.place) for ad, to in zip(loose, slots, strict=True))]
                if is_legal(alone, placed):
                    assert planned(reason, appraise(alone, placed).requests[request.id]) < reason.wanted, (seed, reason)
    assert claims > 20


def test_a_search_that_is_cut_short_does_not_claim_the_cheapest(monkeypatch):
    monkeypatch.setattr(explain, "PAIRS", 1)
    monkeypatch.setattr(explain, "LEAST_PAIRS", 2)
    texts = []
    for seed in range(40):
        case, spots = random_plan(seed)
        for reason in explain.missed_goals(Snapshot.of(case, spots), 0, str):
            if reason.remedy and not reason.remedy.is_cheapest:
                assert is_allowed(case, spots, changed(case, spots, *reason.remedy[:3]))
                texts.append(reason.remedy_text)
    assert texts
    assert all(text.startswith("The cheapest step found is") for text in texts)
