import re
from statistics import NormalDist

import numpy as np
import pytest
from django.urls import reverse
from playwright.sync_api import expect

from bookings.approval import approve
from engine.case import Place, Spot
from engine.case_file import parse_case
from engine.risk.simulation import Simulation
from planning.analysis.risk_chart import BOTTOM, LEFT, RIGHT, TOP, risk_chart
from planning.cases.loading import load_case
from planning.models import Plan
from planning.runs.lifecycle import record_plan
from tests.planning.conftest import SPOTS, cola_wars, result_of
from tests.planning.test_plan_pages import words


@pytest.fixture
def read(manager, client_for):
    def visit(name, *args, user=manager, **query):
        return words(client_for(user).get(reverse(f"planning:{name}", args=args), query))

    return visit


def test_the_overview_opens_on_penalty_risk_and_sell_out(plan, read):
    text = read("plan", plan.pk)
    owed = round(2.5 * 400 * NormalDist().pdf(0))
    assert f"Expected to owe ${owed} for under-delivery" in text
    assert "Mostly for Penalty Fizz 1 left out $3,145" in text
    assert f"Chance Expected to owe Fizz 50% ${owed}" in text
    assert "Film 50 50 50 News 33 33 33 All shows 40 – 40 40" in text
    assert text.index("Highest penalty") < text.index("Sell-out by show") < text.index("How good is this plan?")


def test_requests_rank_by_risk_for_managers_only(manager, sales, client_for):
    content = cola_wars()
    content["requests"][1] |= {"target": 4400, "service_level": 0.5}
    season = load_case(parse_case(content), owner=sales)
    plan = record_plan(season, result_of(season), user=manager)

    def listed(user, order):
        return [
            result.key for result in client_for(user).get(plan.get_absolute_url(), {"order": order}).context["page"]
        ]

    assert listed(manager, "risk") == ["Zenith Pop", "Fizz"]
    assert listed(manager, "penalty") == listed(sales, "risk") == ["Fizz", "Zenith Pop"]


def test_sales_staff_get_no_heat_map_and_no_risk(plan, sales, read):
    assert not re.search("Sell-out|to owe|Risk", read("plan", plan.pk, user=sales))


def test_a_week_narrows_to_one_show(plan, sales, read):
    text = read("week", plan.pk, 3, show="Film")
    assert "Zenith Pop 30 30 of 60 s" in text
    assert "News" not in text
    assert "Gone does not air in this week" in read("week", plan.pk, 3, show="Gone\0")
    assert "Zenith" not in read("week", plan.pk, 3, show="Film", user=sales)


def test_a_break_says_who_is_in_it(plan, rivals, manager, client_for, read):
    slot = plan.breaks.get(show="Film", week=3)
    text = read("plan_break", plan.pk, slot.pk)
    assert "Zenith Pop – 30 s 3 A18-49 $2,000" in text
    assert "Unsold 30 s Price for 30 s $2,000 Scatter premium $400 A18-49 (000) 3 ± 0.3" in text
    other = record_plan(rivals, result_of(rivals, SPOTS[:3]), user=manager)
    assert "Nobody is in this break" in read("plan_break", other.pk, other.breaks.get(show="Film", week=3).pk)
    assert client_for(manager).get(reverse("planning:plan_break", args=[other.pk, slot.pk])).status_code == 404


def test_a_reason_names_the_other_client_to_managers_only(rivals, manager, sales, read):
    spots = [
        Spot("Fizz", Place("News", 3, 1, 1), 30),
        *(Spot("Zenith Pop", Place("Film", n, 6, 1), 30) for n in (1, 3)),
    ]
    result = record_plan(rivals, result_of(rivals, spots, bound=0.0), user=manager).results.get(key="Fizz")
    text = read("result", result.pk)
    assert "Film show 1 0 $2,000 Can be bettered" in text
    assert "Of the 2 breaks in this show, 2 hold a competitor (Zenith Pop)." in text
    assert "with an ad of Zenith Pop in Film" in text
    text = read("result", result.pk, user=sales)
    assert "with an ad of another request in Film" in text
    assert "Zenith" not in text


