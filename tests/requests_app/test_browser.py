"""The form in Chromium."""

from urllib.parse import urljoin

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from core.numbers import read_number
from requests_app.figure_one import WEEK_PERCENTS
from requests_app.models import Request
from tests.requests_app.entering import enter_request
from tests.requests_app.form_page import RequestFormPage

# The controls and figures that reach past the window's edge, or past their card's.
CUT_OFF = """[...document.querySelectorAll("main :is(input, select, textarea, .btn, dd)")].filter((each) => {
    const edge = each.closest(".card")?.getBoundingClientRect().right ?? innerWidth;
    return each.getBoundingClientRect().right > Math.min(edge, innerWidth);
}).map((each) => each.name || each.textContent)"""


@pytest.fixture
def form(page, sign_in, sales):
    sign_in(sales)
    return RequestFormPage(page)


def weeks(form, count=4):
    return [form.field(f"week_{week}").input_value() for week in range(1, count + 1)]


def status(form, section="weeks"):
    return form.page.locator(f"#{section} [data-status]")


def test_figure_one_typed_or_pasted_as_it_is_printed(form, make_season):
    season = make_season(weeks=52, shows=14)
    form.open(season).type_figure_one(season.shows.all(), target="120k", competitors="Rival Oats")
    typed = weeks(form, 52)

    expect(status(form)).to_contain_text("100.09% Scaled to 100%. The 14 blank weeks are dark")
    expect(form.note("week_5")).to_have_text("6 ads")
    expect(form.note("week_9")).to_have_text("1.5 ads")
    expect(form.note("week_1")).to_have_text("dark")
    expect(status(form, "shows")).to_contain_text("56 ads The other 104 ads")
    expect(form.page.get_by_text("New client: added when you save")).to_be_visible()

    rows = ([f"{week}\t{WEEK_PERCENTS.get(week, '')}" for week in range(row, 53, 13)] for row in range(1, 14))
    form.press("weeks", "Clear").paste("week_9", "Week\t%\r\n" + "".join("\t".join(row) + "\r\n" for row in rows))
    assert weeks(form, 52) == typed

    form.submit()
    request = Request.objects.submitted().get()
    assert request.week_goals == {str(week): percent for week, percent in WEEK_PERCENTS.items()}
    assert (request.ad_count, request.target, request.competitors.get().name) == (160, 120_000, "Rival Oats")


def test_pasting(form, season, shows):
    form.open(season).fill(ad_count=40)

    form.paste("week_1", "12,5\t\t3.75%\tH\r\n")
    assert weeks(form) == ["12,5", "", "3.75%", ""]
    expect(status(form)).to_contain_text("16.25% The other 33.5 ads")
    expect(form.note("week_4")).to_have_text("hiatus")

    form.paste("week_3", "1\n2\n3\n")
    assert weeks(form) == ["12,5", "", "1", "2"]
    expect(status(form)).to_contain_text("1 more did not fit")
    form.press("weeks", "Undo")
    assert weeks(form) == ["12,5", "", "3.75%", ""]

    form.paste(f"show_{shows['News'].pk}", "film\t4\nDrama\t2\n")
    assert [form.field(f"show_{show.pk}").input_value() for show in shows.values()] == ["", "2", "4"]


def test_spreading_rounding_and_the_keyboard(form, make_season):
    form.open(make_season(weeks=8, shows=2)).fill(ad_count=10, ends_on="2027-10-06")
    keys = form.page.keyboard

    form.field("week_1").focus()
    for key, week in [("Enter", 2), ("Tab", 3), ("ArrowRight", 5), ("ArrowUp", 4), ("ArrowLeft", 2), ("h", 2)]:
        keys.press(key)
        expect(form.field(f"week_{week}")).to_be_focused()
    form.fill(week_3=0).press("weeks", "Spread evenly")
    assert weeks(form, 6) == ["33.33", "", "0", "33.34", "33.33", ""]
    expect(form.note("week_6")).to_have_text("off dates")

    form.press("weeks", "Round to whole ads")
    assert weeks(form, 6) == ["3", "", "0", "4", "3", ""]
    expect(status(form)).to_contain_text("10 ads Every ad has a week.")
    form.fill(week_1=4)
    expect(status(form)).to_contain_text("more than the 10 ads ordered")

    form.field("client").press("Enter")
    expect(form.field("product")).to_be_focused()


