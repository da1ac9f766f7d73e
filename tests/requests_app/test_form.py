"""What the form accepts, what it makes of it, and what it refuses."""

from datetime import date

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from requests_app.cases import to_case_request
from requests_app.figure_one import SHOW_ADS, WEEK_PERCENTS
from requests_app.forms import RequestForm
from requests_app.models import Agency, Client
from tests.requests_app.entering import enter_request, filled_form


def typed(form):
    assert form.error_list() == []
    return form.typed().terms


def test_figure_one_is_scaled_to_100_and_its_blank_weeks_are_dark(make_season, sales):
    season = make_season(weeks=52, shows=14)
    shows = list(season.shows.all())
    fields = {"client": "Cereal", "ad_count": 160, "target": 120_000, "service_level": 99}
    fields |= {f"week_{week}": percent for week, percent in WEEK_PERCENTS.items()}
    fields |= {f"show_{shows[number - 1].pk}": ads for number, ads in SHOW_ADS.items()}

    request = enter_request(season, sales, fields)

    wanted = to_case_request(request, shows)
    assert sum(request.week_goals.values()) == pytest.approx(100.09)
    assert sum(wanted.week_goals.values()) == pytest.approx(160)
    assert wanted.week_goals[5] == pytest.approx(160 * 3.75 / 100.09)
    assert wanted.weeks == set(WEEK_PERCENTS)
    assert wanted.show_goals == {f"Show {number}": ads for number, ads in SHOW_ADS.items()}
    assert (wanted.ads, wanted.service_level) == ({30: 160}, 0.99)


def test_blank_is_no_goal_and_zero_is_a_goal(form_with, in_case, shows):
    wanted = in_case(typed(form_with(week_1="37,5%", week_2="0", **{f"show_{shows['Film'].pk}": "0"})))
    assert wanted.week_goals == {1: 3.75, 2: 0}
    assert wanted.show_goals == {"Film": 0}
    assert wanted.weeks is None


@pytest.mark.parametrize(
    ("fields", "weeks"),
    [
        ({"week_1": 33.33, "week_2": 33.33, "week_3": 33.33}, {1, 2, 3}),
        ({"week_1": 33, "week_2": 33, "week_3": 33}, None),
        ({"week_1": 100, "blank_weeks_open": "on"}, None),
        ({"week_goal_unit": "units", "week_1": 6, "week_4": 4}, {1, 4}),
        ({"week_goal_unit": "units", "week_1": 6, "week_4": 3}, None),
    ],
)
def test_blank_weeks_are_dark_only_when_the_goals_take_every_ad(form_with, in_case, fields, weeks):
    assert in_case(typed(form_with(**fields))).weeks == weeks


@pytest.mark.parametrize("blank", ["budget", "cpm", "target", None])
def test_any_two_of_budget_cpm_and_target_give_the_third(form_with, blank):
    fields = {"budget": "1.25m", "cpm": "12,50", "target": "100.000.000"} | ({blank: ""} if blank else {})
    request = typed(form_with(**fields))
    assert (request.budget, request.cpm, request.target) == (1_250_000, 12.5, 100_000_000)


def test_no_guarantee_ignores_the_fields_that_it_hides(form_with):
    request = typed(form_with(no_guarantee="on", target="lots", cpm="5", budget=900))
    assert (request.target, request.service_level, request.budget) == (None, None, 900)


def test_a_blank_number_of_ads_is_suggested(form_with):
    # An average break has 1,281 ± 156 viewers: 1,024 at 95%, and 1,281 at 50%.
    assert typed(form_with(ad_count="")).ads == {30: 10}
    assert typed(form_with(ad_count="", service_level=50)).ads == {30: 8}
    assert typed(form_with(ad_count="", no_guarantee="on", budget=3500)).ads == {30: 5}


