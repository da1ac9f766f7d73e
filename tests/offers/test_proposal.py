import io
from datetime import datetime, time

import pytest
from django.test import Client
from django.urls import reverse
from openpyxl import load_workbook

from engine.case import Place, Spot
from offers.legal_text import current_legal_terms, set_legal_terms
from tests.requests_app.entering import enter_request

FIELDS = {
    "client": "Fizz",
    "product": "Cola",
    "agency": "Example Media",
    "demographic": "A18-49",
    "hiatus": [2],
    "target": 3000,
    "service_level": 90,
    "comments": "They would pay more",
    "length_unit": "count",
    "length_amount_1": 2,
    "length_seconds_2": 15,
    "length_amount_2": 1,
    "option_cut_1": 25,
    "option_deadline_1": "2027-08-01",
}
SPOTS = [(Place("Drama", 1, 2, 1), 30), (Place("Drama", 3, 2, 2), 15), (Place("News", 1, 1, 1), 30)]


@pytest.fixture
def planned(season, sales, other_sales, plan_with):
    def result_of(spots=SPOTS, **fields):
        request = enter_request(season, sales, FIELDS | fields)
        other = enter_request(season, other_sales, FIELDS | {"client": "Zenith", "product": "Tonic"})
        own = [Spot(request.code, *spot) for spot in spots]
        return plan_with(season, [*own, Spot(other.code, *SPOTS[0])]).results.get(request=request)

    return result_of


@pytest.fixture
def page_of(sales, client_for):
    return lambda result: client_for(sales).get(reverse("offers:proposal", args=[result.pk])).text


@pytest.fixture
def workbook_of(sales, client_for):
    def download(result):
        response = client_for(sales).get(reverse("offers:proposal_workbook", args=[result.pk]))
        assert response["Content-Disposition"].endswith('.xlsx"')
        return load_workbook(io.BytesIO(response.content))

    return download


def text_of(workbook):
    return " ".join(str(value) for sheet in workbook for row in sheet.values for value in row)


def test_a_week_without_a_goal_is_called_dark_and_not_a_hiatus(planned, page_of, workbook_of):
    result = planned(hiatus=[], week_1=60, week_3=40)
    page, sheets = page_of(result), text_of(workbook_of(result))
    assert ("Dark week" in page, "grey weeks are dark" in sheets) == (True, True)
    assert "hiatus" not in (page + sheets).lower()


def test_the_flowchart_sheet(planned, workbook_of):
    sheet = workbook_of(planned())["Flowchart"]
    mondays = [datetime(2027, 9, day) for day in (6, 13, 20, 27)]
    assert list(sheet.values)[3:] == [
        ("Week", 1, 2, 3, 4, None, None, None),
        ("Show", *mondays, "Total ads", "Est. audience", "Price"),
        ("Drama", 1, None, 1, None, 2, 3000, 1800),
        ("News", 1, None, None, None, 1, 1000, 500),
        ("Total", 2, 0, 1, 0, 3, 4000, 2300),
    ]
    assert sheet.freeze_panes == "B6"
    assert [cell.fill.fill_type for cell in sheet[7][2:5]] == ["solid", None, None]  # only the hiatus is shaded


def test_the_spots_sheet_is_in_the_order_of_airing(planned, workbook_of):
    rows = list(workbook_of(planned())["Spots"].values)
    assert rows[1] == (datetime(2027, 9, 6), time(18), 1, "News", 1, 30, 1000, 500)
    assert [row[0].day for row in rows[1:4]] == [6, 7, 21]
    assert rows[-1][5:] == (75, 4000, 2300)


def test_both_carry_the_terms(planned, page_of, workbook_of, admin):
    set_legal_terms("Pay within 30 days.\n\nNo <b>refunds</b>.", admin)
    result = planned()
    page, workbook = page_of(result), workbook_of(result)
    assert "<h1>Proposal</h1>" in page
    for words in (
        "Example Media",
        "cut back by up to 25% until 1 Aug 2027",
        "Pay within 30 days.",
        "1 × 15 s, 2 × 30 s",
    ):
        assert words in page
        assert words in text_of(workbook)
    for words in ('id="guarantee">3,000<', "$2,300.00", "$766.67", "No &lt;b&gt;refunds"):
        assert words in page
    terms = dict(workbook["Terms"].values)
    assert (terms["Guaranteed audience"], terms["Price"], round(terms["CPM"], 2)) == (3000, 2300, 766.67)


def test_neither_shows_another_client_or_the_networks_figures(planned, page_of, workbook_of):
    result = planned()
    for text in (page_of(result).partition("<main")[2], text_of(workbook_of(result))):
        for secret in ("zenith", "tonic", "premium", "penalt", "safe", "chance", "would pay more"):
            assert secret not in text.lower()
        for figure in (result.safe_audience, result.cost):
            assert f"{figure:,.0f}" not in text
            assert str(figure)[:6] not in text


@pytest.mark.parametrize("name", ["=1+1", "+Plus", "-Minus", "@Home", "#N/A"])
def test_text_that_looks_like_a_formula_stays_text(planned, workbook_of, admin, name):
    set_legal_terms(f"{name}\x07", admin)
    workbook = workbook_of(planned(client=name))
    assert dict(workbook["Terms"].values)["Client"] == name
    assert {cell.data_type for sheet in workbook for row in sheet for cell in row} == {"s", "n", "d"}


def test_a_request_with_no_guarantee_and_no_ad_placed(planned, page_of, workbook_of):
    result = planned(spots=[], target=None, no_guarantee="on")
    page = page_of(result)
    for words in ("No guarantee", "No ad of this request is scheduled", "leaves out 3 ads"):
        assert words in page
    assert dict(workbook_of(result)["Terms"].values)["Guaranteed audience"] == "No guarantee"


def test_the_salesperson_is_warned_of_a_stale_proposal(planned, page_of, season, sales, plan_with):
    result = planned()
    assert "still the sample" in page_of(result)
    set_legal_terms(current_legal_terms(), None)
    assert "Before you send it" not in page_of(result)
    enter_request(season, sales, {"target": 9000}, instance=result.request)
    plan_with(season, [])
    page = page_of(result)
    for words in ("has changed since this plan", "from an earlier plan", 'id="guarantee">3,000<'):
        assert words in page


@pytest.mark.parametrize("name", ["proposal", "proposal_workbook"])
def test_who_may_open_it(planned, client_for, other_sales, manager, name):
    url = reverse(f"offers:{name}", args=[planned().pk])
    assert Client().get(url)["Location"] == f"/accounts/login/?next={url}"
    assert [client_for(person).get(url).status_code for person in (other_sales, manager)] == [404, 200]
