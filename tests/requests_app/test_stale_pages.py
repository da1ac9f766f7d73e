"""The request's pages when they are sent twice, or after the request has changed."""

from datetime import date

import pytest
from django.urls import reverse

from requests_app.models import Request
from requests_app.options import exercise_option
from requests_app.services import delete_draft, withdraw_request
from tests.windows import Window

TYPED = {"client": "Cola", "competitors": "Fizz", "target": "10k"}
OPTION = {"option_cut_1": 50, "option_deadline_1": date(2027, 9, 1)}
SAVE = "Save new version"


@pytest.fixture
def window(client_for, sales):
    def open_window(route, record, user=sales):
        return Window(client_for(user), reverse(f"requests_app:{route}", args=[record.pk]))

    return open_window


def stored():
    return [(request.status, request.versions.count()) for request in Request.objects.all()]


def cut_back(request):
    return exercise_option(request.options.get(), -50, user=None, today=date(2027, 9, 1))


@pytest.mark.parametrize(("button", "outcome"), [("Save draft", ("draft", 0)), ("Submit", ("submitted", 1))])
def test_two_clicks_make_one_request_and_both_lead_to_it(window, season, button, outcome):
    form = window("new", season)
    assert {form.press(button, **TYPED).url for _ in range(2)} == {Request.objects.get().get_absolute_url()}
    assert stored() == [outcome]


def test_a_new_form_that_is_changed_after_back_asks_before_it_makes_a_second_request(window, season):
    form = window("new", season)
    form.press("Submit", **TYPED)
    asked = form.press("Submit", **TYPED, product="Zero")
    assert stored() == [("submitted", 1)]
    asked.press("Save this as well")
    assert [request.product for request in Request.objects.all()] == ["", "Zero"]


def test_a_double_click_on_copy_makes_one_copy(window, enter):
    page = window("detail", enter())
    assert page.press("Copy").url == page.press("Copy").url
    assert stored() == [("submitted", 1), ("draft", 0)]


@pytest.mark.parametrize(
    ("is_submitted", "buttons", "versions"),
    [(True, [SAVE, SAVE], 2), (False, ["Submit", "Submit"], 1), (False, ["Save draft", "Submit"], 1)],
)
def test_an_edit_sent_twice_is_saved_once_without_talk_of_a_clash(window, enter, is_submitted, buttons, versions):
    request = enter(submit=is_submitted)
    form = window("edit", request)
    assert {form.press(button, ad_count="", target="12k").url for button in buttons} == {request.get_absolute_url()}
    assert stored() == [("submitted", versions)]


def test_a_late_repeat_does_not_undo_a_withdrawal(window, enter):
    form = window("edit", enter(submit=False))
    form.press("Submit")
    withdraw_request(Request.objects.get(), user=None)
    assert "Status: now Withdrawn" in form.press("Submit").text
    assert stored() == [("withdrawn", 2)]


@pytest.mark.parametrize("is_submitted", [True, False], ids=["submitted", "draft"])
def test_the_second_editor_is_told_and_neither_loses_work(window, enter, manager, season, is_submitted):
    request = enter(submit=is_submitted, week_1=10)
    theirs, mine = window("edit", request, manager), window("edit", request)
    theirs.press("Save", phone="555 0199", product="Light", hiatus=["4"])

    told = mine.press("Save", product="Zero", comments="Rush", ad_count="12")

    assert (told.response.status_code, Request.objects.get().product) == (409, "Light")
    assert set(told.response.context["edit"].differences) == {
        ("Product", "Light", "Zero"),
        ("Phone", "555 0199", None),
        ("Hiatus weeks", "4", None),
    }
    told.press("Save")
    terms = Request.objects.get().terms
    assert (terms.product, terms.comments, terms.ad_count) == ("Zero", "Rush", 12)
    assert (terms.phone, terms.hiatus_weeks(season)) == ("555 0199", [4])


def test_goals_are_never_merged_into_the_other_editors_unit(window, enter, change):
    request = enter(week_1=50)
    mine = window("edit", request)
    change(request, week_goal_unit="units", week_1=5)
    mine.press(SAVE, week_2="20").press(SAVE)
    assert Request.objects.get().terms.week_units == {1: 5, 2: 2}


@pytest.mark.parametrize(
    ("typed", "listed"),
    [
        ({}, "Options exercised: now Q1"),
        ({"budget": "6000", "cpm": "600"}, "Budget: now 2,500 . You typed 6000"),
        ({"ad_count": "12"}, "Number of ads: now 5 . You typed 12"),
        ({"week_1": "30", "week_2": "70"}, "You typed 70"),
    ],
)
def test_a_form_opened_before_a_cut_back_never_undoes_it(window, enter, typed, listed):
    request = enter(budget=5000, week_1=50, week_2=50, **OPTION)
    mine = window("edit", request)
    after_the_cut = cut_back(request).terms

    told = mine.press(SAVE, phone="555 0100", **typed)
    told.press(SAVE)

    assert listed in told.text
    assert "An option was exercised meanwhile" in told.text
    assert vars(Request.objects.get().terms) == vars(after_the_cut) | {"phone": "555 0100"}


@pytest.mark.parametrize("why", ["deleted", "given to other_sales"])
def test_a_request_that_is_out_of_reach_says_why_and_keeps_the_typing(window, enter, sales, manager, other_sales, why):
    request = enter(submit=False)
    mine = window("edit", request)
    if why == "deleted":
        delete_draft(request, user=manager)
    else:
        window("edit", request, manager).press("Save", owner=other_sales.pk, comments="For the new desk only")

    told = mine.press("Submit", product="Zero", week_2="40")

    assert f"this request was {why} while you were editing it" in told.text
    assert "new desk" not in told.text
    told.press("Submit")
    assert (sales.requests.get().product, sales.requests.get().terms.week_goals) == ("Zero", {2: 40})


def test_the_form_of_one_request_tells_nothing_about_another(window, enter, other_sales):
    mine, theirs = window("edit", enter()), enter(owner=other_sales)
    assert mine.client.post(reverse("requests_app:edit", args=[theirs.pk]), mine.fields(SAVE)).status_code == 404


@pytest.mark.parametrize(
    ("is_submitted", "button", "typed"),
    [(False, "Submit", {}), (False, "Delete", {}), (True, "Withdraw", {}), (True, "Exercise", {"percent": "50"})],
)
def test_a_button_acts_only_on_the_request_that_its_page_showed(window, enter, change, is_submitted, button, typed):
    request = enter(submit=is_submitted, **OPTION)
    page = window("detail", request)
    revision = change(request, ad_count=20).revision

    told = page.press(button, **typed)

    assert "Ads: 10 × 30 s → 20 × 30 s" in told.text
    assert Request.objects.get().revision == revision
    told.press(button, **typed)
    assert not Request.objects.filter(revision=revision).exists()