def test_lengths_by_percent_and_by_count(form_with):
    lengths = {"length_seconds_2": "15s", "length_seconds_3": 60}
    by_percent = typed(form_with(length_amount_1=33, length_amount_2=33, length_amount_3=33, **lengths))
    by_count = typed(form_with(length_unit="count", length_amount_1=1, length_amount_2=4, length_amount_3=2, **lengths))
    assert by_percent.ads == {15: 4, 30: 3, 60: 3}
    assert (by_count.ads, by_count.units) == ({15: 4, 30: 1, 60: 2}, 7)


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"client": " "}, "client", "Name the client"),
        ({"demographic": ""}, "demographic", "Choose"),
        ({"email": "buyer"}, "email", "valid email"),
        ({"competitors": "COLA"}, "competitors", "its own competitor"),
        ({"target": ""}, "target", "Give a target"),
        ({"target": "nan"}, "target", "not a number"),
        ({"target": "9" * 400}, "target", "at most"),
        ({"target": "", "cpm": 5}, "cpm", "needs a budget or a target"),
        ({"budget": 100, "cpm": 11}, "cpm", "make a CPM of 10.00"),
        ({"service_level": 100}, "service_level", "at most 99.999"),
        ({"service_level": 0.95}, "service_level", "at least 50"),
        ({"service_level": ""}, "service_level", "how sure"),
        ({"ad_count": 2.5}, "ad_count", "whole number"),
        ({"ad_count": "", "no_guarantee": "on"}, "ad_count", "Give the number of ads"),
        ({"length_amount_1": 80}, "length_unit", "add up to 80%"),
        ({"length_amount_1": ""}, "length_unit", "at least one length"),
        ({"length_amount_2": 5}, "length_seconds_2", "in seconds"),
        ({"length_seconds_2": 30, "length_amount_2": 5}, "length_seconds_2", "listed twice"),
        ({"length_unit": "count", "length_amount_1": 1.5}, "length_amount_1", "whole number"),
        ({"starts_on": "2027-09-20", "ends_on": "2027-09-19"}, "ends_on", "before the first"),
        ({"starts_on": "2027-10-04"}, "starts_on", "ends on 3 Oct 2027"),
        ({"ends_on": "2027-09-05"}, "ends_on", "starts on 6 Sep 2027"),
        ({"ends_on": "9027-09-30"}, "ends_on", "Check the year"),
        ({"week_1": -1}, "week_1", "at least 0"),
        ({"week_1": 60, "week_2": 50}, "week_goal_unit", "add up to 110%"),
        ({"week_goal_unit": "units", "week_1": 11}, "week_goal_unit", "11 ads, but only 10"),
        ({"week_2": 10, "hiatus": [2]}, "week_2", "hiatus"),
        ({"week_1": 10, "starts_on": "2027-09-13"}, "week_1", "outside the dates"),
        ({"hiatus": [1, 2, 3, 4]}, "hiatus", "Every week"),
        ({"week_basis": "spend"}, "week_basis", "needs a budget"),
        ({"week_basis": "audience", "no_guarantee": "on"}, "week_basis", "needs a target"),
        ({"option_cut_1": 25}, "option_deadline_1", "until when"),
        ({"option_deadline_1": "2027-08-01"}, "option_cut_1", "Give a percentage"),
        ({"option_cut_1": 101, "option_deadline_1": "2027-08-01"}, "option_cut_1", "at most 100"),
        ({"option_cut_1": 25, "option_deadline_1": "2027-10-04"}, "option_deadline_1", "Q1 is over"),
    ],
)
def test_a_fault_gets_one_error_on_its_own_field(form_with, fields, field, words):
    errors = form_with(**fields).errors
    assert list(errors) == [field]
    assert words in errors[field][0]


def test_a_closed_show_takes_no_goal(form_with, shows):
    news = f"show_{shows['News'].pk}"
    assert "barred" in form_with(barred=[shows["News"].pk], **{news: 1}).errors[news][0]
    assert "dayparts" in form_with(dayparts=["prime"], **{news: 1}).errors[news][0]
    assert "Every show" in form_with(dayparts=["early_fringe"], barred=[shows["News"].pk]).errors["barred"][0]


def test_a_draft_needs_only_its_client(season):
    assert filled_form(season, {"client": "Cola", "demographic": ""}, complete=False).is_valid()


def test_names_are_added_on_saving_and_matched_whatever_their_capitals(form_with, enter):
    assert form_with(agency="North Media").is_valid()
    assert not Client.objects.exists()

    first = enter(client="Ülker  Gıda", agency="North Media", competitors="Fizz\n fizz \n\nPop")
    second = enter(client="ülker gıda", agency="NORTH MEDIA")

    assert second.client == first.client
    assert sorted(Client.objects.values_list("name", flat=True)) == ["Fizz", "Pop", "Ülker Gıda"]
    assert Agency.objects.count() == 1


def test_a_request_reopens_as_it_was_typed(season, enter, shows):
    fields = {
        "client": "Cola",
        "product": "Zero",
        "agency": "North",
        "contact": "Buyer",
        "phone": "555 0100",
        "email": "buyer@example.com",
        "category": "Drinks",
        "competitors": "Fizz\nPop",
        "comments": "Two\nlines",
        "demographic": "W25-54",
        "requested_on": date(2027, 5, 4),
        "starts_on": date(2027, 9, 8),
        "ends_on": date(2027, 10, 1),
        "budget": 12_345.67,
        "target": 10_000,
        "service_level": 97.5,
        "length_seconds_1": 15,
        "length_amount_1": 40,
        "length_seconds_2": 30,
        "length_amount_2": 60,
        "week_1": 33.333,
        "week_2": 0,
        "hiatus": [3],
        "week_basis": "spend",
        "blank_weeks_open": True,
        "show_goal_unit": "percent",
        f"show_{shows['Drama'].pk}": 20,
        "barred": [shows["Film"].pk],
        "dayparts": ["prime"],
        "max_per_airing": 2,
        "option_cut_1": 25,
        "option_deadline_1": date(2027, 8, 1),
    }
    request = season.requests.get(pk=enter(**fields).pk)

    initial = RequestForm(season=season, instance=request).initial

    assert {name: initial[name] for name in fields} == fields


@settings(max_examples=40, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_any_typing_gives_errors_or_a_request(season, form_with, in_case, data):
    names = st.sampled_from(sorted(RequestForm(season=season).fields))
    texts = st.text("0123456789.,-% ek\0", max_size=6) | st.sampled_from(["on", "count", "units", "0001-01-01"])
    form = form_with(**data.draw(st.dictionaries(names, texts, max_size=4)))
    assert form.error_list() or in_case(form.typed().terms).ordered_units > 0
