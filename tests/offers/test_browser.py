import re

from django.urls import reverse
from openpyxl import load_workbook
from playwright.sync_api import expect

from engine.solve import solve
from planning.cases.building import build_case
from planning.runs.lifecycle import record_plan
from tests.requests_app.form_page import RequestFormPage


def test_from_a_budget_and_a_cpm_to_the_workbook(page, sign_in, season, sales, manager, tmp_path):
    sign_in(sales)
    form = RequestFormPage(page).open(season)
    form.fill(client="Fizz", product="Cola", demographic="A18-49", budget="14000", cpm="700")
    expect(form.field("target")).to_have_value(re.compile(r"20,?000"))
    ads = form.suggest_ads()

    panel = form.quote()
    expect(panel).to_contain_text(f"of {ads} ordered")
    expect(panel.locator(".flowchart tfoot .row-total").first).to_have_text(str(ads))
    expect(panel.get_by_role("heading", name="Safe audience by service level")).to_be_visible()
    assert not season.requests.exists()
    form.submit()

    record_plan(season, solve(build_case(season), time_limit=1, threads=1), user=manager)
    page.goto(reverse("requests_app:detail", args=[season.requests.get().pk]))
    page.get_by_role("link", name="Proposal").click()
    page.wait_for_url("**/proposal/")
    expect(page).to_have_title(re.compile("^Proposal"))
    with page.expect_download() as download:
        page.get_by_role("link", name="Download workbook").click()
    download.value.save_as(tmp_path / "proposal.xlsx")

    shown = [
        float(re.sub("[$,]", "", page.locator(f"#total-{name}").inner_text())) for name in ("ads", "audience", "price")
    ]
    workbook = load_workbook(tmp_path / "proposal.xlsx")
    *shows, total = list(workbook["Flowchart"].values)[5:]
    spots = list(workbook["Spots"].values)[1:-2]
    assert shown[0] == ads == sum(count or 0 for show in shows for count in show[1:-3])
    assert shown == list(total[-3:])
    assert shown == [len(spots), sum(spot[6] for spot in spots), sum(spot[7] for spot in spots)]
    expect(page.locator("#guarantee")).to_have_text("20,000")

    page.emulate_media(media="print")
    expect(page.get_by_role("heading", name="Legal terms")).to_be_visible()
    expect(page.get_by_role("navigation", name="Main")).to_be_hidden()
