"""Every document and total of a deal comes from one version."""

import pytest
from django.urls import reverse
from django.utils import timezone

from bookings.amending import accept_change, accept_withdrawal, decline_change, propose
from bookings.approval import approve
from bookings.replacing import cancel_and_credit
from bookings.traffic import break_log
from delivery.pacing import pacings
from inventory.models import Break
from inventory.seasons import save_season
from inventory.shows import delete_show
from offers.proposals.proposal import build_proposal
from planning.models import Booking
from requests_app.names import rename
from requests_app.options import exercise_option
from requests_app.services import withdraw_request
from tests.bookings.deals import booked, booking_of, drama, edit, edit_show, fresh, news, plan_of
from tests.windows import Window

OTHER = {"client": "Fizz", "product": "Bottles", "agency": "New Media", "contact": "Their buyer"}


def proposal_of(request):
    return build_proposal(fresh(request).results.order_by("pk").last())


def identities(request):
    """As the proposal, the traffic export and delivery have them."""
    season, proposal = request.season, proposal_of(request)
    ads = [ad for slot in break_log(season, season.first_monday, season.last_day) for ad in slot.ads]
    (pacing,) = pacings(season, only=request)
    assert pacing.title == proposal.subject
    assert {(ad.client, ad.product, ad.agency or "") for ad in ads if ad.code == request.code} == {
        (proposal.client, proposal.product, proposal.agency)
    }
    return proposal.client, proposal.product, proposal.agency, proposal.contact


def accept(request):
    amendment = propose(booking_of(request))
    return accept_change(request, amendment.paid_spots, user=None, version=fresh(request).version, confirmed=True)


def test_a_waiting_change_shows_nowhere_and_an_accepted_one_everywhere(all_booked, cola):
    edit(cola, **OTHER)
    assert identities(cola) == ("Cola", "Cans", "", "")
    accept(cola)
    assert identities(cola) == tuple(OTHER.values())


def test_the_approval_list_mixes_no_planned_figure_into_a_changed_booking(all_booked, plan, cola, as_manager):
    def row():
        page = Window(as_manager, reverse("bookings:approve", args=[plan.pk])).page
        link = page.select_one(f'a[href="{reverse("bookings:booked_spots", args=[cola.pk])}"]')
        title, state, ads, _, chance, _, budget = (
            cell.get_text().strip() for cell in link.find_parent("tr").select("th, td")[1:8]
        )
        return title, state, ads, chance, budget

    assert row()[:3] == ("Cola · Cans", "Booked", str(cola.pins.count()))
    edit(cola, **OTHER)
    accept(cola)
    assert row() == ("Fizz · Bottles", "Booked, and changed since", "–", "–", "–")


def test_a_declined_change_leaves_nothing_of_the_other_client(all_booked, cola):
    decline_change(edit(cola, **OTHER), "No", user=None, version=2)
    assert identities(cola) == ("Cola", "Cans", "", "")
    assert (fresh(cola).product, fresh(cola).agency, fresh(cola).contact) == ("Cans", None, "")


def test_edits_that_were_waiting_lapse_with_a_withdrawal(all_booked, cola):
    Break.objects.filter(airing__week=1).update(aired=True)
    withdraw_request(edit(cola, **OTHER), user=None)
    accept_withdrawal(cola, user=None, version=3)
    assert identities(cola) == ("Cola", "Cans", "", "")
    assert (fresh(cola).status, booking_of(cola).has_change) == ("withdrawn", False)

    decline_change(edit(cola), "It has ended", user=None, version=5)
    assert (fresh(cola).status, booking_of(cola).has_change) == ("withdrawn", False)


@pytest.mark.parametrize("is_booked", [False, True])
def test_an_exercised_option_is_not_shown_beside_the_uncut_price(plan, cola, is_booked):
    if is_booked:
        approve(plan, user=None)
    edit(cola, phone="555 0100")
    assert (proposal_of(cola).contact, proposal_of(cola).reference[:13]) == ("555 0100", "R1, version 2")
    exercise_option(fresh(cola).options.get(), -50, user=None)
    assert (proposal_of(cola).totals.price, "Exercised" in proposal_of(cola).options[0]) == (3400, False)
    if is_booked:
        accept(cola)
        assert (proposal_of(cola).totals.price, "Exercised" in proposal_of(cola).options[0]) == (1700, True)


