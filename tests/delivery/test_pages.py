import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from bookings.approval import approve, release
from delivery.models import MakeGoodOffer, Settlement
from delivery.todo import shortfalls
from engine.case import Place, Spot
from inventory.models import Show
from inventory.signals import breaks_changed
from requests_app.capacity import goal_warnings
from requests_app.typed import TypedRequest
from tests.delivery.conftest import four_weeks, planned_season, rate
from tests.windows import Window


def text(response):
    assert (response.status_code, response.wsgi_request.user.is_authenticated) == (200, True)
    return " ".join(re.sub(r"<[^>]+>", " ", response.content.decode()).split())


def url(name, subject):
    return reverse(f"delivery:{name}", args=[subject.pk])


def test_a_manager_goes_from_the_home_page_to_booked_make_goods(fizz, manager, client_for):
    client = client_for(manager)
    assert "Fizz −9.1% 6.7% $765" in text(client.get(reverse("season_home", args=[fizz.season_id])))
    listed = text(client.get(url("delivery", fizz.season)))
    assert listed.index("Fizz A18-49 Falling short 3.3 1 3 −9.1% 6.7% 95% $765") < listed.index("Zenith Pop")
    assert "Zenith Pop" not in text(client.get(url("delivery", fizz.season), {"show": "short"}))
    assert "Fizz" not in text(client.get(url("delivery", fizz.season), {"q": "zenith"}))

    assert "News 4 2 1 −50% 3" in text(client.get(url("request_delivery", fizz)))
    panel = text(client.post(url("find_make_goods", fizz), headers={"HX-Request": "true"}))
    assert "$500 of airtime" in panel
    assert "$765 to expect" in panel
    choice = {"offer_id": MakeGoodOffer.objects.get().pk, "choice": "make_goods"}
    page = text(client.post(url("choose_remedy", fizz), choice, follow=True))
    assert "Booked 1 make-good for Fizz" in page
    assert "Fizz On course" in page
    assert "Mon 22 Sep News 2 30 s To come" in page


def test_sales_staff_see_their_own_requests_and_no_scatter_value(fizz, manager, sales, other_sales, client_for):
    client_for(manager).post(url("find_make_goods", fizz))
    client_for(manager).post(url("choose_remedy", fizz), {"offer_id": MakeGoodOffer.objects.get().pk, "choice": "cash"})
    own = text(client_for(sales).get(url("request_delivery", fizz)))
    assert "Short, cash chosen" in own
    assert "$500" not in own
    assert "$500" in text(client_for(manager).get(url("request_delivery", fizz)))
    others = text(client_for(other_sales).get(url("delivery", fizz.season)))
    assert ("Zenith Pop" in others, "Fizz" in others, "0 of 1 guarantee" in others) == (True, False, True)


def test_the_chart_puts_the_projection_and_the_guarantee_on_one_scale(fizz, sales, client_for):
    chart = client_for(sales).get(url("request_delivery", fizz)).context["chart"]
    (_, zero), *_, (_, now) = (map(float, point.split(",")) for point in chart.aired.split())
    end = float(chart.projected.rpartition(",")[2])
    heights = [zero - y for y in (now, end, float(chart.guarantee_y))]
    assert [1000 * height / heights[0] for height in heights] == pytest.approx([1000, 3000, 3300], rel=0.002)


def test_ratings_of_days_to_come_are_pointed_out_and_can_be_rehearsed(booked, manager, client_for):
    rate("News,2031-09-15,A18-49,300")
    client = client_for(manager)
    assert "1 rating is dated after today, up to 15 Sep 2031" in text(client.get(url("delivery", booked)))
    assert "Zenith Pop A18-49 Ended short" in text(client.post(url("rehearse", booked), follow=True))
    ended = text(client.post(url("rehearse", booked), {"end": ""}, follow=True))
    assert ("Zenith Pop A18-49" in ended, "Ended short" in ended) == (True, False)


def test_a_request_without_a_guarantee_has_a_page_and_no_make_goods(booked, manager, client_for):
    soap, client = booked.requests.get(code="Soap"), client_for(manager)
    assert "1 awaits ratings" in text(client.get(url("request_delivery", soap)))
    assert "not a booked request that is falling short" in text(client.post(url("find_make_goods", soap), follow=True))


