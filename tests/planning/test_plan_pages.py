import csv
import io
from dataclasses import replace
from statistics import NormalDist

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.html import strip_tags

from engine.case import Spot
from engine.case_file import parse_case
from inventory.models import Break
from planning.cases.loading import load_case
from planning.plans.flowchart import build_flowchart
from planning.plans.reading import to_engine_plan
from planning.rates import set_client_rates, set_season_rates
from planning.runs.checkpoints import pack, unpack
from planning.runs.lifecycle import record_plan
from requests_app.services import withdraw_request
from tests.planning.conftest import SPOTS, cola_wars, result_of
from tests.requests_app.entering import enter_request


def words(response):
    assert response.status_code == 200
    return " ".join(strip_tags(response.text.replace("><", "> <")).split())


def rows(response):
    return list(csv.DictReader(io.StringIO(response.getvalue().decode("utf-8-sig"))))


def test_the_plan_holds_the_figures_worked_out_by_hand(plan):
    fizz = plan.results.get(key="Fizz")
    safe = 4000 - NormalDist().inv_cdf(0.95) * 400
    assert (fizz.expected_audience, fizz.safe_audience, fizz.chance) == pytest.approx((4000, safe, 0.5))
    assert (fizz.price, fizz.cpm, fizz.placed_ads, fizz.unplaced_ads) == (2500, 625, 2, 1)
    assert plan.cost == pytest.approx(2.5 * (4000 - safe) + 1500)
    assert (plan.revenue, plan.premium) == (5000, 800)
    assert (plan.scatter_seconds, plan.scatter_price, plan.scatter_premium) == (180, 6000, 800)
    assert to_engine_plan(plan).spots == SPOTS


def test_the_overview_gives_the_penalty_by_kind_and_what_no_plan_could_avoid(plan, manager, client_for):
    text = words(client_for(manager).get(plan.get_absolute_url()))
    assert "Audience short $1,645" in text
    assert "Week goal short $1,500" in text
    assert "at most 68.21% from the best possible" in text
    assert "No plan could avoid $1,000 of the $3,145 penalty" in text
    assert "Revenue $5,000" in text
    assert "Premium inventory used $800" in text
    assert "Left for scatter $6,000" in text


@pytest.mark.parametrize("bound", [None, 0.0])
def test_a_plan_without_a_bound_claims_nothing(rivals, manager, client_for, bound):
    plan = record_plan(rivals, result_of(rivals, bound=bound), user=manager)
    text = words(client_for(manager).get(plan.get_absolute_url()))
    assert "That is not known" in text
    assert "best possible" not in text


@pytest.mark.parametrize("searched", [True, False])
def test_a_run_that_had_no_time_to_search_says_so(rivals, manager, client_for, searched):
    plan = record_plan(rivals, unpack(pack(replace(result_of(rivals), searched=searched))), user=manager)
    assert ("no time to search" in words(client_for(manager).get(plan.get_absolute_url()))) != searched


def test_a_very_high_service_level_is_not_rounded_to_certainty(plan, manager, client_for):
    plan.results.filter(key="Fizz").update(service_level=0.99999, chance=0.9996)
    assert "99.96% below the 99.999% asked" in words(
        client_for(manager).get(plan.results.get(key="Fizz").get_absolute_url())
    )
    assert "99.96% 99.999%" in words(client_for(manager).get(plan.get_absolute_url()))


def test_a_season_that_cannot_be_planned_yet_says_what_to_do_first(make_season, season, manager, client_for):
    def page(season):
        return words(client_for(manager).get(reverse("planning:plans", args=[season.pk])))

    assert "Add a show" in page(make_season("Bare"))
    assert "New request" in page(season)
    assert "Add a show" not in page(season)


def test_requests_can_be_found_and_ordered(plan, manager, client_for):
    def listed(**query):
        return [result.key for result in client_for(manager).get(plan.get_absolute_url(), query).context["page"]]

    assert listed(order="nonsense") == ["Fizz", "Zenith Pop"]
    assert listed(q="zen") == ["Zenith Pop"]
    assert listed(q="nobody\0") == []


def test_the_flowchart_has_shows_down_and_weeks_across(plan):
    flowchart = build_flowchart(plan.results.get(key="Fizz"))
    assert [(week.number, week.is_dark, week.ads, week.goal.wanted) for week in flowchart.weeks] == [
        (1, False, 2, 3),
        (2, True, 0, None),
        (3, False, 0, None),
    ]
    assert [(show.name, [ads for _, ads in show.cells], show.goal.wanted) for show in flowchart.shows] == [
        ("Film", [1, 0, 0], 1),
        ("News", [1, 0, 0], None),
    ]


def test_a_requests_page_sets_the_target_beside_what_is_planned(plan, sales, client_for):
    text = words(client_for(sales).get(plan.results.get(key="Fizz").get_absolute_url()))
    assert "Target audience 4 (000)" in text
    assert "Safe audience 3.34 (000)" in text
    assert "Chance of meeting the target 50% below the 95% asked" in text
    assert "Wanted 3 Difference −1" in text
    assert "1 ad of 30 s does not fit" in text


