"""Deciding on a change, with spots that are chosen by hand. test_changes.py goes through the pages and the search."""

from unittest.mock import Mock

import pytest

from bookings.amending import accept_change, accept_withdrawal, assess, decline_change, propose
from bookings.approval import NeedsConfirmation, approve
from bookings.replacing import cancel_and_credit
from bookings.spots import add_spots
from core.errors import Refusal
from inventory.models import Break
from planning.models import Booking
from requests_app.options import exercise_option
from requests_app.services import withdraw_request
from tests.bookings.deals import (
    booked,
    booking_of,
    drama,
    edit,
    edit_show,
    fresh,
    logged,
    make_good,
    news,
    plan_of,
)

MIXED = {"ad_count": 4, "length_amount_1": 50, "length_seconds_2": 15, "length_amount_2": 50}


def accept(request, spots, user=None, **options):
    return accept_change(request, list(spots), user=user, version=fresh(request).version, **options)


def air_week_1():
    Break.objects.filter(airing__week=1).update(aired=True)


def test_an_accepted_change_moves_spots_and_records_who_did_it(all_booked, season, cola, cola_spots, manager):
    add_spots(season, [make_good(news(cola, 4)), make_good(news(cola, 3))], user=None)
    edit(cola, hiatus=[4])
    edit_show(season, "Drama", price=1300)
    spots = cola_spots - {drama(cola, 4)} | {drama(cola, 2)}
    assert "outside the request" in assess(booking_of(cola), list(spots)).dropped[drama(cola, 4)]

    changed = accept(cola, spots, manager)

    assert booked(cola) == spots | {make_good(news(cola, 3))}
    assert (changed.price, changed.revision) == (3500, booking_of(cola).revision)
    assert list(changed.displaced.values_list("week", "make_good")) == [(4, True)]
    figures = {"version": 2, "price": 3500, "confirmed": [], "dropped": 2, "added": 1}
    assert logged("booking.change_accepted") == [(manager, cola.code, figures)]
    assert [logged(f"booking.spots_{what}")[-1][0] for what in ("added", "displaced")] == [manager] * 2


def test_a_change_that_misses_something_is_booked_only_when_confirmed(all_booked, season, cola):
    edit_show(season, "Drama", weeks=[3])
    edit(cola, category="Snacks")
    spots, revision = booked(cola), booking_of(cola).revision
    with pytest.raises(NeedsConfirmation, match="1 ad not placed"):
        accept(cola, spots)
    changed = accept(cola, spots, confirmed=True, guarantee=3000)
    assert (changed.price, changed.guarantee, changed.revision) == (2200, 3000, revision + 1)
    assert not changed.displaced.exists()


def test_a_decision_must_fit_what_is_waiting(all_booked, cola, cola_spots):
    edit(cola, hiatus=[4])
    with pytest.raises(Refusal, match="The booked spots have changed"):
        accept(cola, cola_spots, revision=booking_of(cola).revision - 1)
    with pytest.raises(Refusal, match="The change was not accepted"):
        accept(cola, cola_spots)
    with pytest.raises(Refusal, match="has not been withdrawn"):
        accept_withdrawal(cola, user=None, version=2)
    with pytest.raises(Refusal, match="Say why"):
        decline_change(fresh(cola), " ", user=None, version=2)
    withdraw_request(fresh(cola), user=None)
    with pytest.raises(Refusal, match="has been withdrawn"):
        accept(cola, cola_spots)


def test_a_declined_change_names_the_manager_and_waits_no_more(all_booked, cola, manager):
    decline_change(edit(cola, hiatus=[4]), "No", user=manager, version=2)
    assert (cola.versions.get(number=3).author, booking_of(cola).request_version) == (manager, 3)


@pytest.mark.parametrize(
    ("guarantee", "target", "expected"), [(4000, 6000, 4800), (5000, 6000.5, 6000.5), (1, 1000, 1), (None, 6000, 6000)]
)
def test_a_guarantee_keeps_its_share_of_a_new_target(all_booked, cola, cola_spots, guarantee, target, expected):
    Booking.objects.filter(request=cola).update(guarantee=guarantee)  # of a target of 5,000
    edit(cola, target=target, cpm="")
    assert assess(booking_of(cola), list(cola_spots)).booking.guarantee == expected


@pytest.mark.parametrize(
    ("change", "ads", "cancelled"),
    [
        ({"category": "Snacks"}, {30: 3}, 1),
        ({"ad_count": 6}, {30: 5}, 1),
        (MIXED, {30: 2, 15: 2}, 0),
        (MIXED | {"ad_count": 8}, {30: 3, 15: 4}, 1),
    ],
)
def test_a_change_orders_no_cancelled_ad_again(all_booked, season, cola, change, ads, cancelled):
    edit_show(season, "Drama", weeks=[3])
    cancel_and_credit(season, Booking.objects.all(), user=None)
    edit(cola, **change)
    amendment = assess(booking_of(cola), [])
    assert (amendment.occupancy.terms[cola.code].ads, amendment.cancelled_ads) == (ads, cancelled)


def test_a_smaller_order_keeps_what_has_aired_and_gives_the_true_reason_for_the_rest(all_booked, cola):
    air_week_1()
    edit(cola, ad_count=1)
    amendment = assess(booking_of(cola), [])
    assert amendment.kept == [news(cola, 1)]
    assert [reason[:10] for reason in amendment.dropped.values()] == ["Without it"] * 3
    with pytest.raises(Refusal, match=r"The change was not accepted.*beyond the 1 ad"):
        assess(booking_of(cola), [drama(cola, 3)])


