import pytest

from bookings.approval import NeedsConfirmation, approve, checked_guarantee, release, release_of, send_back
from bookings.spots import add_spots
from core.errors import Refusal
from engine.case import Spot
from inventory.models import Break
from offers.quotes.quoting import quote_case
from planning.availability.occupancy import spot_faults
from planning.cases.changes import changes_since
from planning.models import Booking, Pin, Plan, SeasonDelivery
from planning.rates import set_season_rates
from requests_app.services import withdraw_request
from tests.bookings.deals import (
    booked,
    booking_of,
    drama,
    edit,
    edit_show,
    fresh,
    logged,
    news,
    pin,
    plan_of,
    valid_case,
)
from tests.requests_app.entering import filled_form


def approving(client, plan, *requests, **more):
    chosen = list(plan.results.filter(request__in=requests).values_list("pk", flat=True))
    return client.post(f"/plans/{plan.pk}/approve/", {"result": chosen} | more, follow=True)


def test_approving_some_requests_books_only_those_and_only_once(desk, plan, cola, cola_spots, bank):
    assert "Booked Cola · Cans, for $3,400" in approving(desk, plan, cola).text
    assert "booked already" in approving(desk, plan, cola).text
    assert (booked(cola), booked(bank)) == (cola_spots, set())
    assert (booking_of(cola).price, booking_of(cola).guarantee) == (3400, 5000)
    approving(desk, plan, all="")
    assert (Booking.objects.count(), Pin.objects.count()) == (2, 5)


def test_price_and_rates_stay_as_booked(all_booked, season, cola):
    edit_show(season, "Drama", price=9000)
    set_season_rates(season, {"audience_short": 99}, None)
    assert booking_of(cola).price == 3400
    assert valid_case(season)[cola.code].penalties["audience_short"] == 2.5


def test_runs_and_quotes_work_around_a_booking_even_when_its_request_changes(all_booked, season, cola, cola_spots):
    edit(cola, category="Snacks")
    withdraw_request(fresh(cola), user=None)
    assert set(valid_case(season)[cola.code].pinned) == cola_spots
    fields = {"client": "Pop", "product": "Cans", "category": "Drinks", "ad_count": 1, "target": 800}
    form = filled_form(season, fields)
    assert form.is_valid()
    _, competitors, others = quote_case(form.typed()).requests
    assert {spot.place for spot in competitors.pinned} == {spot.place for spot in cola_spots}
    assert [spot.seconds for spot in others.pinned] == [30]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda season, bank: edit_show(season, "News", break_seconds=45), "overfills the break: 60 s in 45 s"),
        (lambda season, bank: edit_show(season, "News", days=[2]), "a break that does not exist"),
        (lambda season, bank: edit_show(season, "News", without="A18-49"), "no estimate"),
        (lambda season, bank: Break.objects.filter(airing__week=1).update(aired=True), "has aired"),
        (lambda season, bank: edit(bank, ad_count=2), "Its terms changed"),
        (lambda season, bank: withdraw_request(bank, user=None), "It was withdrawn"),
    ],
)
def test_approval_is_checked_against_the_live_data(plan, season, bank, manager, change, words):
    change(season, bank)
    with pytest.raises(Refusal, match=words):
        approve(plan, user=manager, results=plan.results.all(), confirmed=True)
    assert not Booking.objects.exists()
    assert not Pin.objects.exists()


def test_a_competitor_booked_from_another_plan_blocks_only_its_rival(desk, season, enter, bank, manager):
    one, other = enter("One", competitors="Other"), enter("Other")
    first, second = plan_of(season, news(one, 1)), plan_of(season, news(other, 1), news(bank, 1))
    approve(first, user=manager)
    page = approving(desk, second, other, bank)
    assert "shares the break with its competitor One · Cans" in page.text
    assert [each.result.request for each in page.context["bookable"]] == [bank]
    assert Booking.objects.count() == 1
    assert changes_since(second, manager).booked == [one]
    assert not changes_since(first, manager)


def test_a_new_phone_number_or_show_name_does_not_block_approval(plan, season, cola, manager):
    edit(cola, phone="555 0100")
    edit_show(season, "Drama", name="Saga")
    approve(plan, user=manager)
    assert {spot.place.show for spot in booked(cola)} == {"News", "Saga"}
    assert not booking_of(cola).has_change


