import pytest

from bookings import replacing
from bookings.replacing import book_places, cancel_and_credit, credit_shown, find_places
from engine.case import Place, Spot
from planning.models import Booking, DisplacedSpot
from tests.bookings.deals import booked, booking_of, edit_show, logged, news


def test_with_nothing_displaced_there_is_nothing_to_find(all_booked, season):
    assert find_places(season, Booking.objects.all()) == (0, 0)


def test_displaced_spots_get_their_new_places_in_date_order(all_booked, season, cola, manager, monkeypatch):
    edit_show(season, "Drama", weeks=[1])
    # One more ad is ordered than was ever booked, and it is not to be looked for.
    Booking.objects.filter(request=cola).update(deal_terms=booking_of(cola).deal_terms | {"ads": {"30": 5}})
    places, limits = [Spot(cola.code, Place("Film", 4, 6, 1), 30), news(cola, 3)], []

    def search(case, seconds):
        assert next(each.ads for each in case.requests if each.id == cola.code) == {30: 4}
        limits.append(seconds - len(case.breaks) / replacing.BREAKS_A_SECOND)
        return [*booked(cola), *places]

    monkeypatch.setattr(replacing, "solve_briefly", search)
    assert find_places(season, Booking.objects.all()) == (2, 2)
    assert limits == [pytest.approx(0.31)]
    assert list(DisplacedSpot.objects.values_list("week", "offer__airing__week")) == [(3, 3), (4, 4)]
    assert book_places(season, Booking.objects.all(), user=manager) == 2
    assert logged("booking.spots_added") == [(manager, cola.code, {"count": 2})]


def test_cancelling_counts_and_credits_every_bookings_spots(all_booked, season, cola, bank, manager):
    edit_show(season, "News", weeks=[3])
    revision = booking_of(cola).revision
    assert credit_shown(list(DisplacedSpot.objects.all()), "USD") == {"Spots to cancel": "3", "Credit": "$1,500.00"}
    assert cancel_and_credit(season, Booking.objects.order_by("request"), user=manager) == 3
    assert (booking_of(cola).price, booking_of(cola).revision) == (2400, revision + 1)
    assert logged("booking.spots_cancelled") == [
        (manager, cola.code, {"count": 2, "credit": 1000}),
        (manager, bank.code, {"count": 1, "credit": 500}),
    ]
