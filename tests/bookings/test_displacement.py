"""Edits under booked spots: the case stays valid, and no spot disappears."""

from datetime import timedelta

import pytest

from bookings.approval import approve
from bookings.displacement import displace, on_breaks_changed
from bookings.spots import add_spots
from core.errors import Refusal
from engine.case import Place, Spot
from engine.model.violations import violations
from inventory.models import Break, Daypart, Show
from inventory.seasons import save_season
from inventory.shows import delete_show, save_show
from planning.cases.building import build_case
from planning.cases.changes import changes_since
from planning.models import DisplacedSpot, Pin
from requests_app.names import rename
from tests.bookings.deals import (
    booked,
    booking_of,
    drama,
    edit,
    edit_show,
    logged,
    make_good,
    news,
    pin,
    plan_of,
    valid_case,
)


def act(client, season, action, **more):
    return client.post(f"/seasons/{season.pk}/displaced-spots/", {"action": action} | more, follow=True)


def test_a_cancelled_show_is_announced_and_its_spots_re_placed_at_the_same_price(all_booked, desk, season, cola):
    add_spots(cola.season, [drama(cola, 1)._replace(make_good=True)], user=None)
    page = desk.post(f"/shows/{season.shows.get(name='Drama').pk}/delete/", follow=True)
    assert "3 booked spots have lost their breaks" in page.text
    assert "3 booked spots" in desk.get("/").text
    assert len(valid_case(season)[cola.code].pinned) == 2

    assert "with the new places" in act(desk, season, "find").text
    assert len(booked(cola)) == 2
    assert "Re-placed 3 spots" in act(desk, season, "book").text
    assert "No places were waiting" in act(desk, season, "book").text

    assert booked(cola) > {news(cola, 1), news(cola, 2)}
    assert sorted(Pin.objects.filter(request=cola).values_list("price", flat=True)) == [0, 500, 500, 1200, 1200]
    assert sum(spot.make_good for spot in valid_case(season)[cola.code].pinned) == 1
    assert booking_of(cola).price == 3400
    assert not DisplacedSpot.objects.exists()


def test_new_places_avoid_competitors_and_are_checked_again(season, desk, enter, manager):
    edit_show(season, "News", weeks=[1], days=[1])
    delete_show(season.shows.get(name="Film"), user=None)
    one, rival = enter("One", category="Cars"), enter("Rival", category="Cars")
    approve(plan_of(season, drama(one, 1), news(rival, 1)), user=manager)
    delete_show(season.shows.get(name="Drama"), user=None)
    act(desk, season, "find")
    assert DisplacedSpot.objects.get().offer.number == 2

    edit_show(season, "News", breaks_per_airing=2, break_seconds=30)
    latecomer = enter("Latecomer")
    approve(plan_of(season, news(rival, 1), news(latecomer, 1, number=2)), user=manager)
    assert "overfills the break" in act(desk, season, "book").text
    assert "No legal break is left" in act(desk, season, "find").text

    act(desk, season, "give_up", booking=booking_of(one).pk)
    assert (booking_of(one).price, valid_case(season)[one.code].ads) == (0, {30: 0})
    assert not DisplacedSpot.objects.exists()


def test_approving_a_later_plan_re_places_too(all_booked, plan, season, cola, bank, manager):
    edit_show(season, "Drama", weeks=[1, 2, 3])
    later = plan_of(season, *booked(cola), *booked(bank), drama(cola, 2))
    assert approve(plan, user=manager) == []
    edit_show(season, "Drama", price=5000)
    assert approve(later, user=manager) == [booking_of(cola)]
    assert approve(later, user=manager) == changes_since(later, manager).booked == []
    assert (len(booked(cola)), booking_of(cola).price, DisplacedSpot.objects.count()) == (4, 3400, 0)


def test_a_shortened_break_sheds_mere_pins_first_and_then_the_latest_booking(all_booked, season, enter, cola, bank):
    pinned = enter("Pinned")
    pin(pinned, news(pinned, 1))
    edit_show(season, "News", break_seconds=60)
    assert (pinned.pins.count(), DisplacedSpot.objects.count()) == (0, 0)
    edit_show(season, "News", break_seconds=59)
    assert DisplacedSpot.objects.get().cause == "The break was shortened to 59 s"
    assert sum(len(request.pinned) for request in valid_case(season).values()) == Pin.objects.count() == 4


