"""A confirmation does exactly what it showed, or shows again with what differs."""

import pytest

from bookings.approval import approve, release
from bookings.replacing import find_places
from bookings.review import candidates, shown_for
from core.stale import StalePage, seal
from inventory.models import Break
from planning.models import Booking, DisplacedSpot
from requests_app.services import withdraw_request
from tests.bookings.deals import booked, booking_of, edit, edit_show, fresh
from tests.windows import Window


def test_approving_shows_a_price_again_that_has_risen_since(plan, desk, season, cola):
    edit_show(season, "Drama", price=1300)
    confirming = Window(desk, f"/plans/{plan.pk}/approve/").press("Approve all")
    edit_show(season, "Drama", price=2600)
    again = confirming.press("Confirm and book 2 requests, for $4,100")
    assert "Cola · Cans (R1): $3,600.00" in again.text
    assert not Booking.objects.exists()
    again.press("Confirm and book 2 requests, for $6,700")
    assert booking_of(cola).price == 6200


def test_approving_compares_again_under_the_lock(plan, season):
    seen = seal(shown_for(candidates(plan)))
    edit_show(season, "Drama", price=1300)
    with pytest.raises(StalePage, match=r"\$3,400.00 → \$3,600.00\. Look again"):
        approve(plan, user=None, confirmed=True, seen=seen)


def test_approve_all_books_no_request_that_it_did_not_count(plan, desk, bank):
    approve(plan, user=None, results=plan.results.filter(request=bank))
    window = Window(desk, f"/plans/{plan.pk}/approve/")
    release(bank, user=None)
    assert "Bank · Cans (R2): none → $500.00" in window.press("Approve all 1").text
    assert not Booking.objects.exists()


def test_accepting_a_change_books_no_other_price(all_booked, desk, season, cola):
    edit(cola, hiatus=[4])
    window = Window(desk, response=desk.post(f"/requests/{cola.pk}/booking/change/spots/", follow=True))
    edit_show(season, "Drama", price=1500)
    assert "Price: $3,400.00 → $3,700.00" in window.press("Accept the change").text
    assert booking_of(cola).has_change


@pytest.mark.parametrize("button", ["Release", "Accept the withdrawal"])
def test_releasing_takes_no_other_spots(all_booked, desk, cola, cola_spots, button):
    withdraw_request(cola, user=None)
    address = f"/requests/{cola.pk}/booking/" + ("" if button == "Release" else "change/")
    window = Window(desk, address)
    Break.objects.filter(airing__week=1).update(aired=True)
    assert "Spots to release: 4 → 3; Their price: $3,400.00 → $2,900.00" in window.press(button).text
    assert booked(cola) == cola_spots
    Window(desk, address).press(button)
    assert booking_of(cola).price == 500


def test_cancelling_credits_no_other_sum(all_booked, desk, season, cola):
    edit_show(season, "Drama", weeks=[3])
    window = Window(desk, f"/seasons/{season.pk}/displaced-spots/")
    edit_show(season, "Drama", weeks=[1])
    again = window.press("Cancel and credit")
    assert "Credit: $1,200.00 → $2,400.00" in again.text
    assert booking_of(cola).price == 3400
    again.press("Cancel and credit")
    assert booking_of(cola).price == 1000


@pytest.mark.parametrize("button", ["Book 1 new place", "Book this place"])
def test_only_the_places_that_were_shown_are_booked(all_booked, desk, season, button):
    edit_show(season, "Drama", weeks=[3])
    find_places(season, Booking.objects.all())
    window, first = Window(desk, f"/seasons/{season.pk}/displaced-spots/"), DisplacedSpot.objects.get().offer
    DisplacedSpot.objects.update(
        offer=Break.objects.filter(airing__show__name="News", airing__week=4).exclude(pk=first.pk)[0]
    )
    assert "changed since you saw it. New places" in window.press(button).text
    DisplacedSpot.objects.update(offer=first)
    assert "Re-placed 1 spot" in window.press(button).text


def test_a_version_that_the_manager_has_not_seen_is_not_sent_back(desk, cola):
    window = Window(desk, f"/requests/{cola.pk}/send-back/")
    edit(cola, budget=5000, cpm="")
    again = window.press("Send back", comment="Too little")
    assert ("Version of the request: 1 → 2" in again.text, fresh(cola).status) == (True, "submitted")
    again.press("Send back")
    assert fresh(cola).status == "returned"
