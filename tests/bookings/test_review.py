from decimal import Decimal

import pytest

from bookings.approval import approve, release
from bookings.review import Figures, candidates, check, priced_candidates
from bookings.spots import add_spots
from inventory.models import Break
from planning.models import Booking
from tests.bookings.deals import booked, drama, edit, edit_show, logged, make_good, news, pin, plan_of

SOUND = Figures(
    Decimal(1000), budget=1000, target=None, service_level=None, chance=None, safe_audience=9, unplaced_ads=0
)


@pytest.mark.parametrize(
    ("figures", "concerns"),
    [
        ({}, []),
        ({"budget": 990}, ["$10 over budget"]),
        ({"unplaced_ads": 2}, ["2 ads not placed"]),
        ({"service_level": 0.951234, "chance": 0.9}, ["Below its service level of 95.12%"]),
    ],
)
def test_what_takes_a_confirmation(figures, concerns):
    assert SOUND._replace(**figures).concerns("USD") == concerns


def test_nothing_is_promised_without_a_target():
    assert (SOUND.promised, SOUND._replace(target=10).promised) == (None, 9)


def test_a_later_plan_adds_to_the_booked_version_at_todays_rate(season, cola, bank, manager):
    approve(plan_of(season, news(cola, 1), news(cola, 2), drama(cola, 3)), user=None, confirmed=True)
    add_spots(season, [make_good(news(cola, 3))], user=None)
    pin(cola, drama(cola, 4))
    edit(cola, category="Snacks")  # it waits for a manager
    edit_show(season, "Drama", price=1300)
    later = plan_of(season, *booked(cola), drama(cola, 4), news(bank, 1))
    assert [(each.is_open, each.figures.price, each.spots) for each in priced_candidates(later)] == [
        (True, 500, []),
        (True, 3500, [drama(cola, 4)]),
    ]
    approve(later, user=manager, confirmed=True)
    user, code, figures = logged("booking.spots_added")[-1]
    assert (user, code, figures["price"]) == (manager, cola.code, 3500)
    assert [each.is_open for each in candidates(later)] == [False, False]


def test_a_booking_that_has_lost_every_spot_is_open_to_a_plan_with_one(season, bank):
    approve(plan_of(season, drama(bank, 4)), user=None)
    edit_show(season, "Drama", weeks=[1])
    assert [each.is_open for each in candidates(plan_of(season, drama(bank, 1)))] == [True]


def test_a_plan_from_before_a_release_adds_nothing_to_what_is_left(all_booked, plan, cola):
    Break.objects.filter(airing__week=1).update(aired=True)
    release(cola, user=None)
    assert [(each.is_done, each.obstacle) for each in candidates(plan)] == [(True, "")] * 2


def test_one_requests_obstacle_leaves_the_next_one_checked(season, cola, cola_spots, bank):
    plan = plan_of(season, *cola_spots, drama(bank, 1))
    edit_show(season, "Drama", weeks=[3, 4], price=1300)
    check(plan, both := candidates(plan))
    assert [(bool(each.obstacle), each.figures.price) for each in both] == [(True, 1200), (False, 3600)]


def test_a_lost_pin_counts_against_the_request_that_pushes_it_out(plan, enter, cola, bank, manager):
    rival = enter("Pop", category="Drinks")
    pin(rival, news(rival, 1))  # in a break that the plan gives to both Cola and Bank
    harmless = enter("Soap")
    pin(harmless, news(harmless, 2))
    check(plan, both := candidates(plan))
    assert [each.lost_pins for each in both] == [0, 1]
    pin(bank, news(bank, 3))  # Bank's one ad, which the plan has elsewhere
    check(plan, both := candidates(plan))
    assert [each.lost_pins for each in both] == [1, 1]
    approve(plan, user=manager, confirmed=True)
    assert {(user, code) for user, code, _ in logged("pins.released")} == {(manager, rival.code), (manager, bank.code)}


def test_a_candidate_has_the_plans_figures_and_once_booked_the_bookings(season, cola):
    plan = plan_of(season, news(cola, 1), drama(cola, 3))
    result = plan.results.get()
    (candidate,) = priced_candidates(plan, [result.pk])
    planned = candidate.figures
    check(plan, [candidate])
    assert candidate.figures[1:] == pytest.approx(planned[1:])
    assert planned == (1700, 4000, 5000, 0.95, result.chance, result.safe_audience, 2)
    approve(plan, user=None, confirmed=True, guarantees={cola.pk: 2000})
    Booking.objects.update(price=1600)
    assert candidates(plan)[0].figures[:3] == (1600, 4000, 2000)


def test_only_the_chosen_requests_are_priced(plan, bank):
    (candidate,) = priced_candidates(plan, [plan.results.get(request=bank).pk])
    assert candidate.shown == {"Bank · Cans (R2)": "$500.00"}
