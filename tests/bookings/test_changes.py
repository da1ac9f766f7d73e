"""Changes to a booked request."""

from datetime import timedelta

import pytest

from bookings.amending import propose
from bookings.approval import approve
from bookings.spots import add_spots
from core.errors import Refusal
from inventory.models import Break
from planning.models import Booking, DisplacedSpot
from requests_app.options import exercise_option
from requests_app.services import withdraw_request
from tests.bookings.deals import booked, booking_of, drama, edit, edit_show, fresh, news, plan_of, valid_case


def preview(client, request):
    """What its Accept button would post."""
    page = client.post(f"/requests/{request.pk}/booking/change/spots/")
    return page.context["form"].initial | {"action": "accept", "version": fresh(request).version}


def decide(client, request, data):
    return client.post(f"/requests/{request.pk}/booking/change/", data, follow=True)


def test_a_new_hiatus_holds_nothing_up_until_it_is_accepted(all_booked, desk, season, cola, cola_spots):
    edit(cola, hiatus=[4])
    edit_show(season, "News", price=700)
    assert (valid_case(season)[cola.code].weeks, booked(cola)) == (None, cola_spots)
    assert "Version 1 holds until you decide" in desk.get("/").text
    assert "Hiatus weeks" in desk.get(f"/requests/{cola.pk}/booking/change/").text
    assert "outside the request" in desk.post(f"/requests/{cola.pk}/booking/change/spots/").text

    data = preview(desk, cola)
    assert "Version 2 is booked" in decide(desk, cola, data).text
    assert "No change to" in decide(desk, cola, data).text

    (new,) = booked(cola) - cola_spots
    assert (new.place.show, len(booked(cola))) == ("Drama", 4)
    assert (valid_case(season)[cola.code].weeks, booking_of(cola).price) == ({1, 2, 3}, 3400)


def test_an_exercised_cut_back_releases_spots_and_lowers_price_and_guarantee(
    all_booked, desk, season, cola, cola_spots
):
    exercise_option(cola.options.get(), -50, user=None)
    assert valid_case(season)[cola.code].ads == {30: 4}
    decide(desk, cola, preview(desk, cola) | {"confirmed": "on"})
    assert len(booked(cola)) == 2
    assert booked(cola) < cola_spots
    assert (booking_of(cola).guarantee, booking_of(cola).price) == (2500, 1700)


def test_a_cut_back_of_a_lowered_guarantee_leaves_whole_viewers(all_booked, desk, cola):
    Booking.objects.filter(request=cola).update(guarantee=4003)  # of a target of 5,000
    exercise_option(cola.options.get(), -50, user=None)
    decide(desk, cola, preview(desk, cola) | {"confirmed": "on"})
    assert booking_of(cola).guarantee == 2002


def test_only_the_options_that_were_booked_can_be_exercised(all_booked, cola):
    edit(cola, option_deadline_1=cola.options.get().deadline + timedelta(days=1))
    with pytest.raises(Refusal, match="The change to the Q1 option waits for a manager"):
        exercise_option(fresh(cola).options.get(), -50, user=None)


def test_a_change_that_falls_short_takes_a_confirmation(all_booked, desk, cola):
    edit(cola, target=50_000, cpm="", budget=9000)
    data = preview(desk, cola)
    assert "takes a confirmation: Below its service level" in decide(desk, cola, data).text
    page = decide(desk, cola, data | {"confirmed": "on", "guarantee": "lots"})
    assert "“lots” is not a number" in page.text
    assert booking_of(cola).has_change
    decide(desk, cola, data | {"confirmed": "on", "guarantee": "6000"})
    assert (booking_of(cola).guarantee, booking_of(cola).request_version) == (6000, 2)


def test_a_new_competitor_moves_the_request_that_names_it(all_booked, desk, season, cola, bank):
    add_spots(bank.season, [news(bank, 2)._replace(make_good=True)], user=None)
    edit(bank, competitors="Cola")
    assert len(valid_case(season)[bank.code].pinned) == 2
    decide(desk, bank, preview(desk, bank))
    assert len(booked(bank)) == 1
    assert not {spot.place for spot in booked(bank)} & {spot.place for spot in booked(cola)}
    assert DisplacedSpot.objects.get().make_good
    assert len(booked(cola)) == 4


def test_a_preview_that_is_out_of_date_books_nothing(all_booked, desk, season, enter, cola, bank, cola_spots, manager):
    edit(cola, ad_count=5, target=6600, budget=5000, cpm="")
    data = preview(desk, cola) | {"confirmed": "on"}
    wanted = Break.objects.get(pk=data["spots"].split()[-1].split(":")[0])
    wanted.seconds = 0
    wanted.save()
    assert "overfills the break" in decide(desk, cola, data).text
    edit(cola, ad_count=6)
    assert "has been changed again" in decide(desk, cola, data).text
    assert (booked(cola), booking_of(cola).request_version) == (cola_spots, 1)


def test_what_has_aired_cannot_be_changed_away(all_booked, cola):
    Break.objects.filter(airing__week__lte=2).update(aired=True)
    for change in ({"hiatus": [1]}, {"hiatus": [], "ad_count": 1}):
        edit(cola, **change)
        with pytest.raises(Refusal, match="do not fit what has already aired"):
            propose(booking_of(cola))


def test_declining_restores_the_booked_terms(all_booked, desk, client_for, sales, cola, cola_spots):
    exercise_option(cola.options.get(), -50, user=None)
    edit(cola, category="Snacks", competitors="Bank", starts_on="2027-09-08", phone="555 0100")
    assert "Say why" in decide(desk, cola, {"action": "decline", "version": 3}).text
    decide(desk, cola, {"action": "decline", "version": 3, "comment": "The deal is firm"})
    now = fresh(cola)
    assert (now.ads, now.target, str(now.category), now.starts_on) == ({"30": 4}, 5000, "Drinks", None)
    assert (now.phone, now.options.get().exercised_on, now.competitors.count()) == ("555 0100", None, 0)
    assert not booking_of(cola).has_change
    assert booked(cola) == cola_spots
    assert "The deal is firm" in client_for(sales).get("/").text


def test_a_change_that_is_taken_back_or_touches_no_term_needs_no_manager(all_booked, cola):
    edit(cola, contact="The buyer")
    assert not booking_of(cola).has_change
    edit(cola, hiatus=[1])
    assert booking_of(cola).has_change
    edit(cola, hiatus=[])
    assert not booking_of(cola).has_change


def test_an_accepted_withdrawal_keeps_what_has_aired(season, desk, cola, cola_spots, bank, manager):
    approve(plan_of(season, *cola_spots, drama(bank, 2)), user=manager)
    Break.objects.filter(airing__week=1).update(aired=True)
    for request in (cola, bank):
        withdraw_request(request, user=None)
        assert request.code in valid_case(season)
        assert "Accept the withdrawal" in desk.get(f"/requests/{request.pk}/booking/change/").text
        decide(desk, request, {"action": "withdraw", "version": 2})
    rest = Booking.objects.get()
    assert (rest.request, rest.price, rest.guarantee, rest.has_change) == (cola, 500, 1250, False)
    assert {code: terms.ads for code, terms in valid_case(season).items()} == {cola.code: {30: 1}}

    edit(cola)  # submits it again
    decide(desk, cola, preview(desk, cola) | {"confirmed": "on"})
    assert (len(booked(cola)), booking_of(cola).guarantee) == (4, 5000)
