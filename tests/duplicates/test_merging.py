from datetime import date, timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.utils import timezone

from audiences.models import Rating, RatingSeries
from bookings.amending import propose
from bookings.approval import approve
from duplicates.finding import same_names
from duplicates.merging import merge
from engine.case_file import case_to_dict, parse_case
from inventory.models import Season
from inventory.resolve import refresh_breaks
from inventory.seasons import save_season
from inventory.shows import save_show
from planning.cases.building import build_case
from planning.cases.changes import changes_since
from planning.cases.loading import load_case
from planning.models import ClientRates, DisplacedSpot
from planning.rates import set_client_rates
from requests_app.models import Category, Client
from tests.bookings.deals import booked, booking_of, edit, fresh, news, plan_of, valid_case


def merge_page(desk):
    [(pair, _, _)] = desk.get("/names/duplicates/").context["rows"]
    return pair.url, desk.get(pair.url)


def weeks_of(deal):
    return {spot.place.week for spot in booked(deal)}


def seen_in(page):
    return page.text.split('name="seen" value="')[1].split('"')[0]


def test_a_new_spelling_is_the_stored_category(enter, season):
    first, second = enter("Ülker", category="GIDA"), enter("u\u0308lker\x07", category="Gıda", product="Wa\x08fers")
    assert (second.client, second.category, second.product) == (first.client, first.category, "Wafers")
    assert {request.category for request in build_case(season).requests} == {"GIDA"}


def test_only_a_manager_is_told_and_nothing_is_merged_unasked(rivals, season, as_manager, sales, client_for):
    assert "Competitors are booked together in 2 breaks" in as_manager.get("/").text
    assert "two spellings" not in client_for(sales).get("/").text
    assert "Together in 2 breaks" in as_manager.get("/names/duplicates/").text
    assert {request.category for request in valid_case(season).values()} == {"GIDA", "Gıda"}


def test_merging_categories_displaces_the_later_spots_and_outdates_plans(rivals, season, as_manager, manager):
    first, second = rivals
    plan, price = booking_of(first).plan, booking_of(second).price
    url, page = merge_page(as_manager)
    assert page.context["shown"]["Booked spots that are displaced"] == "2"
    as_manager.post(url, {"keep": second.category_id, "seen": seen_in(page)})
    assert [each.name for each in Category.objects.all()] == [second.category.name]
    assert (len(booked(first)), weeks_of(second)) == (3, {4})
    assert (DisplacedSpot.objects.count(), booking_of(second).price) == (2, price)
    assert {request.category for request in valid_case(season).values()} == {second.category.name}
    assert changes_since(plan, manager).competitors
    assert "two spellings" not in as_manager.get("/").text
    assert "may be one already" in as_manager.post(url, {"keep": second.category_id}, follow=True).text


def test_a_merge_does_what_it_showed_and_leaves_aired_spots(rivals, as_manager, season):
    url, page = merge_page(as_manager)
    Season.objects.update(first_monday=timezone.localdate() - timedelta(days=3))
    again = as_manager.post(url, {"keep": rivals[0].category_id, "seen": seen_in(page)})
    assert ("displaced: 2 → 1" in again.text, Category.objects.count()) == (True, 2)
    as_manager.post(url, {"keep": rivals[0].category_id, "seen": seen_in(again)})
    assert weeks_of(rivals[1]) == {1, 4}
    assert len(valid_case(season)) == 2


def test_a_deal_that_aired_beside_its_new_competitor_can_still_change(rivals, manager):
    Season.objects.update(first_monday=timezone.localdate() - timedelta(days=3))
    first, second = rivals
    merge(first.category, second.category, keep=first.category_id, user=manager)
    edit(first, phone="555 0100")
    edit(second, phone="555 0101")
    assert [booking_of(deal).has_change for deal in rivals] == [False, False]
    edit(second, ad_count=4)
    amendment = propose(booking_of(second))
    assert (len(amendment.paid_spots), news(second, 1) in amendment.kept) == (4, True)
    assert not {spot.place for spot in amendment.added} & {spot.place for spot in booked(first)}


