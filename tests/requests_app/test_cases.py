"""Requests on their way to the engine and back."""

from dataclasses import replace
from datetime import timedelta

import pytest

from benchmarks.make_case import make_case
from core.errors import Refusal
from engine import case as engine
from engine.case_file import parse_case
from inventory.case_breaks import store_breaks
from inventory.models import Season, next_monday
from offers.quotes.quoting import COMPETITORS, competitors_and_others
from planning.availability.deal_terms import season_terms
from requests_app.cases import store_case_requests, to_case_request
from tests.requests_app.entering import enter_request

RATES = engine.Rates(audience_short=1, audience_over=1, week_short=1, week_over=1, show_short=1, show_over=1)


def read_back(season):
    shows = list(season.shows.all())
    return tuple(to_case_request(request, shows) for request in season.requests.with_names())


def store(season, *requests):
    return store_case_requests(season, engine.Case(penalties=RATES, breaks=(), requests=requests))


def test_a_full_case_comes_back_unchanged_even_after_a_visit_to_the_form(db, manager):
    case = parse_case(make_case("month", full=True))
    season = Season.objects.create(name="Loaded", first_monday=next_monday(), weeks=4)
    store_breaks(season, case.breaks)

    store_case_requests(season, case)

    assert read_back(season) == case.requests
    assert set(season_terms(season).conflicts) == set(case.conflicts) != set()
    for request in season.requests.with_names():
        enter_request(season, manager, {"phone": "555 0100"}, instance=request)
    assert read_back(season) == case.requests


@pytest.mark.parametrize(
    "terms",
    [
        {"id": " odd / name ✓ "},
        {"ads": {3: 1, 21: 0, 95: 2}},
        {"ads": {}},
        {"weeks": frozenset()},
        {"weeks": frozenset({1, 2, 3, 4})},
        {"weeks": frozenset({2, 70}), "week_goals": {1: 0.1 + 0.2, 90: 4}},
        {"week_goals": {1: 4}},
        {"first_day": (1, 1), "last_day": (9, 3)},
        {"target": 0, "service_level": 0.5, "budget": 0, "max_per_airing": 0},
        {"service_level": 0.987654321},
        {"budget": 1000 / 3},
        {"budget": 0.004},
        {"budget": 999_999_999_999_999.9},
        {"demographic": "Nobody measures this"},
        {"show_goals": {"News": 1 / 3, "Film": 99}, "barred_shows": frozenset({"Film"})},
        {"penalties": {"week_short": 0, "premium": 0.25}, "category": "soft DRINKS"},
    ],
    ids=str,
)
def test_any_request_of_a_case_file_comes_back_unchanged(season, terms):
    request = replace(engine.Request(id="A", demographic="A18-49", ads={30: 4}), **terms)
    store(season, request)
    assert read_back(season) == (request,)


def test_a_request_that_cannot_be_stored_is_refused_by_name(season):
    plain = engine.Request(id="A", demographic="A18-49", ads={30: 4})
    with pytest.raises(Refusal, match="'Quiz', which has no breaks"):
        store(season, replace(plain, show_goals={"Quiz": 1}))
    with pytest.raises(Refusal, match="longer than 200"):
        store(season, replace(plain, id="x" * 201))


def test_typed_requests_get_ids_that_no_loaded_one_has(season, enter):
    store(season, engine.Request(id="R7", demographic="A18-49", ads={30: 1}))
    assert [enter().code, enter().code] == ["R8", "R9"]


def test_a_competitor_becomes_a_pair_once_it_has_a_request(season, enter):
    enter(competitors="Fizz")
    assert season_terms(season).conflicts == ()

    fizz, fizz_light, bank = enter(client="Fizz"), enter(client="Fizz"), enter(client="Bank")

    assert season_terms(season).conflicts == (("R1", "R2"), ("R1", "R3"))
    assert season_terms(season, [fizz.pk, fizz_light.pk, bank.pk]).conflicts == ()


def test_an_unsaved_request_has_rivals_both_ways_round(enter, form_with):
    others = [enter(client="Fizz", competitors="Cola"), enter(client="Pop"), enter(client="Bank")]
    assert competitors_and_others(form_with(competitors="Pop\nUnknown").typed())[COMPETITORS] == {
        others[0].pk,
        others[1].pk,
    }
    assert competitors_and_others(form_with(client="Newcomer").typed())[COMPETITORS] == set()


def test_dates_that_a_moved_season_leaves_behind_still_make_a_valid_request(season, enter, in_case):
    early, wide = enter(ends_on="2027-09-10"), enter(starts_on="2027-09-08")
    season.first_monday += timedelta(weeks=1)
    assert (in_case(early).weeks, in_case(early).last_day) == (frozenset(), None)
    assert in_case(wide).first_day is None


def test_a_season_is_read_in_a_fixed_number_of_queries(season, enter, django_assert_num_queries):
    for client in "ABC":
        enter(client=client, category="Cars", competitors="D")
    with django_assert_num_queries(6):
        season_terms(season)
