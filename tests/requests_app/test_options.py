"""Cutting back and expanding a quarter."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import timezone

from core.errors import Refusal
from requests_app.models import Request
from requests_app.options import describe_option, exercise_option
from requests_app.services import copy_request, withdraw_request
from requests_app.versions import history
from tests.imports.files import compare, errors
from tests.windows import Window

DEADLINE = date(2027, 11, 1)
OPTION = {"option_cut_2": 50, "option_expand_2": 25, "option_deadline_2": DEADLINE}
DEAL = {"ad_count": 40, "target": 40_000, "budget": 20_000, "week_1": 50, "week_14": 30, "week_15": 20}


@pytest.fixture
def season(make_season):
    return make_season(weeks=26, shows=["Quiz", "Film"])


def exercise(request, percent, today=DEADLINE, user=None):
    return exercise_option(request.options.get(), percent, user=user, today=today)


def test_a_cut_takes_ads_from_that_quarter_alone_and_keeps_the_cpm(enter, in_case, shows, manager):
    request = exercise(enter(**DEAL, **OPTION, **{f"show_{shows['Quiz'].pk}": 8}), -50, user=manager)

    wanted = in_case(request)
    assert wanted.week_goals == {1: 20, 14: 6, 15: 4}
    assert (wanted.ads, wanted.target, wanted.budget) == ({30: 30}, 30_000, 15_000)
    assert (wanted.weeks, wanted.show_goals) == ({1, 14, 15}, {"Quiz": 6})
    version, changes = history(request)[0]
    assert (version.number, version.action, version.author) == (2, "option", manager)
    labels = ["Q2 option", "Budget", "Target audience", "Ads", "Length mix", "Week 14", "Week 15", "Show: Quiz"]
    assert sorted(change.label for change in changes) == sorted(labels)


def test_an_expansion_keeps_the_mix_of_lengths_and_stays_within_its_percentage(enter):
    mix = {"length_amount_1": 50, "length_seconds_2": 15, "length_amount_2": 50}
    request = exercise(enter(**DEAL, **OPTION, **mix), 25)  # of 15 units: 3.75
    assert request.terms.ads == {15: 23, 30: 22}
    assert request.terms.week_units == {1: 15, 14: 11, 15: 7.5}


def test_without_week_goals_the_quarter_gets_goals_and_the_other_weeks_stay_open(enter, in_case):
    wanted = in_case(exercise(enter(ad_count=52, **OPTION), -50))
    assert wanted.ads == {30: 39}
    assert wanted.week_goals == dict.fromkeys(range(14, 27), 1)
    assert wanted.weeks is None


def test_the_managers_quarter_dates_decide_which_weeks_change(season, enter):
    season.dated_quarters.create(number=1, first_day=season.first_monday, last_day=season.date_of(14, 7))
    season.dated_quarters.create(number=2, first_day=season.date_of(15), last_day=season.last_day)
    assert exercise(enter(**DEAL, **OPTION), -50).terms.week_units == {1: 20, 14: 12, 15: 4}


@pytest.mark.parametrize(
    ("fields", "percent", "days_late", "reason"),
    [
        ({}, -10, 1, "lapsed on 1 Nov 2027"),
        ({}, -50.5, 0, "cut back Q2 by at most 50%, not 50.5%"),
        ({}, 26, 0, "expand Q2 by at most 25%"),
        ({"option_expand_2": ""}, 10, 0, "no right to expand"),
        ({"option_expand_2": ""}, 0.5, 0, "no right to expand"),
        ({}, -2, 0, "less than one ad"),
        ({}, -4.9, 0, "less than one ad"),
        ({"week_1": 100, "week_14": "", "week_15": ""}, -10, 0, "no ads in Q2"),
        ({"week_1": "", "week_14": 80, "option_cut_2": 100}, -100, 0, "Withdraw the request"),
    ],
)
def test_a_refusal_gives_its_reason_and_changes_nothing(enter, fields, percent, days_late, reason):
    request = enter(**DEAL | OPTION | fields)
    with pytest.raises(Refusal, match=reason):
        exercise(request, percent, today=DEADLINE + timedelta(days=days_late))
    request.refresh_from_db()
    assert (request.version, request.ad_count, request.options.get().exercised_on) == (1, 40, None)


def test_an_option_is_described_with_its_years(season, enter):
    option = exercise(enter(**DEAL, **OPTION), -10).options.get().terms
    rights = "Q2 (6 Dec 2027 to 5 Mar 2028): the client may cut back by up to 50% or expand by up to 25%"
    used = "Exercised on 1 Nov 2027: cut back by 10%."
    assert describe_option(option, season.quarters()) == f"{rights} until 1 Nov 2027. {used}"
    assert describe_option(replace(option, deadline=None, exercised_on=None), season.quarters()) == f"{rights}."


def test_a_withdrawn_request_has_no_options_to_exercise(enter):
    request = enter(**DEAL, **OPTION)
    withdraw_request(request, user=None)
    with pytest.raises(Refusal, match="Only a submitted"):
        exercise(request, -10)


def test_an_exercised_option_stays_used_whatever_is_typed_but_not_in_a_copy(enter, change, sales):
    request = change(exercise(enter(**DEAL, **OPTION), -10), option_cut_2=90, option_deadline_2="", product="Zero")

    with pytest.raises(Refusal, match="already exercised on 1 Nov 2027"):
        exercise(request, -10)
    assert request.options.get().cut_percent == 50
    assert copy_request(request, user=sales).options.get().exercised_on is None


def test_the_page_exercises_an_option_or_says_why_not(season, enter, sales, client_for):
    season.first_monday = timezone.localdate() - timedelta(days=timezone.localdate().weekday())
    season.save()
    request = enter(**DEAL | OPTION | {"option_deadline_2": timezone.localdate() + timedelta(days=1)})
    url, client = reverse("requests_app:exercise", args=[request.pk, 2]), client_for(sales)

    assert "not a number" in client.post(url, {"direction": "cut", "percent": "half"}).text
    refused = client.post(url, {"direction": "expand", "percent": "30"}).text
    done = client.post(url, {"direction": "cut", "percent": "25%"}, follow=True).text

    assert "by at most 25%" in refused
    assert 'value="30"' in refused
    assert "version 2 goes from 40 to 35 ads" in done


def test_a_cut_back_budget_is_exact_to_the_cent(enter):
    request = exercise(enter(**DEAL | OPTION | {"budget": "100.30"}), -50)  # three quarters are 75.225
    request.refresh_from_db()
    assert request.budget == Decimal("75.23")


@pytest.fixture
def lapsed(enter):
    return enter(**DEAL | OPTION | {"option_deadline_2": timezone.localdate() - timedelta(days=1)})


@pytest.mark.parametrize(
    "fields", [{"option_deadline_2": DEADLINE}, {"option_cut_2": 90}, dict.fromkeys(OPTION, "")], ids=str
)
def test_a_salesperson_cannot_change_or_remove_a_lapsed_option(lapsed, sales, client_for, fields):
    form = Window(client_for(sales), reverse("requests_app:edit", args=[lapsed.pk]))
    assert "Only a manager can change it" in form.press("Save", **fields).text
    assert "Saved as version 2" in form.press("Save", phone="555 0100").text
    lapsed.refresh_from_db()
    with pytest.raises(Refusal, match="lapsed on"):
        exercise(lapsed, -10, today=None)


def test_a_file_cannot_renew_a_lapsed_option_either(season, lapsed, sales):
    file = f"Client,Q2 option\nCola,cut: 50%; deadline: {DEADLINE}\n"
    assert "Only a manager can change it" in errors(compare("requests", season, file, user=sales))[0]


def test_a_manager_can_renew_a_lapsed_option(lapsed, change, manager):
    assert exercise(change(lapsed, user=manager, **OPTION), -50).ad_count == 30


def test_a_cut_back_leaves_whole_viewers_and_a_cpm_in_cents(enter, sales, client_for):
    request = exercise(enter(**DEAL | OPTION | {"target": 40_002}), -50)
    fields = Window(client_for(sales), reverse("requests_app:edit", args=[request.pk])).fields("Save")
    assert (fields["target"], fields["cpm"], request.cpm) == (["30,002"], ["499.97"], Decimal("499.97"))


def test_a_week_belongs_to_the_quarter_that_has_its_thursday(season, enter):
    season.dated_quarters.create(number=2, first_day=season.date_of(14, 4), last_day=season.date_of(15, 4))
    assert exercise(enter(**DEAL, **OPTION), -50).terms.week_units == {1: 20, 14: 6, 15: 4}


def test_other_quarters_keep_their_options(enter):
    request = enter(**DEAL, **OPTION, option_cut_1=10, option_deadline_1=DEADLINE)
    exercise_option(request.options.get(quarter=2), -50, user=None, today=DEADLINE)
    assert dict(request.options.values_list("quarter", "exercised_percent")) == {1: None, 2: -50}


def test_an_option_of_a_request_that_has_changed_since_it_was_read_is_refused(enter, change):
    request = enter(**DEAL, **OPTION)
    change(Request.objects.get(pk=request.pk), ad_count=80)
    with pytest.raises(Refusal, match="has just changed this request"):
        exercise(request, -50)


def test_an_expansion_stops_at_the_limit_of_ads(enter, monkeypatch):
    request = enter(**DEAL, **OPTION)
    monkeypatch.setattr("requests_app.options.MOST_ADS", 40)
    with pytest.raises(Refusal, match="would make 41 ads, and the limit is 40"):
        exercise(request, 5)
    monkeypatch.setattr("requests_app.options.MOST_ADS", 41)
    assert exercise(request, 5).ad_count == 41


def test_a_whole_quarter_can_go_and_leave_one_ad_and_one_viewer(enter):
    request = enter(ad_count=2, target=1, week_1=50, week_14=50, **OPTION | {"option_cut_2": 100})
    terms = exercise(request, -100).terms
    assert (terms.ads, terms.target, terms.week_units.get(14, 0)) == ({30: 1}, 1, 0)


@pytest.mark.parametrize(
    ("fields", "left"),
    [({"week_1": 37.5}, 7), ({"hiatus": [1, 2]}, 11.6667), (DEAL | {"blank_weeks_open": "on"}, 10)],
    ids=["13 less 6", "21.6667 less 10", "20 less 10"],
)
def test_weeks_without_a_goal_share_the_ads_that_no_goal_claims(enter, fields, left):
    units = exercise(enter(**{"ad_count": 40} | OPTION | fields), -50).terms.week_units
    assert sum(goal for week, goal in units.items() if week >= 14) == pytest.approx(left, abs=1e-9)


def test_goals_that_an_option_completes_darken_no_week(enter):
    request = enter(ad_count=40, week_1=50, hiatus=range(2, 14), **OPTION)
    assert not exercise(request, -50).terms.blank_weeks_are_dark


def test_a_fraction_of_an_ad_stays_in_the_week_with_the_most(enter):
    units = exercise(enter(**DEAL | OPTION | {"week_1": 49, "week_14": 31}), -50).terms.week_units
    assert units == {1: 19.6, 14: 6.4, 15: 4}
