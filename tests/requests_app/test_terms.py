"""The terms as a value: their JSON form, and what every term must be able to do."""

import json
from dataclasses import fields, replace
from datetime import date
from decimal import Decimal

import pytest

from requests_app.services import copy_request, save_request
from requests_app.terms import OptionTerms, RequestTerms
from requests_app.typed import TypedRequest, revise
from requests_app.versions import changes_between, history, snapshot, unchanged_deals

# As release 0.1.0 wrote a version.
FORMAT_1 = {
    "status": "submitted",
    "owner": "sales",
    "client": "Cola",
    "agency": "",
    "category": "",
    "competitors": [],
    "product": "",
    "contact": "",
    "phone": "",
    "email": "",
    "comments": "",
    "demographic": "A18-49",
    "requested_on": "2027-05-04",
    "starts_on": "",
    "ends_on": "",
    "weeks": None,
    "max_per_airing": None,
    "budget": 1234.5,
    "target": 10000.0,
    "service_level": 0.95,
    "no_guarantee": False,
    "penalties": {},
    "ads": {"30": 10},
    "length_percents": {"30": 100.0},
    "week_goals": {"2": 50.0},
    "week_goal_unit": "percent",
    "week_basis": "ads",
    "blank_weeks_open": False,
    "show_goals": {},
    "show_goal_unit": "units",
    "barred_shows": [],
    "dayparts": [],
    "show_names": {},
    "options": [
        {"quarter": 1, "cut_percent": 25.0, "expand_percent": None, "deadline": "2027-08-01", "exercised_percent": None}
    ],
}


@pytest.fixture
def every_term(shows):
    """A value for each term that differs from its default. A new term needs one here."""
    return {
        "client": "Cola",
        "product": "Zero",
        "agency": "North",
        "contact": "Buyer",
        "phone": "555 0100",
        "email": "buyer@example.com",
        "requested_on": date(2027, 5, 4),
        "category": "Drinks",
        "comments": "Rush",
        "competitors": ["Fizz"],
        "demographic": "W25-54",
        "starts_on": date(2027, 9, 8),
        "ends_on": "2027-10-01",
        "budget": "12345.67",
        "target": 10_000,
        "service_level": 0.975,
        "no_guarantee": False,
        "ads": {15: 4, 30: 6},
        "length_percents": {15: 40, 30: 60},
        "penalties": {"week_short": 7},
        "weeks": [1, 2, 4],
        "week_basis": "spend",
        "blank_weeks_open": True,
        "week_goal_unit": "units",
        "week_goals": {1: 2.5, 2: 0},
        "show_goal_unit": "percent",
        "show_goals": {shows["Drama"].pk: 20},
        "barred_shows": [shows["Film"].pk],
        "dayparts": ["prime"],
        "max_per_airing": 2,
        "options": [{"quarter": 1, "cut_percent": 25, "deadline": "2027-08-01"}],
    }


@pytest.fixture
def full(season, sales, every_term):
    return save_request(revise(season, every_term), user=sales, submit=True)


def test_every_term_survives_the_database_json_a_version_and_a_copy(season, sales, every_term, full):
    assert set(every_term) == {each.name for each in fields(RequestTerms)}
    terms = revise(season, every_term).terms
    assert terms.budget == Decimal("12345.67")
    assert season.requests.get().terms == terms
    assert RequestTerms.from_json(json.loads(json.dumps(terms.to_json()))) == terms
    assert RequestTerms.from_json(full.versions.get().terms) == terms
    assert replace(copy_request(full, user=sales).terms, requested_on=terms.requested_on) == terms


def test_a_change_to_any_term_shows_between_versions(season, full):
    def said(terms):
        return snapshot(terms, full.status, full.owner, season.shows.all())

    silent = {
        name
        for name, blank in vars(RequestTerms()).items()
        if not changes_between(said(full.terms), said(replace(full.terms, **{name: blank})), full)
    }
    assert silent == {"penalties", "no_guarantee"}  # hidden from sales staff, and shown as the target


def test_unsaved_terms_travel_as_json(season, full):
    typed = revise(season, {"product": "Light"}, stored=full)
    back = TypedRequest.from_json(json.loads(json.dumps(typed.to_json())))
    assert (back.season, back.terms, back.stored) == (season, typed.terms, full)


def test_format_1_is_read():
    terms = RequestTerms.from_json(FORMAT_1)
    assert (terms.budget, terms.starts_on, terms.week_goals) == (Decimal("1234.50"), None, {2: 50})
    assert terms.options == (OptionTerms(quarter=1, cut_percent=25, deadline=date(2027, 8, 1)),)


def test_a_version_of_format_1_compares_with_a_new_one(enter, change):
    request = enter(
        budget=1234.5, week_2=50, requested_on="2027-05-04", option_cut_1=25, option_deadline_1="2027-08-01"
    )
    request.versions.update(terms=FORMAT_1)

    request = change(change(request, phone="555 0100"), budget=2000, cpm="")

    newest, second, _ = (entry.changes for entry in history(request))
    assert second == [("Phone", "", "555 0100")]
    assert newest == [("Budget", "$1,234.50", "$2,000"), ("CPM", "$123.45", "$200.00")]
    assert (unchanged_deals({request.pk: (1, 2)}), unchanged_deals({request.pk: (1, 3)})) == ({request.pk}, set())


def test_a_later_format_is_refused():
    with pytest.raises(ValueError, match="format 3, which needs a newer Salesplan"):
        RequestTerms.from_json({"format": 3})