def test_cancelled_ads_stay_off_the_order_and_only_new_ones_are_added(all_booked, season, cola, bank):
    edit_show(season, "Drama", weeks=[1, 2, 3])
    cancel_and_credit(season, Booking.objects.all(), user=None)
    edit(cola, category="Snacks")
    assert propose(booking_of(cola)).cancelled_ads == 1
    assert (accept(cola).price, len(booked(cola))) == (2200, 3)
    assert approve(plan_of(season, *booked(cola), *booked(bank)), user=None, confirmed=True) == []
    edit(cola, ad_count=5)
    accept(cola)
    assert len(booked(cola)) == 4


@pytest.mark.parametrize("change", [{"category": "Snacks"}, {"budget": 9000, "cpm": ""}, {"hiatus": [2]}, "cut back"])
def test_a_change_does_not_make_a_short_deal_pay_for_its_shortfall(season, enter, change):
    option = {"option_cut_1": 50, "option_deadline_1": season.first_monday}
    deal = enter("Short", ad_count=4, target=9000, **option)
    approve(plan_of(season, *(news(deal, week) for week in (1, 2, 3, 4))), user=None, confirmed=True)
    exercise_option(deal.options.get(), -50, user=None) if change == "cut back" else edit(deal, **change)
    assert accept(deal).price == (1000 if change == "cut back" else 2000)


def test_a_higher_target_may_bring_dearer_spots(season, enter):
    deal = enter("More", ad_count=2, target=1500)
    approve(plan_of(season, news(deal, 1), news(deal, 2)), user=None, confirmed=True)
    edit(deal, target=3300)
    assert accept(deal).price > 1000


@pytest.mark.parametrize("is_booked", [False, True])
def test_after_renaming_and_deleting_a_new_phone_number_is_no_change(season, enter, bank, manager, is_booked):
    shows = {show.name: show for show in season.shows.all()}
    barred = [shows["Drama"].pk, shows["Film"].pk]
    deal = enter("Deal", category="Cars", competitors="Bank", barred=barred)
    plan = plan_of(season, news(deal, 1))
    if is_booked:
        approve(plan, user=None)
    edit_show(season, "Drama", name="Soap")
    for named, name in ((deal.client, "Dealer"), (deal.category, "Motors"), (bank.client, "Bankers")):
        rename(named, name, user=manager)
    save_season(season, user=None, renamed={deal.demographic: "Adults"})
    edit(deal, phone="1")
    delete_show(shows["Film"], user=None)
    edit(deal, phone="2", barred=barred[:1])
    approve(plan, user=None)
    assert (booking_of(deal).request_version, identities(deal)) == (3, ("Dealer", "Cans", "", "2"))


def test_approve_lists_a_booked_deal_at_its_booked_price(all_booked, desk, season, cola, bank):
    edit_show(season, "Drama", weeks=[1, 2, 3], price=9000)
    edit_show(season, "News", price=700)
    later = plan_of(season, *booked(cola), *booked(bank), drama(cola, 2))
    window = Window(desk, f"/plans/{later.pk}/approve/")
    assert [row.select("td")[5].text for row in window.page.select("#approval tbody tr")] == ["$500", "$3,400"]
    assert "Booked Cola · Cans, for $3,400" in window.press("Approve all 1, for $3,400").text


def test_other_pages_say_what_is_booked(all_booked, client_for, admin, season, enter, cola):
    client = client_for(admin)
    form = client.get(reverse("inventory:edit_show", args=[season.shows.get(name="Drama").pk]))
    assert "2 booked spots will be displaced" in form.text
    enter("Cola")
    rates = client.get(reverse("planning:client_rates", args=[season.pk, cola.client_id]))
    assert "not booked: 1 so far. 1 booked deal keeps its frozen rates" in rates.text


def test_home_leaves_out_a_withdrawn_request(plan, desk, bank):
    withdraw_request(bank, user=None)
    context = desk.get("/").context
    assert (context["revenue"], context["guaranteed"]) == (3400, 1)


def test_home_shows_the_displaced_spots_of_a_season_on_air(all_booked, desk, season, make_season, monkeypatch):
    edit_show(season, "Drama", weeks=[3])
    monkeypatch.setattr(timezone, "localdate", lambda *_: season.date_of(2))
    home = reverse("season_home", args=[make_season("Next year").pk])
    assert f"1 booked spot Owed to 1 request in {season}" in Window(desk, home).text
