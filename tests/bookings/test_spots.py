import pytest

from bookings.approval import approve
from bookings.spots import add_spots, price_spots
from core.errors import Refusal
from inventory.models import Break
from planning.availability.occupancy import occupancy_for
from planning.models import DisplacedSpot, Pin
from tests.bookings.deals import booking_of, drama, edit_show, logged, make_good, news, pin, plan_of


def test_a_spot_costs_the_rate_for_its_length_and_a_make_good_nothing(season, enter):
    deal = enter("Long", length_seconds_1=60)
    approve(plan_of(season, news(deal, 1, seconds=60)), user=None, confirmed=True)
    add_spots(season, [make_good(drama(deal, 1))], user=None)
    assert dict(deal.pins.values_list("make_good", "price")) == {False: 1000, True: 0}


def test_spots_are_added_only_to_a_booking(season, cola):
    with pytest.raises(Refusal, match="no longer booked"):
        add_spots(season, [news(cola, 1)], user=None)


def test_added_spots_and_the_pins_that_they_release_are_recorded(all_booked, season, enter, cola, manager):
    rival = enter("Pop", category="Drinks")
    pin(rival, news(rival, 3))
    harmless = enter("Soap")
    beside = pin(harmless, news(harmless, 3))
    add_spots(season, [make_good(news(cola, 3))], user=manager)
    assert list(Pin.objects.filter(booking=None)) == [beside]
    assert logged("booking.spots_added") == [(manager, cola.code, {"count": 1})]
    assert logged("pins.released") == [(manager, rival.code, {"count": 1})]


def test_a_new_spot_replaces_a_displaced_one_that_has_a_place_on_offer_first(all_booked, season, cola):
    edit_show(season, "Drama", weeks=[1])
    DisplacedSpot.objects.filter(week=3).update(offer=Break.objects.filter(airing__show__name="Drama")[0])
    add_spots(season, [drama(cola, 1)], user=None)
    assert (DisplacedSpot.objects.get().week, booking_of(cola).price) == (4, 3400)


def test_the_odd_cent_does_not_depend_on_the_order_in_which_spots_are_given(season, enter):
    edit_show(season, "News", price=100)
    deal = enter("Thirds", ad_count=3, length_seconds_1=10)
    spots = [news(deal, 1, seconds=10), news(deal, 2, seconds=10), drama(deal, 1)._replace(seconds=10)]
    edit_show(season, "Drama", price=100)
    prices = [price_spots(occupancy_for(season, spots), given, []) for given in (spots, spots[::-1])]
    assert prices[0] == prices[1]
    assert sum(priced.price for priced in prices[0].values()) == 100
