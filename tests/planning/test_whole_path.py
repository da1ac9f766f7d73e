"""From the request form to a flowchart, in a real browser, with the real engine."""

from playwright.sync_api import expect

from requests_app.figure_one import SHOW_ADS, WEEK_PERCENTS
from tests.requests_app.form_page import RequestFormPage


def test_figure_one_is_typed_planned_and_read(page, sign_in, make_season, sales, manager):
    season = make_season(weeks=52, shows=14)
    sign_in(sales)
    RequestFormPage(page).open(season).type_figure_one(season.shows.all(), target=122_000).submit()

    sign_in(manager)
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Plans").click()
    page.get_by_label("Time limit").fill("3")
    page.get_by_role("button", name="Start run").click()
    expect(page.get_by_text("Proven bound").first).to_be_visible()
    page.locator("#requests").get_by_role("link", name="Figure One Foods").click(timeout=120_000)
    page.wait_for_url("**/planned-requests/*/")  # until it is all there: evaluate_all would read half a table

    flowchart = page.get_by_role("region", name="Flowchart")
    header, *rows = flowchart.locator("tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.split('\\n')[0]))"
    )
    table = {name: dict(zip(header[1:], cells, strict=True)) for name, *cells in rows}
    assert table["Ads"].pop("Ads") == "160"
    assert {show: int(table[f"Show {show}"]["Ads"]) for show in SHOW_ADS} == SHOW_ADS
    planned = {int(week): int(ads) for week, ads in table["Ads"].items() if ads}
    assert planned.keys() == WEEK_PERCENTS.keys()
    assert all(abs(planned[week] - 160 * percent / 100) < 1 for week, percent in WEEK_PERCENTS.items())
    expect(page.locator(".stat", has_text="Chance of meeting the target")).to_contain_text("meets the 99% asked")
