"""On random tiny cases with every term, trying every plan says whether a reason is true."""

from collections import Counter
from dataclasses import replace

import pytest

from engine.analysis.reasons import explain
from engine.analysis.reasons.context import Cause
from engine.analysis.reasons.groups import miss
from engine.analysis.snapshot import Snapshot
from engine.appraisal import appraise
from engine.check import broken_rules
from engine.model.cost_terms import CHARGES
from tests.engine.brute_force import every_choice
from tests.engine.tiny_cases import random_plan

SEEDS = range(250)


def is_legal(case, spots):
    return not any(broken_rules(case, spots))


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
    return outcome.goals[reason.kind][reason.key].planned


def comes_closer(reason, before, after):
    if reason.key is None:
        return abs(planned(reason, after) - reason.wanted) < abs(reason.planned - reason.wanted) - 1e-6
    old, new = (outcome.goals[reason.kind][reason.key] for outcome in (before, after))
    return miss(new) < miss(old) - 1e-6 and (new.units - old.units) * (old.short - old.over) > 0


def test_the_step_that_is_quoted_is_real_and_the_cheapest():
    seen = Counter()
    for seed in SEEDS:
        case, spots = random_plan(seed)
        snapshot, before = Snapshot.of(case, spots), appraise(case, spots)
        for number, request in enumerate(case.requests):
            outcomes = [appraise(case, after) for after in steps(case, spots, request.id)]
            found, cost = explain.missed_goals(snapshot, number, str), before.requests[request.id].cost
            assert sum(reason.penalty for reason in found) == pytest.approx(
                cost.total - sum(getattr(cost, each.rate.name) for each in CHARGES), abs=1
            ), seed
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
    assert set(seen) == {"swap", *Cause}
    assert seen["swap"] > 20


def outcomes(case, request, beside=()):
    """Of every set of spots that the request could have, beside these spots of others."""
    choices = (each.spots for each in every_choice(case, request))
    return [appraise(case, spots).requests[request.id] for spots in choices if is_legal(case, [*beside, *spots])]


def meets(reason, outcome):
    """It reaches a goal that was short, or gives the goal all of its ads."""
    if reason.key is None:
        return planned(reason, outcome) >= reason.wanted
    return planned(reason, outcome) >= min(reason.wanted - 0.02, outcome.request.ordered_units - 1e-6)


def test_the_cause_of_a_shortfall_is_the_first_assumption_that_puts_the_goal_out_of_reach():
    seen = Counter()
    for seed in range(700):
        case, spots = random_plan(seed)
        request = case.requests[0]
        if len(request.ads) == 1 and not request.pinned and seed % 4:
            continue
        unpinned = replace(request, pinned=tuple(pin for pin in request.pinned if pin.make_good))
        longer = replace(case, breaks=tuple(replace(slot, seconds=600) for slot in case.breaks))
        plans = {
            "alone": outcomes(replace(case, requests=(unpinned,), conflicts=()), unpinned),
            "with pins": outcomes(case, request),
            "in longer breaks": outcomes(longer, request),
            "with others": outcomes(case, request, [spot for spot in spots if spot.request != request.id]),
        }
        for reason in explain.missed_goals(Snapshot.of(case, spots), 0, str):
            if reason.planned > reason.wanted or (reason.kind == "week" and request.week_basis != "ads"):
                continue
            can = {name: any(meets(reason, each) for each in found) for name, found in plans.items()}
            claim = "room" if "There is room" in reason.text else reason.cause
            seen[claim, len(request.ads) > 1] += 1
            if claim in (Cause.TOO_FEW_BREAKS, Cause.TOO_SHORT):
                assert not can["alone"], (seed, reason)
                assert not can["with pins"], (seed, reason)
                assert claim != Cause.TOO_SHORT or request.pinned or can["in longer breaks"], (seed, reason)
            elif claim == Cause.PINNED:
                assert not can["with pins"], (seed, reason)
            elif claim in (Cause.SOLD_OUT, Cause.COMPETITOR):
                assert not can["with others"], (seed, reason)
                assert reason.key is None or can["with pins"], (seed, reason)
                assert ("sold out" if claim == Cause.SOLD_OUT else "a competitor") in reason.text, (seed, reason)
            elif claim == "room":
                assert can["with others"], (seed, reason)
            elif claim == Cause.ROUNDING and reason.key is not None:
                between = (planned(reason, each) for each in plans["with pins"])
                assert not any(reason.planned + 0.02 < units <= reason.wanted for units in between), (seed, reason)
    for claim in ("room", Cause.TOO_FEW_BREAKS, Cause.TOO_SHORT, Cause.PINNED, Cause.SOLD_OUT, Cause.COMPETITOR):
        assert seen[claim, True] >= 2, (claim, seen)


def test_extra_ads_are_said_to_have_room_elsewhere_exactly_when_they_do():
    seen = Counter()
    for seed in range(500):
        case, spots = random_plan(seed)
        request, now = case.requests[0], appraise(case, spots).requests["R1"]
        for reason in explain.missed_goals(Snapshot.of(case, spots), 0, str):
            has_room = "There is room" in reason.text
            if reason.kind != "show" or reason.planned < reason.wanted or not (has_room or "extra ads" in reason.text):
                continue
            served = {show for show, goal in now.shows.items() if goal.wanted is not None and goal.short < 0.02}
            staying = {spot for spot in now.spots if spot.place.show in served - {reason.key}}
            could = any(
                staying <= set(each.spots)
                and not Counter(s.seconds for s in each.spots) - Counter(s.seconds for s in now.spots)
                and sum(s.seconds for s in each.spots if s.place.show not in served)
                > sum(s.seconds for s in now.spots if s.place.show not in served)
                for each in outcomes(case, request, [spot for spot in spots if spot.request != "R1"])
            )
            assert has_room == could, (seed, reason)
            seen[has_room] += 1
    assert min(seen[True], seen[False]) >= 5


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
