"""Refusals as a person meets them, in Chromium."""

import pytest
from playwright.sync_api import expect

from requests_app.models import Request
from tests.requests_app.form_page import RequestFormPage


@pytest.fixture
def form(page, sign_in, sales):
    sign_in(sales)
    return RequestFormPage(page)


def test_a_form_too_large_to_read_is_held_back_with_what_was_typed(form, page, season, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 20_000
    form.open(season).fill(client="Cola", comments="Long words " * 2000)
    page.get_by_role("button", name="Suggest").click()
    expect(page.locator("#suggestion")).to_contain_text("A form can send at most 0.02 MB")
    page.get_by_role("button", name="Save draft").click()
    expect(page.get_by_role("alert")).to_contain_text("not sent, because it holds more than 0.02 MB")
    form.fill(comments="Shorter").save_draft()
    assert Request.objects.get().client.name == "Cola"


def test_a_paste_that_is_far_too_large_is_refused_and_changes_nothing(form, page, season):
    form.open(season).fill(week_1=40, competitors="Fizz").paste("week_1", "1\n" * 100_001)
    expect(page.locator("#weeks")).to_contain_text("Nothing was pasted: the limit is 100,000 cells.")
    expect(form.field("week_1")).to_have_value("40")
    form.paste("competitors", "\n".join(f"Rival {number}" for number in range(201)))
    expect(page.get_by_role("alert")).to_have_text("Nothing was pasted: name at most 200, not 201.")
    expect(page.locator(".chip")).to_have_count(1)