def test_the_schedule_goes_down_to_the_break(plan, manager, client_for):
    client = client_for(manager)
    assert "News 20:00 1 Zenith Pop 30 30 of 90 s" in words(client.get(reverse("planning:week", args=[plan.pk, 3])))
    assert "Nothing airs" in words(client.get(reverse("planning:week", args=[plan.pk, 2])))
    assert client.get(reverse("planning:week", args=[plan.pk, 4])).status_code == 404


def test_the_csv_has_a_row_for_each_spot(plan, manager, client_for):
    spots = rows(client_for(manager).get(reverse("planning:plan_csv", args=[plan.pk])))
    assert [(row["Date"], row["Show"], row["Client"], row["Expected audience"], row["Price"]) for row in spots] == [
        (str(plan.day_date(1, 1)), "News", "Fizz", "1000", "500.00"),
        (str(plan.day_date(1, 6)), "Film", "Fizz", "3000", "2000.00"),
        (str(plan.day_date(3, 1)), "News", "Zenith Pop", "1000", "500.00"),
        (str(plan.day_date(3, 6)), "Film", "Zenith Pop", "3000", "2000.00"),
    ]


def test_a_name_that_looks_like_a_formula_or_markup_stays_text(plan, manager, client_for):
    plan.results.filter(key="Fizz").update(client_name="=1+1", product='"><b>bold')
    client = client_for(manager)
    assert rows(client.get(reverse("planning:plan_csv", args=[plan.pk])))[0]["Client"] == "'=1+1"
    for url in (plan.get_absolute_url(), reverse("planning:week", args=[plan.pk, 1])):
        assert "<b>bold" not in client.get(url).text


def test_a_plan_says_what_has_changed_since(plan, rivals, manager, client_for):
    def overview():
        return words(client_for(manager).get(plan.get_absolute_url()))

    assert "Changed since" not in overview()
    enter_request(rivals, manager, {"client": "Bank", "demographic": "A18-49", "ad_count": 1, "no_guarantee": "on"})
    rivals.requests.filter(code="Fizz").update(version=2)
    withdraw_request(rivals.requests.get(code="Zenith Pop"), user=manager)
    text = overview()
    for change in ("was submitted: Bank", "was edited: Fizz", "was withdrawn: Zenith Pop"):
        assert change in text
    assert "inventory has changed" not in text
    assert "rates have changed" not in text
    Break.objects.filter(airing__week=3).update(audience={"A18-49": [1, 1]})
    set_season_rates(rivals, {"premium": 1}, None)
    assert "The inventory has changed" in overview()
    assert "The penalty rates have changed" in overview()


def test_a_clients_rates_count_as_a_change(plan, rivals, manager, client_for):
    set_client_rates(rivals, rivals.requests.first().client, {"week_short": 1}, None)
    assert "The penalty rates have changed" in words(client_for(manager).get(plan.get_absolute_url()))


def test_a_plan_outlives_its_shows(plan, rivals, manager, client_for):
    rivals.shows.all().delete()
    assert len(rows(client_for(manager).get(reverse("planning:plan_csv", args=[plan.pk])))) == 4
    assert len(plan.case.load().breaks) == 4


def test_an_earlier_plan_points_to_the_latest(plan, rivals, sales, client_for):
    latest = record_plan(rivals, result_of(rivals), user=None)
    assert f"The latest is {latest}" in words(client_for(sales).get(plan.get_absolute_url()))


def test_a_requests_own_page_links_to_its_plan(plan, sales, client_for):
    result = plan.results.get(key="Fizz")
    assert result.get_absolute_url() in client_for(sales).get(result.request.get_absolute_url()).text


def test_pages_of_a_larger_plan_take_no_more_queries(plan, manager, client_for):
    content = cola_wars() | {"name": "Larger", "conflicts": []}
    content["breaks"] = [content["breaks"][0] | {"show": f"Show {index}"} for index in range(20)]
    content["requests"] = [content["requests"][0] | {"id": f"R{index}", "show_goals": {}} for index in range(20)]
    case = parse_case(content)
    season = load_case(case)
    spots = [Spot(request.id, slot.place, 30) for request, slot in zip(case.requests, case.breaks, strict=True)]
    larger = record_plan(season, result_of(season, spots, bound=0.0), user=manager)
    client = client_for(manager)

    def queries(plan):
        counts = []
        for name, *args in (
            ("plans", plan.season_id),
            ("plan", plan.pk),
            ("week", plan.pk, 1),
            ("unplaced", plan.pk),
            ("plan_csv", plan.pk),
            ("risk", plan.pk),
            ("plan_break", plan.pk, plan.breaks.first().pk),
            ("result", plan.results.first().pk),
        ):
            with CaptureQueriesContext(connection) as captured:
                client.get(reverse(f"planning:{name}", args=args)).getvalue()
            counts.append(len(captured))
        return counts

    assert queries(larger) == queries(plan)