def test_rounded_goals_can_be_made_of_the_lengths_that_are_ordered(form, make_season):
    form.open(make_season(weeks=8, shows=2)).page.get_by_role("button", name="Add a length").click()
    form.fill(ad_count=5, length_amount_1=60, length_seconds_2=15, length_amount_2=40)

    form.press("weeks", "Spread evenly")
    form.press("weeks", "Round to whole ads")
    assert sorted(weeks(form, 8)) == ["0", "0", "0", "0.5", "0.5", "1", "1", "1"]

    form.press("weeks", "Clear")
    form.fill(week_1=0.5, week_2=0.5).press("weeks", "Round to whole ads")
    assert weeks(form, 3) == ["0.5", "0.5", ""]


def test_a_warning_comes_and_goes_as_one_types(form, season, shows):
    drama = f"show_{shows['Drama'].pk}"
    warning = form.page.locator("#shows .goal-warning")
    form.open(season).fill(hiatus=[3, 4], **{drama: 7})
    expect(warning).to_have_text("Drama: 7 ads wanted, but it has only 6 breaks for this request.")
    form.fill(**{drama: 6})
    expect(warning).to_have_count(0)


@pytest.mark.parametrize(
    ("typed", "cpm", "target"), [({"cpm": 700}, "700.00", "428,571"), ({"target": 700_000}, "428.57", "700,000")]
)
def test_a_new_budget_keeps_the_figure_that_was_typed(form, season, sales, typed, cpm, target):
    deal = enter_request(season, sales, {"client": "Cola", "budget": 600_000} | typed, submit=False)
    form.open(season).page.goto(urljoin(form.page.url, f"/requests/{deal.pk}/edit/"))
    form.fill(budget="300k")
    expect(form.field("cpm")).to_have_value(cpm)
    expect(form.field("target")).to_have_value(target)


def test_money_lengths_and_the_suggested_ads(form, season):
    form.open(season).fill(client="Cola", budget="6k", cpm="600")
    expect(form.field("target")).to_have_value("10,000")
    form.fill(cpm="300,00")
    expect(form.field("target")).to_have_value("20,000")
    form.fill(target="10,000")
    expect(form.field("budget")).to_have_value("3,000")
    assert form.suggest_ads() == 10

    form.page.get_by_role("button", name="Add a length").click()
    form.fill(length_amount_1=75, length_seconds_2=15, length_amount_2=25)
    expect(form.page.locator("[data-summary=ads]")).to_have_text("10 (8.5 units)")
    form.fill(length_unit="count")
    expect(form.field("length_amount_2")).to_have_value("3")

    form.fill(email="buyer").submit()
    expect(form.page.locator("#id_email + .errorlist")).to_be_visible()
    form.fill(email="").submit()
    request = Request.objects.get()
    assert (request.terms.ads, request.budget, request.target) == ({15: 3, 30: 7}, 3000, 10_000)


def test_a_quote_saves_nothing_and_says_when_the_form_has_moved_on(form, season):
    form.open(season).fill(ad_count=4, target=5000)
    expect(form.quote()).to_contain_text("Name the client")
    expect(form.fill(client="Cola").quote()).to_contain_text("Safe audience")

    form.fill(ad_count=5)

    expect(form.page.locator("#quote.is-stale")).to_be_visible()
    assert not Request.objects.exists()


def test_typing_outdates_a_quote_that_is_under_way(form, season):
    page, held = form.open(season).page, []
    form.fill(client="Cola", ad_count=4, target=5000)

    page.route("**/quote/", lambda route: held.append(route))
    with page.expect_request("**/quote/"):
        page.get_by_role("button", name="Get a quote").click()
    form.fill(ad_count=5)
    held[0].fulfill(body="<p>For 4 ads</p>")

    expect(page.locator("#quote.is-stale")).to_have_text("For 4 ads")
    expect(form.field("ad_count")).to_be_focused()


