"""A form that cannot be saved keeps what was typed."""

from django.test import Client
from django.urls import reverse
from playwright.sync_api import expect

from accounts.models import User
from inventory.shows import delete_show
from tests.conftest import PASSWORD
from tests.windows import Window

NEW_SHOW = {"name": "Quiz", "days": ["3"]}


def test_after_its_subject_is_deleted(as_manager, drama):
    window = Window(as_manager, reverse("inventory:edit_show", args=[drama.pk]))
    season = drama.season
    delete_show(drama, user=None)
    gone = window.press("Save show", price="4,321")
    assert gone.response.status_code == 404
    assert gone.page.select_one(".typed").get_text(" ").split() == ["What", "you", "typed", "Price", "4,321"]
    assert not season.shows.filter(name="Drama").exists()


def test_after_a_demotion(as_manager, manager, season):
    window = Window(as_manager, reverse("inventory:new_show", args=[season.pk]))
    User.objects.filter(pk=manager.pk).update(role="sales")
    refused = window.press("Save show", **NEW_SHOW)
    assert (refused.response.status_code, "Name Quiz" in refused.text) == (403, True)


def test_after_signing_out(as_manager, manager, season):
    window = Window(as_manager, reverse("inventory:new_show", args=[season.pk]))
    as_manager.logout()
    kept = window.press("Save show", **NEW_SHOW)
    assert "You are signed out" in kept.text
    as_manager.force_login(manager)
    kept.press("Send it again")
    assert season.shows.get(name="Quiz").days == [3]


def test_only_this_site_s_own_form_is_offered_again_after_a_failed_csrf_check(manager, season):
    def refused(origin):
        client = Client(enforce_csrf_checks=True, headers={"Origin": origin})
        client.force_login(manager)
        window = Window(client, reverse("inventory:new_show", args=[season.pk]))
        return window.press("Save show", **NEW_SHOW, csrfmiddlewaretoken="x" * 64)

    assert "Quiz" not in str(refused("https://elsewhere.example").page)
    refused("http://testserver").press("Send it again")
    assert season.shows.filter(name="Quiz").exists()


def fill_new_show(page, season):
    page.goto(reverse("inventory:new_show", args=[season.pk]))
    page.get_by_label("Name").fill("Quiz")
    page.get_by_label("Wed").check()


def test_signing_in_again_in_another_tab_does_not_hinder_a_filled_form(page, sign_in, manager, season):
    sign_in(manager)
    fill_new_show(page, season)
    tab = page.context.new_page()
    page.context.clear_cookies()
    tab.goto("/accounts/login/")
    tab.get_by_label("Username").fill(manager.username)
    tab.get_by_label("Password").fill(PASSWORD)
    tab.get_by_role("button", name="Sign in").click()
    tab.get_by_role("navigation", name="Main").wait_for()
    page.get_by_role("button", name="Save show").click()
    expect(page.get_by_text("Quiz is saved")).to_be_visible()


def test_back_and_submit_creates_nothing_unasked(page, sign_in, manager, season):
    sign_in(manager)
    fill_new_show(page, season)
    page.get_by_role("button", name="Save show").click()
    page.go_back()
    page.get_by_role("button", name="Save show").click()
    expect(page.get_by_text("This form was sent twice, and saved once.")).to_be_visible()
    page.go_back()
    page.get_by_label("Name").fill("Second quiz")
    page.get_by_role("button", name="Save show").click()
    expect(page.get_by_role("heading", name="This form has been saved before")).to_be_visible()
    assert season.shows.filter(name__icontains="quiz").count() == 1
    page.get_by_role("button", name="Save this as well").click()
    expect(page.get_by_text("Second quiz is saved")).to_be_visible()
