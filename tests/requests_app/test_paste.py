"""Blocks copied from a spreadsheet, pasted into the goal grids in a browser."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from requests_app.figure_one import SHOW_ADS, WEEK_PERCENTS
from tests.requests_app.form_page import PASTE, RequestFormPage

# As Figure 1 prints them, with shows 7 and 8 numbered twice.
SHOWS = "1\t3\t5\t\t7\t\t11\t4\n2\t7\t6\t\t8\t5\t12\t\n3\t\t7\t10\t9\t5\t13\t12\n4\t\t8\t\t10\t\t14\t10\n"
SHOW_HEADING, WEEK_HEADING = ("\t".join([pair] * 4) + "\n" for pair in ("Show\tNumber", "Week\t%"))
WEEKS = "".join(
    "\t".join(f"{week}\t{WEEK_PERCENTS.get(week, '')}" for week in range(row, 53, 13)) + "\n" for row in range(1, 14)
)
FORM = f"Plan Request\t\nClient\t\t\t\tDate\n{WEEK_HEADING}{WEEKS}{SHOW_HEADING}{SHOWS}Comments:\t\t\n"


@pytest.fixture
def form(page, sign_in, sales):
    sign_in(sales)
    return RequestFormPage(page)


def pasted(form, section, text):
    """The grid's goals by their place in it, after a paste into its second cell."""
    form.press(section, "Clear")
    cells = form.page.locator(f"#{section} [data-cell] input[type=text]")
    cells.nth(1).evaluate(PASTE, text)
    values = cells.evaluate_all("(inputs) => inputs.map((input) => input.value)")
    return {place: float(value) for place, value in enumerate(values, 1) if value}


def message(form, section):
    return form.page.locator(f"#{section} [data-message]")


def test_figure_one_whole_or_in_blocks(form, make_season):
    form.open(make_season(weeks=52, shows=14))
    for text in (SHOWS, SHOW_HEADING + SHOWS, FORM):
        assert pasted(form, "shows", text) == SHOW_ADS
        expect(message(form, "shows")).to_have_text(
            "Pasted 14 cells. Numbered shows were taken in the order of this list."
        )
    for text in (WEEKS, WEEK_HEADING + WEEKS + "Total\t100.09\n", FORM):
        assert pasted(form, "weeks", text) == WEEK_PERCENTS
    assert pasted(form, "weeks", SHOW_HEADING + SHOWS) == {}
    expect(message(form, "weeks")).to_have_text("Nothing was pasted. The block is not one of weeks.")


def test_a_label_that_does_not_match_moves_nothing_else(form, season):
    form.open(season)
    for section, text, goals, words in [
        ("shows", "Film\t4\nDramma\t2\nNEWS\t1\nTotal\t7\n", {1: 1, 3: 4}, "no such show: “Dramma”."),
        ("shows", "Quiz\t4\nSoap\t2\n", {}, "Nothing was pasted. Left out"),
        ("shows", "Film\t4", {3: 4}, "Pasted 1 cell."),
        ("shows", '"Late\nFilm"\t9\nFilm\t4\nFilm\t5\n', {3: 4}, "the first was kept: “Film”."),
        ("shows", "News\tFilm\tTotal\n1\t4\t5\n", {1: 1, 3: 4}, "Pasted 2 cells."),
        ("shows", "Film\tSat 21:00\t4\nNews\tMon 18:00\t1\n", {1: 1, 3: 4}, "Pasted 2 cells."),
        ("weeks", "1\t10\n3\t30\n9\t60\n", {1: 10, 3: 30}, "no such week: “9”."),
        ("weeks", "1\t40\n4\t60\nTotal\t100\n", {1: 40, 4: 60}, "Pasted 2 cells."),
        ("weeks", "1\t40\n4\t60\n\t100\n", {1: 40, 4: 60}, "with no week beside it: “100”."),
        ("weeks", "Wk 4\t60\nWeek 1\t40\n", {1: 40, 4: 60}, "Pasted 2 cells."),
        ("weeks", "Week\t1\t2\t4\tTotal\n%\t10\t30\t60\t100\n", {1: 10, 2: 30, 4: 60}, "Pasted 3 cells."),
        ("weeks", "%\n40\n60\n", {2: 40, 3: 60}, "Pasted 2 cells."),
        ("weeks", "2.5\t7\n1.5\t\n", {2: 2.5, 3: 1.5, 4: 7}, "Pasted 3 cells."),
    ]:
        assert pasted(form, section, text) == goals, text
        expect(message(form, section)).to_contain_text(words)


def test_prices_pasted_with_their_shows_go_to_those_rows(page, sign_in, manager, season):
    sign_in(manager)
    page.goto(reverse("inventory:rate_card", args=[season.pk]))
    news, drama, film = (
        page.get_by_role("row", name=name).get_by_role("textbox").first for name in ("News", "Drama", "Film")
    )
    before = drama.input_value()
    news.evaluate(PASTE, "film\t900\nQuiz\t5\nNews\t300\nTotal\t1205\n")
    assert [each.input_value() for each in (news, drama, film)] == ["300", before, "900"]
    expect(page.get_by_role("alert")).to_have_text("Left out, since no row has that name: “Quiz”.")