def test_merging_clients_joins_their_competitors_and_rates(enter, season, manager):
    kept, dropped = (Client.objects.create(name=name) for name in ("Işık", "IŞIK"))
    own, rival = enter("Işık", competitors="Other"), enter("Eti", competitors="IŞIK")
    own.competitors.add(dropped)
    approve(plan_of(season, news(own, 1), news(rival, 1)), user=manager)
    set_client_rates(season, kept, {"week_short": 1}, None)
    set_client_rates(season, dropped, {"week_short": 2}, None)
    merge(kept, dropped, keep=kept.pk, user=manager)
    assert (list(rival.competitors.all()), booking_of(rival).competitor_ids) == ([kept], [kept.pk])
    assert [each.name for each in own.competitors.all()] == ["Other"]
    assert [(each.client, each.week_short) for each in ClientRates.objects.all()] == [(kept, 1)]
    assert (build_case(season).conflicts, DisplacedSpot.objects.count()) == (((own.code, rival.code),), 1)


def test_merging_demographics_leaves_no_show_without_an_estimate(enter, season, adults, manager):
    save_season(season, user=None, new_demographics=["Adults 18-49"])
    twin, shows = season.demographics.last(), {show.name: show for show in season.shows.all()}
    save_show(shows["News"], user=None, audiences={twin: (7, 1)})
    save_show(shows["Drama"], user=None, audiences={adults: (2000, 200), twin: (9, 1)})
    deal = enter("Cola", demographic="Adults 18-49", target=2)
    approve(plan_of(season, news(deal, 1)), user=manager)
    assert [(pair.older.pk, pair.newer.pk) for pair in same_names(of_users=True)] == [(adults.pk, twin.pk)]
    merge(adults, twin, keep=adults.pk, user=manager)
    for show in shows.values():
        refresh_breaks(show)
    means = {(each.place.show, each.audience["A18-49"].mean) for each in build_case(season).breaks}
    assert means == {("News", 7), ("Drama", 2000), ("Film", 1500)}
    assert (fresh(deal).demographic, booked(deal), same_names(of_users=True)) == (adults, {news(deal, 1)}, [])


def test_an_upgrade_keeps_two_rating_series_apart_until_they_are_merged(make_season, manager):
    make_season(shows=["Kızıl"])
    for show, days in (("KIZIL", (1, 2)), ("Kızıl", (2, 3))):
        series = RatingSeries.objects.create(
            show=show, demographic="HH", show_key=show.casefold(), demographic_key="hh"
        )
        Rating.objects.bulk_create(Rating(series=series, date=date(2026, 1, day), viewers=days[0]) for day in days)
    import_module("audiences.migrations.0002_name_keys").key_again(apps, None)
    waiting, in_use = RatingSeries.objects.order_by("pk")
    assert (in_use.show_key, len(same_names(of_users=True))) == ("kizil", 1)
    merge(waiting, in_use, keep=waiting.pk, user=manager)
    assert RatingSeries.objects.get().show_key == "kizil"
    assert list(Rating.objects.order_by("date").values_list("viewers", flat=True)) == [1, 1, 2]


def test_a_case_keeps_its_spellings_and_they_are_listed(rivals, season):
    data = case_to_dict(build_case(season))
    data["requests"][1]["category"] = "gıda\x07"
    loaded = load_case(parse_case(data), name="Loaded")
    assert case_to_dict(build_case(loaded)) == data | {"name": "Loaded"}
    assert [pair.newer.name for pair in same_names(of_users=False)] == ["Gıda", "gıda\x07"]


@pytest.mark.parametrize("query", ["", "kind=clients&one=1&other=1", "kind=shows&one=1&other=2", "kind=clients&one=x"])
def test_a_bad_pair_leads_back_to_the_list(rivals, as_manager, query):
    assert as_manager.post(f"/names/merge/?{query}", {"keep": 1}).url == "/names/duplicates/"


def test_a_rename_is_held_back_if_stale_and_offers_a_merge_if_taken(enter, as_manager):
    cola = enter("Cola", competitors="Işık").client
    seen = seen_in(as_manager.get("/names/?q=COLA"))
    assert "Merge Cola and Işık…" in as_manager.post("/names/", {"id": cola.pk, "name": "IŞIK", "seen": seen}).text
    assert (
        "close to Işık" in as_manager.post("/names/", {"id": cola.pk, "name": "Isik", "seen": seen}, follow=True).text
    )
    stale = as_manager.post("/names/", {"id": cola.pk, "name": "Cola Co", "seen": seen})
    assert ("Name: Cola → Isik" in stale.text, 'value="Cola Co"' in stale.text) == (True, True)
