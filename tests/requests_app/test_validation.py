"""The terms' rules hold without a form, and each fault has a path and a code."""

from dataclasses import replace
from decimal import Decimal

import pytest

from requests_app.errors import InvalidTerms
from requests_app.services import save_request
from requests_app.typed import TypedRequest, revise

DEAL = {"client": "Cola", "ad_count": 10, "target": 10_000}
OPTION = {"quarter": 1, "cut_percent": 25, "deadline": "2027-08-01"}


@pytest.mark.parametrize(
    ("changes", "path", "code"),
    [
        ({"client": ""}, ("client",), "required"),
        ({"client": "x" * 201}, ("client",), "too_long"),
        ({"product": "a\0b"}, ("product",), "invalid"),
        ({"competitors": [f"Rival {number}" for number in range(201)]}, ("competitors",), "too_many"),
        ({"demographic": "Teens"}, ("demographic",), "unknown"),
        ({"starts_on": "soon"}, ("starts_on",), "invalid"),
        ({"budget": float("nan")}, ("budget",), "too_small"),
        ({"budget": float("inf")}, ("budget",), "too_large"),
        ({"budget": 100, "cpm": 11}, ("cpm",), "mismatch"),
        ({"service_level": 95}, ("service_level",), "too_large"),
        ({"ad_count": 2.5}, ("ad_count",), "invalid"),
        ({"ads": {0: 10}}, ("ads", 0, "seconds"), "too_small"),
        ({"ads": {30: 60_000, 15: 60_000}}, ("ads",), "too_large"),
        ({"length_percents": {}}, ("length_percents",), "required"),
        ({"week_basis": "mood"}, ("week_basis",), "invalid"),
        ({"week_goals": {9: 10}}, ("week_goals", 9), "unknown"),
        ({"week_goals": {2: 10}, "hiatus": [2]}, ("week_goals", 2), "closed"),
        ({"show_goals": {10**6: 1}}, ("show_goals",), "unknown"),
        ({"barred_shows": [10**6]}, ("barred_shows",), "unknown"),
        ({"dayparts": ["prime", "brunch"]}, ("dayparts",), "unknown"),
        ({"options": [OPTION | {"quarter": 2}]}, ("options", 2), "unknown"),
        ({"options": [OPTION, OPTION]}, ("options", 1), "unknown"),
        ({"options": [OPTION | {"deadline": None}]}, ("options", 1, "deadline"), "required"),
        ({"options": [OPTION | {"cut_percent": 101}]}, ("options", 1, "cut_percent"), "too_large"),
    ],
)
def test_a_fault_has_its_path_and_code(season, changes, path, code):
    assert [fault[:2] for fault in revise(season, DEAL | changes).faults] == [(path, code)]


def test_terms_that_were_never_validated_are_not_saved(season, sales):
    terms = replace(revise(season, DEAL).terms, target=-5)
    with pytest.raises(InvalidTerms, match="Target audience: This must be at least 1"):
        save_request(TypedRequest(season, terms), user=sales, submit=False)
    assert not season.requests.exists()


def test_a_draft_is_not_submitted_while_it_lacks_something(season, sales):
    draft = revise(season, {"client": "Cola"}, complete=False)
    with pytest.raises(InvalidTerms) as refusal:
        save_request(draft, user=sales, submit=True)
    assert [fault[:2] for fault in refusal.value.faults] == [(("target",), "required")]


@pytest.mark.parametrize(
    ("changes", "budget"), [({"budget": 1.005}, "1.01"), ({"cpm": 0.15, "target": 6700}, "1.01"), ({"budget": 7}, "7")]
)
def test_a_budget_is_whole_cents_rounded_half_up(season, sales, changes, budget):
    save_request(revise(season, DEAL | changes), user=sales, submit=True)
    request = season.requests.get()
    assert (request.budget, request.terms.budget, request.unrounded_budget) == (Decimal(budget), Decimal(budget), None)
