from functools import partial

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from engine.case import Place, Spot
from engine.quoting.quote import quote
from inventory.models import Break
from offers.quotes import quoting
from planning.models import Pin
from planning.rates import set_client_rates
from requests_app.services import withdraw_request
from tests.requests_app.entering import enter_request, filled_form

DRAMA = [Place("Drama", 1, 2, number) for number in (1, 2, 3)]


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(quoting, "quote", partial(quote, time_limit=0.15))


@pytest.fixture
def drama_only(season):
    """The fields of a request that can use only the three breaks of week 1's Drama."""
    barred = [show.pk for show in season.shows.exclude(name="Drama")]
    dates = {"starts_on": season.date_of(1), "ends_on": season.date_of(1, 7)}
    return {
        "client": "Fizz",
        "product": "Cola",
        "demographic": "A18-49",
        "no_guarantee": "on",
        "ad_count": 3,
        "barred": barred,
    } | dates


@pytest.fixture
def zenith(season, drama_only, other_sales, plan_with):
    """Another salesperson's request, which the plan gives 30 s of the first break."""
    request = enter_request(season, other_sales, drama_only | {"client": "Zenith", "category": "Drinks", "ad_count": 1})
    plan_with(season, [Spot(request.code, DRAMA[0], 30)])
    return request


def quoted_places(season, fields, instance=None):
    form = filled_form(season, fields, instance=instance)
    assert form.is_valid(), form.error_list()
    return sorted(spot.place for spot in quoting.quote_request(form.typed()).outcome.spots)


def ask(client, season, fields, **hidden):
    data = dict(filled_form(season, fields).data.lists()) | {"season": season.pk, **hidden}
    return client.post(reverse("offers:quote"), data)


def test_the_panel_has_the_figures_and_nothing_is_written(season, drama_only, sales, client_for):
    client = client_for(sales)
    fields = drama_only | {"no_guarantee": None, "target": 5000, "service_level": 95}
    with CaptureQueriesContext(connection) as queries:
        response = ask(client, season, fields)
    outcome = response.context["outcome"]
    assert (outcome.expected, outcome.safe, outcome.price) == pytest.approx((6000, 5013.09, 3600), abs=0.01)
    for words in ("Every goal is met", "$3,600", "$720.00", "95.2%", "Flowchart", "Safe audience by service level"):
        assert words in response.text
    by_level = {row.level: round(row.audience) for row in response.context["curve"].rows}
    assert by_level == {0.5: 6000, 0.8: 5495, 0.9: 5231, 0.95: 5013, 0.99: 4604}
    written = [query["sql"] for query in queries if not query["sql"].startswith(("SELECT", "SAVEPOINT", "RELEASE"))]
    assert {sql.split('"')[1] for sql in written} == {"jobs_job"}


def test_planned_seconds_are_sold(season, drama_only, zenith):
    assert quoted_places(season, drama_only | {"length_seconds_1": 90}) == DRAMA
    assert quoted_places(season, drama_only | {"length_seconds_1": 91}) == DRAMA[1:]


@pytest.mark.parametrize("rivalry", [{"category": "Drinks"}, {"competitors": "Zenith"}])
def test_a_competitor_shuts_its_break_and_is_not_named(season, drama_only, zenith, sales, client_for, rivalry):
    assert quoted_places(season, drama_only | rivalry) == DRAMA[1:]
    panel = ask(client_for(sales), season, drama_only | rivalry).text
    assert "1 holds a competitor" in panel
    assert "Zenith" not in panel


def test_a_request_is_not_in_its_own_way(season, zenith):
    assert quoted_places(season, {"ad_count": 3, "length_seconds_1": 120}, zenith) == DRAMA


def test_a_withdrawn_request_holds_nothing(season, drama_only, zenith, other_sales):
    withdraw_request(zenith, user=other_sales)
    assert quoted_places(season, drama_only | {"category": "Drinks"}) == DRAMA


def pin(request, place):
    slot = Break.objects.get(airing__show__name=place.show, airing__week=place.week, number=place.number)
    Pin.objects.create(request=request, slot=slot, seconds=30)


def test_a_pin_is_sold_and_counts_once_if_it_is_also_planned(season, drama_only, zenith):
    pin(zenith, DRAMA[0])
    pin(zenith, DRAMA[1])
    assert quoted_places(season, drama_only | {"length_seconds_1": 90}) == DRAMA
    assert quoted_places(season, drama_only | {"length_seconds_1": 91}) == DRAMA[2:]


def test_its_own_pins_stay_or_the_quote_says_why_not(season, zenith):
    pin(zenith, DRAMA[2])
    assert quoted_places(season, {}, zenith) == DRAMA[2:]
    with pytest.raises(quoting.Refusal, match=r"pinned spot in .* break 3 is beyond the 0 ads"):
        quoted_places(season, {"length_seconds_1": 15}, zenith)


def test_the_clients_own_rates_apply(season, drama_only, zenith, admin):
    set_client_rates(season, zenith.client, {"week_short": 7}, admin)
    form = filled_form(season, drama_only | {"client": "Zenith"})
    assert form.is_valid()
    assert quoting.quote_case(form.typed()).requests[0].penalties == {"week_short": 7}


def test_a_form_with_errors_gets_them_in_place_of_a_quote(season, drama_only, sales, client_for):
    panel = ask(client_for(sales), season, drama_only | {"ad_count": "many"}).text
    assert "No quote yet" in panel
    assert "Flowchart" not in panel


def test_who_may_ask(season, drama_only, zenith, sales, client_for):
    assert ask(Client(), season, drama_only)["Location"].startswith("/accounts/login/?next=")
    assert ask(client_for(sales), season, drama_only, request=zenith.pk).status_code == 404
    assert client_for(sales).get(reverse("offers:quote")).status_code == 405


def test_queries_do_not_grow_with_what_is_sold(season, drama_only, zenith, sales, client_for, plan_with):
    client = client_for(sales)
    with CaptureQueriesContext(connection) as before:
        ask(client, season, drama_only)
    count = len(before)
    more = [enter_request(season, sales, drama_only | {"client": name}) for name in "ABC"]
    plan_with(season, [Spot(request.code, place, 30) for request in more for place in DRAMA])
    with CaptureQueriesContext(connection) as after:
        ask(client, season, drama_only)
    assert len(after) == count