def test_a_request_that_misses_nothing_says_so(plan, read):
    assert "misses none of this request’s goals" in read("result", plan.results.get(key="Zenith Pop").pk)


def test_the_risk_page_has_the_figures_worked_out_by_hand(plan, read):
    text = read("risk", plan.pk)
    assert "Expected to owe $399" in text
    assert "1-in-20 bad case $1,645" in text  # 2.5 a viewer, 1.645 deviations of 400
    assert "Chance of owing nothing 50%" in text
    assert re.search(r"Film 1 −16% \$\S+ News 1 −16%", text)
    assert "Fizz 4 4 50% $399 $2,063" in text


def test_the_risk_follows_a_guarantee_that_was_booked_lower(plan, manager, read):
    fizz = plan.results.get(key="Fizz")
    approve(plan, user=manager, results=[fizz], confirmed=True, guarantees={fizz.request_id: 3600})
    assert "Fizz Booked lower 3.6 4 84.1% $83" in read("risk", plan.pk)


def test_a_plan_without_guarantees_has_no_risk(manager, read):
    content = cola_wars()
    del content["requests"][0]["target"], content["requests"][0]["service_level"]
    season = load_case(parse_case(content))
    plan = record_plan(season, result_of(season), user=manager)
    assert "No request has a guarantee" in read("risk", plan.pk)
    assert "No request is expected to be owed cash" in read("plan", plan.pk)


def test_a_what_if_is_not_a_newer_plan(plan, rivals, manager, read):
    what_if = record_plan(rivals, result_of(rivals), user=manager)
    Plan.objects.filter(pk=what_if.pk).update(is_what_if=True)
    assert "earlier plan" not in read("plan", plan.pk) + read("result", plan.results.first().pk)
    assert "This is a what-if" in read("risk", what_if.pk)


def test_a_plan_edited_by_hand_has_no_run_to_speak_of(plan, read):
    Plan.objects.update(run=None, bound=None, ending="edited")
    assert "edited by hand, and no proof holds" in read("plan", plan.pk)


@pytest.mark.parametrize(
    "totals",
    [np.linspace(0, 3, 10_000), np.linspace(5e6, 5.001e6, 10_000), np.r_[np.zeros(9_990), np.linspace(1, 9e8, 10)]],
)
def test_the_chart_stays_in_its_box_and_tells_its_ticks_apart(totals):
    found = Simulation(totals=totals, bad_case=totals[9_500], in_bad_seasons=totals[:0], chance=totals[:0])
    chart = risk_chart(found, totals.mean(), "USD")
    assert all(LEFT <= float(each.x) <= RIGHT for each in (*chart.bars, chart.expected, chart.bad_case))
    assert all(TOP <= float(bar.y) <= BOTTOM for bar in chart.bars)
    assert sum(float(bar.share[:-1]) for bar in chart.bars) == pytest.approx(100, abs=1)
    assert len({tick.label for tick in chart.money_ticks}) == len(chart.money_ticks)


def test_the_heat_map_leads_down_to_the_break_by_keyboard(page, sign_in, plan, manager):
    sign_in(manager)
    page.goto(plan.get_absolute_url())
    page.locator(".heat-map a[tabindex='0']").focus()
    for key in ("ArrowRight", "ArrowDown", "Enter"):  # over the week that is off air
        page.keyboard.press(key)
    expect(page.get_by_role("heading", name="News, week 3")).to_be_visible()
    page.get_by_title("Who is in this break").press("Enter")
    expect(page.get_by_role("heading", name="News, break 1")).to_be_visible()
    expect(page.get_by_role("link", name="Zenith Pop", exact=True)).to_be_visible()
