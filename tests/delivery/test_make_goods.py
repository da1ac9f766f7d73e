"""A booking's outlook, and the choice between make-goods and cash."""

from decimal import Decimal
from statistics import NormalDist

import pytest

from accounts.models import AuditEntry
from bookings.approval import approve, release
from bookings.spots import add_spots
from core.errors import Refusal
from delivery.make_goods import current_offer, falling_short, find_offer, settle
from delivery.models import Settlement
from delivery.pacing import pacings
from engine.appraisal import appraise
from engine.case import Place, Spot
from inventory.overrides import set_week_audiences
from planning.cases.building import build_case
from planning.models import Booking
from planning.rates import set_season_rates
from tests.delivery.conftest import SPOTS, four_weeks, planned_season, rate

MAKE_GOODS, CASH = Settlement.Choice


def pacing(request):
    return pacings(request.season, only=request)[0]


def offer_for(request):
    return find_offer(Booking.objects.get(request=request), pacing(request))


def places(offer):
    return [spot[:4] for spot in offer.offered]


def test_the_outlook_adds_estimates_to_actuals_and_prices_the_shortfall_at_the_booked_rate(fizz):
    set_season_rates(fizz.season, {"audience_short": 99}, None)
    outlook, normal = pacing(fizz).outlook, NormalDist()
    assert (outlook.total.delivered, outlook.total.projected, outlook.total.spread) == (1000, 3000, 200)
    assert outlook.chance == pytest.approx(normal.cdf(-1.5))
    assert outlook.owed_as_projected == 2.5 * 300
    assert outlook.at_stake == pytest.approx(2.5 * (300 * normal.cdf(1.5) + 200 * normal.pdf(1.5)))
    assert [each.title for each in pacings(fizz.season) if each.needs_choice] == ["Fizz"]


def test_the_outlook_follows_new_estimates_and_the_seasons_risk_and_agrees_with_a_plan(fizz):
    season = fizz.season
    pacing(fizz)
    set_week_audiences(season.shows.get(name="News"), {(4, fizz.demographic): (1500, 100)}, user=None)
    assert pacing(fizz).outlook.total.projected == 3500
    season.risk = {"airing": 1}
    season.save()
    planned = appraise(build_case(season), SPOTS).requests["Fizz"]
    assert pacing(fizz).outlook.chance == pytest.approx(planned.chance)
    assert planned.spread == pytest.approx(100 * 2**0.5)


def test_a_lower_guarantee_is_the_one_that_counts(plan, today_is):
    request = plan.season.requests.get(code="Fizz")
    approve(plan, user=None, confirmed=True, guarantees={request.pk: 2600})
    today_is("2031-09-10")
    rate("News,2031-09-01,A18-49,400", "News,2031-09-08,A18-49,600")
    assert not pacing(request).outlook.is_short


def test_booked_make_goods_are_free_restore_the_level_and_move_nothing(fizz, manager):
    price, offer = fizz.booking.price, offer_for(fizz)
    # Week 2's second break has aired unsold, and week 3's holds a competitor.
    assert (places(offer), offer.value, offer.restores) == ([("News", 4, 1, 2)], 500, True)
    chosen = settle(fizz, offer.pk, MAKE_GOODS, user=manager)

    pins = {pin for request in build_case(fizz.season).requests for pin in request.pinned}
    assert pins == {*SPOTS, Spot("Fizz", Place("News", 4, 1, 2), 30, make_good=True)}
    assert Booking.objects.get(request=fizz).price == price
    assert pacing(fizz).outlook.chance == pytest.approx(chosen.chance_with_make_goods)
    assert not pacing(fizz).outlook.is_short
    with pytest.raises(Refusal, match="changed since"):
        settle(fizz, offer.pk, MAKE_GOODS, user=manager)


def test_choosing_cash_is_recorded_and_books_nothing(fizz, manager):
    offer = offer_for(fizz)
    chosen = settle(fizz, offer.pk, CASH, user=manager)
    assert (chosen.scatter_value, chosen.cash_at_stake) == (500, Decimal("764.65"))
    assert (fizz.pins.count(), pacing(fizz).needs_choice) == (4, False)
    assert AuditEntry.objects.filter(action="cash_penalty.chosen", user=manager).exists()
    settle(fizz, offer.pk, MAKE_GOODS, user=manager)
    assert not pacing(fizz).pays_cash


def test_an_offer_whose_break_a_competitor_took_meanwhile_is_refused(fizz):
    offer, rival = offer_for(fizz), Booking.objects.get(request__code="Zenith Pop")
    add_spots(rival.request.season, [Spot("Zenith Pop", Place("News", 4, 1, 2), 30, make_good=True)], user=None)
    with pytest.raises(Refusal, match="competitor"):
        settle(fizz, offer.pk, MAKE_GOODS, user=None)
    assert not Settlement.objects.exists()
    assert current_offer(fizz.booking, pacing(fizz)) is None
    assert offer_for(fizz).value == 1700 + 77


