"""A deal's sums are whole cents, and its parts add up to them."""

import io
from decimal import Decimal

import pytest
from django.urls import reverse
from openpyxl import load_workbook

from accounts.models import AuditEntry
from bookings.approval import approve
from bookings.replacing import cancel_and_credit
from core.money import MoneySum
from offers.proposals.proposal import build_proposal
from planning.models import Booking, Pin
from tests.bookings.deals import booking_of, edit_show, news, plan_of


@pytest.fixture
def result(season, enter):
    """Three spots of 10 s, at a third of 100 each."""
    edit_show(season, "News", price=100)
    deal = enter("Thirds", ad_count=3, length_seconds_1=10)
    return plan_of(season, *(news(deal, week, seconds=10) for week in (3, 1, 2))).results.get()


def test_a_proposal_and_its_booking_have_the_same_cents(result, manager):
    offered = build_proposal(result)
    approve(result.plan, user=manager, confirmed=True)
    for proposal in (offered, build_proposal(result)):
        assert [str(spot.price) for spot in proposal.spots] == ["33.34", "33.33", "33.33"]
        assert proposal.shows[0].totals.price == proposal.totals.price == booking_of(result.request).price == 100


def test_a_displaced_spot_has_a_line_of_its_own_until_it_is_credited(result, season, manager, desk):
    approve(result.plan, user=manager, confirmed=True)
    edit_show(season, "News", weeks=[2, 3])
    assert "1 ad to be rescheduled" in desk.get(reverse("offers:proposal", args=[result.pk])).text
    book = load_workbook(io.BytesIO(desk.get(reverse("offers:proposal_workbook", args=[result.pk])).content))
    assert [row[-1] for row in book["Flowchart"].values][5:] == [66.66, 33.34, 100]
    assert [row[7] for row in book["Spots"].values][1:] == [33.33, 33.33, 33.34, None, 100]
    cancel_and_credit(season, Booking.objects.all(), user=manager)
    assert booking_of(result.request).price == Decimal("66.66")
    assert AuditEntry.objects.get(action="booking.spots_cancelled").data["credit"] == 33.34


def test_the_database_adds_cents_exactly(all_booked):
    Pin.objects.update(price=0.105)
    Pin.objects.filter(pk=Pin.objects.first().pk).update(price=Decimal("9000000000000.01"))
    assert str(Pin.objects.aggregate(sum=MoneySum("price"))["sum"]) == "9000000000000.45"