def test_a_stale_plan_says_what_changed(desk, plan, season, bank, manager):
    edit_show(season, "Drama", price=1300)
    edit_show(season, "News", break_seconds=90)
    edit_show(season, "Film", without="W25-54")
    send_back(bank, "Too small", user=manager)
    text = desk.get(f"/plans/{plan.pk}/approve/").text
    for words in ("new prices (Drama)", "other breaks or times (News)", "new audiences (Film)", "was sent back"):
        assert words in text


def test_a_price_that_is_no_longer_the_plans_takes_a_confirmation(plan, season, cola, manager):
    edit_show(season, "Drama", price=1300)
    with pytest.raises(NeedsConfirmation, match=r"the plan's price was \$3,400"):
        approve(plan, user=manager)
    approve(plan, user=manager, confirmed=[cola.pk])
    assert booking_of(cola).price == 3600


def test_over_budget_or_short_takes_a_confirmation_where_the_guarantee_may_be_lowered(desk, season, enter):
    greedy = enter("Greedy", target=2000, budget=1000)
    plan = plan_of(season, drama(greedy, 1))
    page = approving(desk, plan, greedy)
    assert all(words in page.text for words in ("$200 over budget", "Below its service level of 95%", "1,671"))
    page = approving(desk, plan, greedy, confirmed=greedy.pk, **{f"guarantee_{greedy.pk}": "2,500"})
    assert "at most 2,000" in page.text
    assert 'value="2,500"' in page.text
    assert not Booking.objects.exists()

    approving(desk, plan, greedy, confirmed=greedy.pk, **{f"guarantee_{greedy.pk}": "1,600"})

    assert valid_case(season)[greedy.code].target == booking_of(greedy).guarantee == 1600
    proposal = desk.get(f"/planned-requests/{plan.results.get().pk}/proposal/")
    assert (proposal.context["proposal"].guarantee, proposal.context["proposal"].cpm) == (1600, 750)
    assert "Booked on" in proposal.text


def test_a_what_if_cannot_be_approved(desk, plan, cola, manager):
    Plan.objects.update(is_what_if=True)
    plan.refresh_from_db()
    assert "cannot be approved" in approving(desk, plan, cola).text
    with pytest.raises(Refusal, match="what-if"):
        approve(plan, user=manager)


def test_mere_pins_make_way_for_a_booking(plan, enter, cola, cola_spots, manager):
    rival = enter("Pop", category="Drinks", ad_count=2)
    pin(rival, news(rival, 1))
    elsewhere = pin(rival, news(rival, 3))
    pin(cola, news(cola, 2))
    assert "competitor" in spot_faults(cola.season, [news(cola, 1)])[news(cola, 1)]
    with pytest.raises(Refusal, match=r"Cola · Cans takes a confirmation: Releases 1 pinned spot"):
        approve(plan, user=manager)
    approve(plan, user=manager, confirmed=[cola.pk])
    assert booked(cola) == cola_spots
    assert list(Pin.objects.filter(booking=None)) == [elsewhere]


def test_make_goods_are_free_and_obey_the_rules(all_booked, cola, manager):
    Break.objects.filter(airing__week=1).update(aired=True)
    with pytest.raises(Refusal, match="aired"):
        add_spots(cola.season, [drama(cola, 1)._replace(make_good=True)], user=manager)
    with pytest.raises(Refusal, match="beyond the 4 ads"):
        add_spots(cola.season, [drama(cola, 2)], user=manager)
    assert add_spots(cola.season, [Spot(cola.code, drama(cola, 2).place, 30, True)], user=manager) == 1
    assert (booking_of(cola).price, len(booked(cola))) == (3400, 5)


def test_release_frees_all_but_what_has_aired(all_booked, desk, season, cola, bank, manager):
    desk.post(f"/requests/{bank.pk}/booking/release/")
    assert list(Booking.objects.values_list("request", flat=True)) == [cola.pk]
    Break.objects.filter(airing__week=1).update(aired=True)
    assert release(cola, user=manager) == 3
    assert (booked(cola), booking_of(cola).price) == ({news(cola, 1)}, 500)

    again = plan_of(season, news(cola, 1), drama(cola, 2), drama(cola, 3), drama(cola, 4))
    approve(again, user=manager, confirmed=True)
    assert (len(booked(cola)), booking_of(cola).price) == (4, 4100)