def test_a_spot_that_must_go_takes_no_other_with_it(season, enter):
    requests = [enter(name, length_seconds_1=seconds) for name, seconds in (("A", 90), ("B", 60), ("C", 30))]
    spots = [news(request, 1, seconds=next(iter(request.terms.ads))) for request in requests]
    assert list(violations(build_case(season), spots)) == [spots[1]]


def test_a_removed_estimate_displaces(all_booked, season, cola):
    edit_show(season, "Drama", without="A18-49")
    assert [spot.cause for spot in DisplacedSpot.objects.all()] == ["The break lost its estimate for A18-49"] * 2
    assert len(valid_case(season)[cola.code].pinned) == 2


def test_booked_terms_follow_new_names(season, enter, manager):
    shows = dict(season.shows.values_list("name", "pk"))
    deal = enter("Deal", category="Cars", barred=[shows["Film"]], **{f"show_{shows['News']}": 1})
    approve(plan_of(season, news(deal, 1)), user=manager)
    edit_show(season, "News", name="Bulletin")
    edit_show(season, "Film", name="News")
    rename(deal.category, "Motors", user=manager)
    save_season(season, user=None, renamed={deal.demographic: "Adults"})
    terms = valid_case(season)[deal.code]
    assert (terms.show_goals, terms.barred_shows) == ({"Bulletin": 1}, {"News"})
    assert (terms.category, terms.demographic, len(terms.pinned)) == ("Motors", "Adults", 1)


def test_a_newer_show_is_open_to_a_booking_only_in_its_dayparts(season, enter, manager):
    deal = enter("Deal", dayparts=[Daypart.EARLY_FRINGE])
    approve(plan_of(season, news(deal, 1)), user=manager)
    quiz = Show(season=season, name="Quiz", days=[1], weeks=[1], daypart=Daypart.EARLY_FRINGE)
    save_show(quiz, user=None, audiences={deal.demographic: (10, 1)})
    add_spots(deal.season, [Spot(deal.code, Place("Quiz", 1, 1, 1), 30, True)], user=None)
    edit_show(season, "News", daypart=Daypart.LATE)
    edit_show(season, "Quiz", daypart=Daypart.LATE)
    assert valid_case(season)[deal.code].barred_shows == {"Drama", "Film", "Quiz"}
    assert (booked(deal), DisplacedSpot.objects.get().show) == ({news(deal, 1)}, "Quiz")


def test_what_a_booking_rests_on_cannot_be_taken_away(all_booked, season, cola, bank):
    adults = cola.demographic
    for request in (cola, bank):
        edit(request, demographic="W25-54")
    with pytest.raises(Refusal, match="cannot be removed"):
        save_season(season, user=None, renamed={adults: ""})
    season.first_monday += timedelta(weeks=1)
    with pytest.raises(Refusal, match="first Monday cannot change"):
        save_season(season, user=None)


@pytest.mark.parametrize("change", [{"category": "Drinks"}, {"competitors": "Cola"}, {"hiatus": [1]}])
def test_an_unbooked_request_loses_the_pins_that_its_new_terms_forbid(
    all_booked, season, enter, cola, cola_spots, change
):
    other = enter("Other", ad_count=2)
    pin(other, news(other, 1))
    pin(other, news(other, 3))
    edit(other, **change)
    case = valid_case(season)
    assert (case[other.code].pinned, set(case[cola.code].pinned)) == ((news(other, 3),), cola_spots)
    assert other.pins.count() == 1
    assert logged("pins.released") == [(other.owner, other.code, {"count": 1})]


def test_a_pin_that_a_moved_season_forbids_is_left_out_of_the_case(season, enter):
    early = enter("Early", ends_on="2027-09-12")
    pin(early, news(early, 1))
    season.first_monday += timedelta(weeks=1)
    save_season(season, user=None)
    assert valid_case(season)[early.code].pinned == ()