def test_a_new_competitor_is_refused_if_the_two_have_aired_together(all_booked, bank):
    air_week_1()
    edit(bank, competitors="Cola")
    with pytest.raises(Refusal, match="do not fit what has already aired"):
        propose(booking_of(bank))


def test_competitors_that_have_aired_together_can_change_other_terms(all_booked, cola, bank):
    air_week_1()
    Booking.objects.filter(request=bank).update(category=cola.category)  # as after a merge of names
    edit(cola, hiatus=[4])
    assert assess(booking_of(cola), []).kept == [news(cola, 1)]
    with pytest.raises(Refusal, match=r"The change was not accepted.*has aired"):
        assess(booking_of(cola), [drama(cola, 1)])


def test_a_spot_is_not_moved_into_a_competitors_break(season, enter, cola, cola_spots):
    rival = enter("Pop", category="Drinks")
    approve(plan_of(season, *cola_spots, drama(rival, 2)), user=None)
    edit(cola, hiatus=[4])
    with pytest.raises(Refusal, match="competitor"):
        assess(booking_of(cola), [drama(cola, 2)])


def test_a_withdrawal_leaves_the_share_of_the_seconds_that_have_aired(season, enter, manager):
    deal = enter("Mixed", target=3000, **MIXED)
    spots = [news(deal, 1, day=1), news(deal, 1, day=2), news(deal, 1, day=3, seconds=15), news(deal, 2, seconds=15)]
    approve(plan_of(season, *spots), user=None, confirmed=True, guarantees={deal.pk: 2400})
    add_spots(season, [make_good(drama(deal, 1))], user=None)
    air_week_1()
    withdraw_request(edit(deal, hiatus=[4]), user=None)
    assert accept_withdrawal(deal, user=manager, version=3) == 1
    rest = booking_of(deal)
    assert (rest.guarantee, rest.deal_terms["target"], rest.deal_terms["ads"]) == (2000, 2500, {"30": 2, "15": 1})
    assert logged("booking.released")[0][0] == deal.versions.get(number=4).author == manager


@pytest.mark.parametrize("is_cancelled", [False, True])
def test_a_withdrawal_after_only_a_make_good_has_aired_leaves_no_guarantee(season, bank, is_cancelled):
    approve(plan_of(season, drama(bank, 4)), user=None)
    add_spots(season, [make_good(news(bank, 1))], user=None)
    if is_cancelled:
        edit_show(season, "Drama", weeks=[1])
        cancel_and_credit(season, Booking.objects.all(), user=None)
    air_week_1()
    withdraw_request(bank, user=None)
    accept_withdrawal(bank, user=None, version=2)
    rest = booking_of(bank)
    assert (rest.price, rest.guarantee, rest.deal_terms["target"]) == (0, None, None)


def test_an_option_can_be_exercised_as_soon_as_the_change_to_it_is_accepted(all_booked, cola, cola_spots):
    option = edit(cola, option_cut_1=75).options.get()
    assert option.request.booking.has_change
    accept(cola, cola_spots)
    assert exercise_option(option, -75, user=None, today=option.deadline).ad_count == 1


def test_a_smaller_order_is_chosen_from_all_of_the_booked_spots(all_booked, cola, cola_spots, monkeypatch):
    monkeypatch.setattr("bookings.amending.refit", refit := Mock(return_value=[]))
    edit(cola, ad_count=1)
    propose(booking_of(cola))
    assert set(refit.call_args.args[-1]) == cola_spots


def test_an_order_for_fewer_ads_than_have_aired_is_refused_without_a_search(all_booked, cola, monkeypatch):
    monkeypatch.setattr("bookings.amending.refit", lambda *_: pytest.fail("It searched."))
    Break.objects.filter(airing__week__lte=2).update(aired=True)
    edit(cola, ad_count=1)
    with pytest.raises(Refusal, match="do not fit what has already aired"):
        propose(booking_of(cola))


def test_no_decision_is_made_on_an_older_version(all_booked, cola, cola_spots):
    edit(cola, category="Snacks")
    withdraw_request(fresh(cola), user=None)
    with pytest.raises(Refusal, match="changed again"):
        accept_change(cola, list(cola_spots), user=None, version=2)
    with pytest.raises(Refusal, match="changed again"):
        accept_withdrawal(cola, user=None, version=2)
    with pytest.raises(Refusal, match="changed again"):
        decline_change(fresh(cola), "No", user=None, version=2)


def test_a_manager_confirms_the_spots_the_price_and_the_guarantee(all_booked, cola, cola_spots):
    edit(cola, budget=3000, cpm="")
    assert assess(booking_of(cola), list(cola_spots)).shown == {
        "Spots": "4 kept, 0 dropped, 0 new",
        "Price": "$3,400.00",
        "Guarantee": "5,000",
        "To confirm": "$400 over budget",
    }


def test_declining_also_takes_back_a_product_that_came_with_the_change(all_booked, cola):
    decline_change(edit(cola, hiatus=[4], product="Bottles"), "No", user=None, version=2)
    assert (fresh(cola).product, cola.versions.get(number=3).comment) == ("Cans", "No")


def test_an_aired_spot_counts_first_wherever_it_is_in_the_booking(all_booked, cola):
    Break.objects.filter(airing__week=2).update(aired=True)
    edit(cola, ad_count=1)
    with pytest.raises(Refusal, match="The change was not accepted"):
        assess(booking_of(cola), [news(cola, 1), drama(cola, 3)])