def test_query_counts_do_not_grow_with_the_bookings(manager, client_for, today_is):
    def counts(size):
        content = four_weeks() | {"name": f"Size {size}"}
        content["breaks"] = [slot | {"seconds": 900} for slot in content["breaks"]]
        terms = {"demographic": "A18-49", "ads": {"30": 4}, "target": 9000, "service_level": 0.9}
        content["requests"] = [terms | {"id": f"R{k}"} for k in range(size)]
        weeks = (1, 4) if size == 2 else (1, 2, 3, 4)
        spots = [Spot(f"R{k}", Place("News", week, 1, 1), 30) for k in range(size) for week in weeks]
        today_is("2031-08-01")
        plan = planned_season(content, spots, manager)
        approve(plan, user=manager, confirmed=True)
        today_is("2031-09-10")
        client, first, found = client_for(manager), plan.season.requests.first(), []
        page = url("request_delivery", first)
        visits = [(client.get, url("delivery", plan.season), 200, "")] * 2
        visits += [(client.post, url("find_make_goods", first), 302, "jobs"), (client.get, page, 200, "")]
        for visit, address, *expected in visits:
            with CaptureQueriesContext(connection) as queries:
                response = visit(address)
            assert [response.status_code, response.get("Location", "/").split("/")[1]] == expected
            found.append(len(queries))
        return found

    assert counts(2) == counts(20)


def test_a_shortfall_waits_for_the_manager_from_any_season(fizz, manager, client_for, make_season):
    here = text(client_for(manager).get(reverse("season_home", args=[fizz.season_id])))
    assert "Falling short 1 request Make-goods or cash, with $765 at stake Choose" in here
    assert "Nothing needs your decision" not in here
    elsewhere = shortfalls(manager, make_season("Next year"))
    assert [item.detail for item in elsewhere.decisions] == ["Make-goods or cash, with $765 at stake in Four weeks"]
    assert elsewhere.requests == []


@pytest.mark.parametrize("route", ["season_home", "delivery:delivery"])
@pytest.mark.parametrize("cause", ["a new day", "an edit"])
def test_a_large_season_answers_first_and_adds_up_after(fizz, manager, client_for, today_is, monkeypatch, route, cause):
    monkeypatch.setattr("delivery.pacing.FEW_SPOTS", 5)
    client, address = client_for(manager), reverse(route, args=[fizz.season_id])
    assert "$765" in text(client.get(address))
    if cause == "a new day":
        today_is("2031-09-14")
    else:
        breaks_changed.send(Show, show=fizz.season.shows.get(name="News"))
    with CaptureQueriesContext(connection) as queries:
        first = client.get(address)
    assert not [query for query in queries if re.match("(INSERT INTO|UPDATE) .(planning_del|inventory)", query["sql"])]
    update = reverse("delivery:update", args=[fizz.season_id])
    assert f'hx-post="{update}"' in first.text
    assert f'name="next" value="{address}"' in first.text
    assert not re.search(r"\$765|Nothing needs your decision|is booked yet", text(first))
    assert f'hx-get="{address}"' in client.post(update, {"next": address}, headers={"HX-Request": "true"}).text
    assert "$765" in text(client.get(address, headers={"HX-Request": "true"}))
    assert "up to date" not in text(client.get(address))


def test_the_breaks_that_a_request_aired_in_count_towards_its_goals(fizz):
    fizz.week_goals, fizz.week_goal_unit = {"1": 2, "2": 1, "3": 1}, "units"
    warnings = [
        each.text for each in goal_warnings(TypedRequest(fizz.season, fizz.terms, fizz), list(fizz.season.shows.all()))
    ]
    assert warnings == ["Week 1: 2 ads wanted, but it has only 1 break for this request."]


def test_released_ads_are_to_be_sold_again_rather_than_made_good(fizz, manager, client_for):
    assert "not booked" not in text(client_for(manager).get(url("request_delivery", fizz)))
    release(fizz, user=manager)
    assert "2 ordered ads are not booked" in text(client_for(manager).get(url("request_delivery", fizz)))


def test_a_choice_between_make_goods_and_cash_is_made_on_the_figures_that_were_shown(fizz, manager, client_for):
    client = client_for(manager)
    client.post(url("find_make_goods", fizz))
    window = Window(client, url("request_delivery", fizz))
    rate("News,2031-09-08,A18-49,100")
    assert "Cash at stake: $764.65 → $" in window.press("Choose the cash penalty").text
    assert not Settlement.objects.exists()


def test_a_rehearsal_goes_no_further_than_was_shown(booked, manager, client_for):
    rate("News,2031-09-15,A18-49,300")
    window = Window(client_for(manager), url("delivery", booked))
    rate("News,2031-09-22,A18-49,300")
    assert "2031-09-15 → 2031-09-22" in window.press("Rehearse").text