def test_days_that_have_passed_are_never_offered(all_booked, desk, season, cola, monkeypatch):
    edit_show(season, "Drama", weeks=[1, 2, 3])
    monkeypatch.setattr("django.utils.timezone.localdate", lambda *_: season.date_of(4, 6))
    act(desk, season, "find")
    assert DisplacedSpot.objects.get().offer in Break.objects.filter(airing__week=4, airing__day=6)


def test_displacing_is_recorded_and_counts_as_a_change_to_the_booking(all_booked, enter, cola, bank, manager):
    other = enter("Other", ad_count=2)
    for week in (3, 4):
        pin(other, news(other, week))
    before = [booking_of(request).revision for request in (cola, bank)]
    pins = Pin.objects.filter(slot__airing__week__gte=3)
    displace(dict.fromkeys(pins.values_list("pk", flat=True), "Why"), pins, manager)
    assert logged("pins.released") == [(manager, other.code, {"count": 2})]
    assert logged("booking.spots_displaced") == [(manager, cola.code, {"count": 2})]
    assert [booking_of(request).revision for request in (cola, bank)] == [before[0] + 1, before[1]]


def test_a_break_keeps_its_spots_by_the_booked_demographic_and_not_a_waiting_one(all_booked, season, cola):
    edit(cola, demographic="W25-54")
    edit_show(season, "Drama", without="A18-49")
    assert DisplacedSpot.objects.count() == 2


def test_a_show_with_an_aired_spot_stays_in_the_deals_dayparts(season, enter):
    edit_show(season, "Film", daypart=Daypart.LATE)
    deal = enter("Deal", dayparts=[Daypart.EARLY_FRINGE, Daypart.LATE])
    approve(plan_of(season, news(deal, 1)), user=None)
    quiz = Show(season=season, name="Quiz", days=[1], weeks=[1], daypart=Daypart.EARLY_FRINGE)
    save_show(quiz, user=None, audiences={deal.demographic: (10, 1)})
    add_spots(season, [make_good(Spot(deal.code, Place("Quiz", 1, 1, 1), 30))], user=None)
    Break.objects.filter(airing__week=1).update(aired=True)
    elsewhere = season.shows.get(name="Drama").daypart
    with pytest.raises(Refusal, match="has aired spots of a deal that is not booked for that daypart"):
        edit_show(season, "Quiz", daypart=elsewhere)
    edit_show(season, "News", daypart=elsewhere)  # it is older than the booking
    edit_show(season, "Quiz", daypart=Daypart.LATE)
    assert len(booked(deal)) == 2


def test_a_new_product_or_agency_goes_straight_to_that_booking_alone(all_booked, cola, bank):
    edit(cola, product="Bottles", agency="New Media")
    own, other = booking_of(cola), booking_of(bank)
    assert (own.product, own.agency.name, own.request_version) == ("Bottles", "New Media", 2)
    assert (other.product, other.agency, other.request_version) == ("Cans", None, 1)


def test_spots_that_aired_in_another_show_do_not_hold_a_shows_daypart(season, enter):
    deal = enter("Deal", dayparts=[Daypart.EARLY_FRINGE])
    approve(plan_of(season, news(deal, 1)), user=None)
    quiz = Show(season=season, name="Quiz", days=[1], weeks=[2], daypart=Daypart.EARLY_FRINGE)
    save_show(quiz, user=None, audiences={deal.demographic: (10, 1)})
    add_spots(season, [make_good(Spot(deal.code, Place("Quiz", 2, 1, 1), 30))], user=None)
    Break.objects.filter(airing__week=1).update(aired=True)
    edit_show(season, "Quiz", daypart=Daypart.LATE)
    assert DisplacedSpot.objects.get().cause == "The show left the request's dayparts"


def test_a_spot_that_has_aired_is_never_displaced(all_booked, season, bank):
    Break.objects.filter(airing__week=1).update(aired=True, seconds=30)
    on_breaks_changed(show=season.shows.get(name="News"))
    assert not DisplacedSpot.objects.exists()


def test_barring_a_show_waits_for_a_manager(all_booked, season, cola):
    edit(cola, barred=[season.shows.get(name="Film").pk])
    assert booking_of(cola).has_change
