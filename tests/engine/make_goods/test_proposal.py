"""Make-goods in the engine, against brute force."""

import random
from dataclasses import replace
from itertools import product

import pytest

from engine.appraisal import appraise_request
from engine.case import Break, Case, Estimate, Place, Request, Risk, Spot
from engine.check import broken_rules
from engine.make_goods.proposal import propose_make_goods
from tests.engine.tiny_cases import PAPER_RATES, RISKS, SERVICE_LEVELS

AIRED = Break(place=Place("Pilot", 1, 1, 1), seconds=60, audience={"all": Estimate(900, 0)}, aired=True)


def short_case(seed):
    """A request that has aired once and is booked once more, beside a competitor and a neighbour."""
    rng = random.Random(seed)
    grid = [Place(show, week, 1, number) for show in "ABC" for week in (2, 3) for number in (1, 2)]
    breaks = []
    for place in rng.sample(grid, 7):
        mean = rng.randint(400, 2400)
        audience = {"all": Estimate(mean, mean * rng.choice([0, 0.1, 0.2, 0.3, 0.5]))}
        money = {"price": rng.randint(0, 20) * 100, "premium": rng.choice([0, 0, 150, 400])}
        breaks.append(Break(place=place, seconds=rng.choice([30, 45, 60]), audience=audience, **money))
    own = (Spot("Short", AIRED.place, 30), Spot("Short", breaks[0].place, 30))
    short = Request(
        id="Short",
        demographic="all",
        ads=rng.choice([{30: 2}, {30: 2, 15: 1}, {30: 2, 45: 1}]),
        target=rng.randint(2500, 6500),
        service_level=rng.choice(SERVICE_LEVELS),
        category="Cars",
        max_per_airing=rng.choice([None, 1]),
        barred_shows=frozenset(rng.choice(["", "", "ABC".replace(breaks[0].place.show, "")[0]])),
        pinned=own,
    )
    others = (
        Request(id=name, demographic="all", ads={15: 1}, category=category, pinned=(Spot(name, slot.place, 15),))
        for name, category, slot in (("Rival", "Cars", breaks[1]), ("Neighbour", None, breaks[2]))
    )
    return Case(penalties=PAPER_RATES, risk=rng.choice(RISKS), breaks=(AIRED, *breaks), requests=(short, *others))


def with_spots(case, spots):
    """The request's appraisal, or None if the spots break a hard rule."""
    request = replace(case.requests[0], pinned=case.requests[0].pinned + tuple(spots))
    case = replace(case, requests=(request, *case.requests[1:]))
    if any(broken_rules(case, [pin for each in case.requests for pin in each.pinned])):
        return None
    breaks = {slot.place: slot for slot in case.breaks}
    return appraise_request(request, request.pinned, breaks, case.penalties, case.risk)


def least_value(case):
    request, future = case.requests[0], case.breaks[2:]
    values = []
    for lengths in product([0, *request.ads], repeat=len(future)):
        taken = [(slot, seconds) for slot, seconds in zip(future, lengths, strict=True) if seconds]
        outcome = with_spots(case, [Spot("Short", slot.place, seconds, True) for slot, seconds in taken])
        if outcome and outcome.safe >= request.target:
            values.append(sum((slot.price + slot.premium) * seconds / 30 for slot, seconds in taken))
    return min(values, default=None)


def test_make_goods_are_legal_and_worth_the_least_that_restores_the_level():
    kinds = set()
    for seed in range(80):
        case = short_case(seed)
        proposal, least = propose_make_goods(case, "Short", time_limit=30), least_value(case)
        outcome = with_spots(case, proposal.spots)
        assert outcome, seed
        assert proposal.restores == (least is not None) == (outcome.safe >= case.requests[0].target), seed
        assert proposal.bound == pytest.approx(least), seed
        if proposal.restores:
            assert proposal.value == pytest.approx(least), seed
        else:
            assert outcome.safe >= with_spots(case, ()).safe, seed
        kinds.add((proposal.restores, min(len(proposal.spots), 2)))
    assert {(True, 0), (True, 1), (True, 2), (False, 2)} <= kinds


def test_without_time_to_improve_the_answer_still_restores_and_its_bound_holds():
    for seed in range(30):
        case = short_case(seed)
        hurried, best = (propose_make_goods(case, "Short", time_limit=seconds) for seconds in (0, 30))
        assert with_spots(case, hurried.spots), seed
        if hurried.restores:
            assert with_spots(case, hurried.spots).meets_service_level, seed
            assert hurried.bound - 1e-6 <= best.value <= hurried.value + 1e-6, seed


def weekly(shows, weeks, target, sd=0, price=100, **terms):
    audience = {"all": Estimate(1000, sd)}
    breaks = [Break(place=Place(s, w, 1, 1), seconds=60, audience=audience, price=price) for s in shows for w in weeks]
    pin = Spot("Short", AIRED.place, 30)
    request = Request(id="Short", demographic="all", ads={30: 1}, target=target, service_level=0.95, pinned=(pin,))
    return Case(penalties=PAPER_RATES, breaks=(AIRED, *breaks), requests=(request,), **terms)


def test_shared_risk_spreads_make_goods_over_shows():
    """Two in one show are safe for 1,013 viewers, and one in each for 1,302."""
    proposal = propose_make_goods(weekly("AB", (2, 3), 900 + 1200, sd=300, risk=Risk(show=1)), "Short", time_limit=30)
    assert sorted(spot.place.show for spot in proposal.spots) == ["A", "B"]


@pytest.mark.parametrize("weeks", [4, 400])
def test_among_equals_planned_spots_are_left_alone(weeks):
    case = weekly("A", range(2, weeks + 1), 900 + 1000)
    planned = {slot.place: 45 for slot in case.breaks[:-1]}
    assert [spot.place.week for spot in propose_make_goods(case, "Short").spots] == [2]
    assert [spot.place.week for spot in propose_make_goods(case, "Short", planned=planned).spots] == [weeks]


def test_without_prices_no_more_is_given_than_is_needed():
    assert len(propose_make_goods(weekly("AB", range(2, 9), 900 + 2500, price=0), "Short").spots) == 3