def test_the_browser_reads_numbers_as_the_server_does(form, season):
    texts = ["3.75", "3,75", " 3.75 %", "%3,75", "1,250", "1.250", "0,250", "1 250,5", "1.250.000,50", "1,250,000.5"]
    texts += ["$1.25m", "1,250k", ".5", "5.", "-2", "1,2,3", "1.2.3", "1e3", "abc", "%", "--1", "12’500", "٣"]

    def on_server(text, large):
        try:
            return read_number(text, large=large)
        except ValueError:
            return "unreadable"

    in_browser = form.open(season).page.evaluate(
        """async (texts) => {
            const { readNumber } = await import("/static/requests_app/numbers.js");
            const read = (large) => texts.map((text) => readNumber(text, { large }));
            return [...read(false), ...read(true)].map((value) => (Number.isNaN(value) ? "unreadable" : value));
        }""",
        texts,
    )
    assert in_browser == [on_server(text, large) for large in (False, True) for text in texts]


def test_the_list_narrows_as_one_types(form, season, enter):
    enter()
    enter(client="Fizz")
    form.page.goto(reverse("requests_app:list", args=[season.pk]))
    form.page.get_by_label("Search requests").fill("fiz")
    expect(form.page.locator("#found tbody th a")).to_have_text(["Fizz"])
    expect(form.page.locator("#statuses")).to_contain_text("All 1")


def test_back_and_submit_makes_no_second_request(form, season):
    form.open(season).fill(client="Cola", target="10k", ad_count=10)
    form.page.get_by_label("Competitors").fill("Fizz")
    form.page.keyboard.press("Enter")
    form.submit()
    form.page.go_back()
    form.page.locator("#request-form[data-ready]").wait_for()
    expect(form.page.locator("[name=client]")).to_have_value("Cola")
    expect(form.page.locator("[data-summary=target]")).to_have_text("10,000")
    expect(form.page.get_by_role("button", name="Remove Fizz")).to_be_visible()
    form.submit()

    expect(form.page.get_by_text("sent twice, and saved once")).to_be_visible()
    assert Request.objects.count() == 1


def test_a_double_click_on_copy_makes_one_copy(form, enter):
    form.page.goto(enter().get_absolute_url())
    form.page.get_by_role("button", name="Copy").dblclick(delay=30)
    form.page.locator("#request-form[data-ready]").wait_for()
    assert Request.objects.count() == 2


def test_the_summary_shows_a_cpm_in_cents(form, season):
    form.open(season).fill(budget="1m", cpm="12.3456")
    expect(form.page.locator("[data-summary=cpm]")).to_have_text("12.35")


def test_the_pages_fit_a_phone(form, season, enter, shows):
    terms = {"budget": "1,250,000", "week_1": 60, "length_seconds_2": 15, "length_amount_1": 50, "length_amount_2": 50}
    request = enter(**terms, option_cut_1=25, option_deadline_1="2027-08-01", **{f"show_{shows['Film'].pk}": 2})
    form.page.set_viewport_size({"width": 375, "height": 740})
    for route, arguments in (("new", [season.pk]), ("edit", [request.pk]), ("detail", [request.pk])):
        form.page.goto(reverse(f"requests_app:{route}", args=arguments))
        assert (form.page.evaluate(CUT_OFF), form.page.evaluate("document.documentElement.scrollWidth")) == ([], 375)


def test_the_form_still_works_after_signing_in_again_in_another_tab(form, season):
    form.open(season).fill(client="Cola", target="10k")
    form.page.context.add_cookies([{"name": "csrftoken", "value": "n" * 32, "url": urljoin(form.page.url, "/")}])
    assert form.suggest_ads() == 10
    form.submit()
    assert Request.objects.get().ad_count == 10
