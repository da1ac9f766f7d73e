from dataclasses import replace
from statistics import NormalDist

import pytest

from engine.case import Range, ScatterStep
from engine.search.bid_prices import bid_prices
from engine.solve import warm_up
from engine.valuation.floors import Effort, floor, price_to_be_taken, restriction_costs
from tests.engine.brute_force import best_plan
from tests.engine.by_hand import case_of, order, place, slot, spot
from tests.engine.tiny_markets import tiny_market

EFFORT = Effort(time_limit=None, work_limit=1)
CURVE = (ScatterStep(0.5, 1.0), ScatterStep(0.5, 0.25))


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    warm_up()


def deal(name="Cola", target=2000, price=1000, **terms):
    terms = {"optional": True, "service_level": 0.5} | terms
    return order(name, {}, lengths={30: 1.0}, target=target, price=price, **terms)


def market(*requests, sd=0):
    """Two breaks of News at 400 a unit and two of Film at 800. The first unit sold in each costs a quarter of that."""
    shows = {"News": 400, "Film": 800}
    breaks = [slot(show, number=number, price=price, sd=sd) for show, price in shows.items() for number in (1, 2)]
    return case_of(breaks, *requests, objective="profit", scatter=CURVE)


def test_a_floor_is_the_scatter_used_up_and_the_cash_expected_to_be_owed():
    found = floor(market(deal(), sd=100), "Cola", effort=EFFORT)
    assert {each.place.show for each in found.deal.spots} == {"News"}
    assert found.fits
    assert found.break_even == pytest.approx(200)
    assert found.price == pytest.approx(200 + 2 * 200 * NormalDist().pdf(0))


def test_pins_take_the_cheap_seconds_and_a_competitors_close_the_break():
    booked = order("Pepsi", {30: 1}, price=1, committed=True, category="Drinks", pinned=(spot(of="Pepsi"),))
    assert floor(market(deal(target=4000), booked), "Cola", effort=EFFORT).price == pytest.approx(400 + 100 + 2 * 200)
    case = market(deal(target=4000, category="Drinks"), booked)
    assert not floor(case, "Cola", effort=EFFORT).fits
    assert price_to_be_taken(case, "Cola", effort=EFFORT) is None


def test_a_floor_counts_the_pending_deals_that_it_pushes_out():
    bids = [deal(name, target=1000, price=price) for name, price in (("A", 900), ("B", 700), ("C", 700))]
    case = case_of([slot(price=400, sd=0)], *bids, objective="profit", scatter=CURVE)
    prices = bid_prices(case, work_limit=1)
    assert prices.per_unit == {place(): pytest.approx(700, rel=1e-3)}
    newcomer = replace(case, requests=(*bids, deal(target=1000)))
    assert floor(newcomer, "Cola", prices, EFFORT).price == pytest.approx(700, rel=1e-3)


def test_with_nothing_pending_a_bid_price_is_the_scatter_value_of_the_next_unit():
    booked = order(ads={30: 1}, price=1, committed=True, pinned=(spot(),))
    per_unit = bid_prices(market(booked), work_limit=1).per_unit
    assert [per_unit[place(number=1)], per_unit[place(number=2)]] == pytest.approx([400, 100])


def test_each_restriction_costs_what_the_floor_falls_without_it():
    case = market(deal(barred_shows=frozenset({"News"}), max_per_airing=2, mix={"week": {1: Range(0.5, 1)}}))
    costs = restriction_costs(case, "Cola", effort=EFFORT)
    assert costs == pytest.approx({"barred_shows": 200, "max_per_airing": 0, "mix.week": 0})


@pytest.mark.parametrize(
    ("deals", "price"),
    [
        ([deal(target=4000)], 600),
        ([deal(target=4000, least_share=0.5)], 400),
        ([deal(package="P"), deal("Crisps", price=50, package="P", barred_shows=frozenset({"News"}))], 550),
    ],
)
def test_a_deal_is_taken_just_above_the_price_that_is_named_and_not_below(deals, price):
    assert price_to_be_taken(market(*deals), "Cola", effort=EFFORT) == pytest.approx(price)
    for offer, is_taken in ((price - 1, False), (price + 1, True)):
        assert bool(best_plan(market(replace(deals[0], price=offer), *deals[1:])).spots) == is_taken


def test_among_pins_a_floor_equals_the_difference_between_the_best_plans():
    compared = 0
    for seed in range(60):
        case = tiny_market(seed)
        new = next((each for each in case.requests if each.lengths and not each.pinned), None)
        if new is None:
            continue
        booked = [
            order(each.id, {30: 0}, price=0, committed=True, category=each.category)
            if not each.pinned
            else replace(each, lengths={}, mix={}, least_share=1, committed=True, ads=pinned_ads(each))
            for each in case.requests
            if each is not new
        ]
        whole = replace(new, optional=False, package=None, least_share=1)
        with_it = best_plan(replace(case, requests=(*booked, whole)))
        found = floor(replace(case, requests=(*booked, new)), new.id, effort=EFFORT)
        assert found.fits == (with_it.unplaced_seconds == 0)
        if found.fits:
            without = best_plan(replace(case, requests=tuple(booked), conflicts=()))
            assert found.break_even == pytest.approx(without.profit - with_it.profit + new.price, abs=0.05), seed
            compared += 1
    assert compared >= 5


def pinned_ads(request):
    lengths = [pin.seconds for pin in request.pinned if not pin.make_good]
    return {seconds: lengths.count(seconds) for seconds in request.ad_lengths}


def test_a_floor_needs_profit_and_a_request_of_the_case():
    with pytest.raises(ValueError, match="objective is profit"):
        floor(case_of([slot()], order()), "Cola")
    with pytest.raises(ValueError, match="no request 'Tea'"):
        floor(market(deal()), "Tea")