def test_an_offer_lapses_with_its_day_and_todays_breaks_are_not_offered(fizz, today_is):
    offer = offer_for(fizz)
    today_is("2031-09-22")
    with pytest.raises(Refusal, match="changed since"):
        settle(fizz, offer.pk, MAKE_GOODS, user=None)
    assert places(offer_for(fizz)) == [("Film", 4, 6, 1)]


def test_when_the_level_cannot_be_restored_the_offer_says_so(fizz, today_is):
    today_is("2031-09-23")
    rate("News,2031-09-15,A18-49,10", "News,2031-09-22,A18-49,10")
    offer = offer_for(fizz)
    assert (places(offer), offer.restores, offer.is_hopeless) == ([("Film", 4, 6, 1)], False, True)
    today_is("2031-10-01")
    assert (offer_for(fizz).offered, pacing(fizz).outlook.at_stake) == ([], 2.5 * (3300 - 1020))


def test_among_equals_make_goods_avoid_an_unbooked_competitors_planned_spot(sales, today_is):
    plan = planned_season(four_weeks(), SPOTS, sales)
    approve(plan, user=None, results=plan.results.filter(key="Fizz"), confirmed=True)
    today_is("2031-09-10")
    rate("News,2031-09-01,A18-49,400", "News,2031-09-08,A18-49,600")
    request = plan.season.requests.get(code="Fizz")
    assert places(offer_for(request)) == [("News", 4, 1, 2)]
    plan.season.requests.filter(code="Zenith Pop").update(status="withdrawn")
    assert places(offer_for(request)) == [("News", 3, 1, 2)]


def test_only_a_booked_request_that_is_short_is_offered_make_goods(fizz):
    assert falling_short(fizz) == (fizz.booking, pacing(fizz))
    zenith = fizz.season.requests.get(code="Zenith Pop")
    release(zenith, user=None)
    for other in (zenith, fizz.season.requests.get(code="Soap")):
        with pytest.raises(Refusal, match="not a booked request that is falling short"):
            falling_short(other)


def test_booking_make_goods_records_who_chose_them_and_on_what_chance(fizz, manager):
    chosen = settle(fizz, offer_for(fizz).pk, MAKE_GOODS, user=manager)
    assert (chosen.chosen_by, chosen.chance) == (manager, pytest.approx(NormalDist().cdf(-1.5)))
    latest = AuditEntry.objects.values_list("action", "user")[:2]
    assert list(latest) == [("make_goods.booked", manager.pk), ("booking.spots_added", manager.pk)]
    entry = AuditEntry.objects.first()
    assert (entry.changes, entry.data) == ([["Cash at stake", None, "$765"]], {"spots": 1, "scatter_value": 500})


def test_only_the_requests_own_latest_offer_can_be_settled(fizz):
    first, second = offer_for(fizz), offer_for(fizz)
    zenith = fizz.season.requests.get(code="Zenith Pop")
    soap = fizz.season.requests.get(code="Soap")
    Booking.objects.filter(request=soap).delete()
    for request, offer in ((fizz, first), (zenith, second), (soap, second)):
        with pytest.raises(Refusal, match="Nothing was decided"):
            settle(request, offer.pk, CASH, user=None)


def test_new_ratings_outdate_an_offer(fizz):
    offer = offer_for(fizz)
    assert current_offer(fizz.booking, pacing(fizz)) == offer
    rate("News,2031-09-08,A18-49,100")
    assert current_offer(fizz.booking, pacing(fizz)) is None


def test_after_the_season_only_cash_is_left_and_it_is_chosen_once(fizz, today_is):
    today_is("2031-10-01")
    rate("News,2031-09-15,A18-49,10", "News,2031-09-22,A18-49,10")
    offer = offer_for(fizz)
    with pytest.raises(Refusal, match="no make-goods to book"):
        settle(fizz, offer.pk, MAKE_GOODS, user=None)
    chosen = settle(fizz, offer.pk, CASH, user=None)
    assert (chosen.chance, chosen.chance_with_make_goods) == (0, 0)
    with pytest.raises(Refusal, match="already been chosen"):
        settle(fizz, offer.pk, CASH, user=None)


def test_a_rating_whose_day_has_passed_counts_before_anything_is_settled(fizz, today_is):
    rate("News,2031-09-15,A18-49,5000")  # it comes early
    today_is("2031-09-16")
    with pytest.raises(Refusal, match="changed since"):
        settle(fizz, offer_for(fizz).pk, CASH, user=None)