def test_a_request_sent_back_waits_for_its_salesperson(desk, client_for, season, cola, bank, sales, other_sales):
    url, own = f"/requests/{cola.pk}/send-back/", client_for(sales)
    assert "Say why" in desk.post(url, {"comment": " "}).text
    desk.post(url, {"comment": "Ask for fewer ads"})
    assert set(valid_case(season)) == {bank.code}
    assert "Ask for fewer ads" in own.get("/").text
    assert "Ask for fewer ads" not in client_for(other_sales).get("/").text

    assert "Ask for fewer ads" in own.get(cola.get_absolute_url()).text
    edit(cola, ad_count=3)
    assert cola.code in valid_case(season)
    assert "Ask for fewer ads" not in own.get("/").text


def test_a_booked_request_cannot_be_sent_back(all_booked, desk, cola):
    page = desk.post(f"/requests/{cola.pk}/send-back/", {"comment": "Kept as typed"})
    assert "Release it before" in page.text
    assert "Kept as typed" in page.text


def test_an_approval_records_who_booked_what_and_the_season_begins_to_follow_the_ratings(plan, cola, manager):
    approve(plan, user=manager, results=plan.results.filter(request=cola))
    figures = {"plan": plan.pk, "count": 4, "price": 3400, "guarantee": 5000, "confirmed": []}
    assert logged("booking.approved") == [(manager, cola.code, figures)]
    assert (booking_of(cola).approved_by, Plan.objects.get().was_approved) == (manager, True)
    assert SeasonDelivery.objects.filter(season=plan.season).exists()


def test_approving_all_passes_over_a_request_without_spots_and_choosing_it_is_refused(season, cola, bank):
    plan = plan_of(season, news(bank, 1))
    with pytest.raises(Refusal, match=r"Cola · Cans: The plan places none of its ads\.$"):
        approve(plan, user=None, results=plan.results.all(), confirmed=True)
    assert approve(plan, user=None) == [booking_of(bank)]


def test_a_refusal_counts_the_requests_that_cannot_be_booked(plan, cola, bank):
    for request in (cola, bank):
        withdraw_request(request, user=None)
    with pytest.raises(Refusal, match="2 requests in all cannot be booked"):
        approve(plan, user=None)


def test_confirming_one_request_confirms_no_other(plan, season, cola):
    edit_show(season, "News", price=400)
    with pytest.raises(NeedsConfirmation, match="Bank · Cans takes a confirmation"):
        approve(plan, user=None, confirmed=[cola.pk])


@pytest.mark.parametrize("guarantee", [1, 800])
def test_a_guarantee_may_be_anything_up_to_the_target(guarantee):
    assert checked_guarantee(guarantee, 800) == guarantee


@pytest.mark.parametrize(
    ("guarantee", "target", "words"), [(0, 800, "above 0"), (801, 800, "at most the target"), (1, None, "no target")]
)
def test_any_other_guarantee_is_refused(guarantee, target, words):
    with pytest.raises(Refusal, match=words):
        checked_guarantee(guarantee, target)


def test_a_release_also_drops_displaced_spots_and_is_recorded(all_booked, season, cola, bank, manager):
    edit_show(season, "Drama", weeks=[3])
    Break.objects.filter(airing__week=1).update(aired=True)
    revision = booking_of(cola).revision
    release(cola, user=manager)
    rest = booking_of(cola)
    assert (rest.price, rest.displaced.count(), rest.revision) == (500, 0, revision + 1)
    assert logged("booking.released") == [(manager, cola.code, {"count": 2})]


def test_only_a_booked_request_can_be_released(cola):
    with pytest.raises(Refusal, match="is not booked"):
        release(cola, user=None)


def test_a_request_that_is_sent_back_names_the_manager(cola, manager):
    send_back(cola, "Too small", user=manager)
    assert cola.versions.get(number=2).author == manager


def test_a_release_says_what_it_would_put_back_on_sale(all_booked, cola):
    shown = {"Booked version": "1", "Spots to release": "4", "Their price": "$3,400.00"}
    assert release_of(booking_of(cola)) == (4, 3400, shown)


def test_a_booking_keeps_the_competitors_that_its_request_names(season, enter, bank):
    deal = enter("Deal", competitors="Bank")
    approve(plan_of(season, news(deal, 1)), user=None)
    assert booking_of(deal).competitor_ids == [bank.client_id]
