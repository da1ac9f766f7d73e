from playwright.sync_api import expect

from tests.sheets.files import xls, xlsx

SCHEDULE = (
    "Autumn schedule\n\nProgramme;Start;Days;Breaks;Break length\nCafé Quiz;20h00;Tue;3;2:00\nNews;18:00;M-F;2;90\n"
)
RATES = [["Show", "Dearness"], ["café quiz", 1200], ["News", 500]]
ESTIMATES = [
    ["Show", "Demo", "Audience (000)", "SD"],
    ["Café Quiz", "P18–49", 2, "10%"],
    ["News", "Adults 18-49", 1, "10%"],
]
REQUESTS = "Advertiser,Demo,Impressions,Spots,Week goals\nFizz,A18-49,7000,6,1: 50%; 3: 50%\nBuzz,A18-49,lots,4,\n"


def test_from_an_empty_season_to_a_plan_by_uploads_alone(page, sign_in, make_season, manager):
    season = make_season()

    def upload(title, name, data):
        card = page.get_by_role("region", name=title)
        card.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/plain", "buffer": data})
        card.get_by_role("button", name="Preview").click()
        expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible(timeout=60_000)

    def confirm(result, button="Confirm import"):
        page.get_by_role("button", name=button).dblclick()
        expect(page.get_by_text(result).first).to_be_visible(timeout=60_000)

    sign_in(manager)
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Inventory").click()
    page.get_by_role("link", name="Import a schedule").click()
    upload("Programme schedule", "schedule.csv", SCHEDULE.encode("cp1252"))
    expect(page.get_by_text("The season gains 2 shows and 52 breaks.")).to_be_visible()
    confirm("Imported schedule.csv: 2 added")

    upload("Rate card", "rates.xls", xls(Rates=RATES))
    page.get_by_label("Which column holds the price?").select_option("Dearness")
    page.get_by_role("button", name="Continue").click()
    confirm("Imported rates.xls: 2 added")

    upload("Audience estimates", "estimates.xlsx", xlsx(Estimates=ESTIMATES))
    expect(page.get_by_role("row", name="Audience (000)").first).to_contain_text("in thousands")
    confirm("Imported estimates.xlsx: 2 added")

    upload("Requests", "requests.csv", REQUESTS.encode())
    expect(page.get_by_role("region", name="Errors")).to_contain_text("lots")
    confirm("Imported requests.csv: 1 added", "Skip 1 with errors")

    page.get_by_role("navigation", name="Main").get_by_role("link", name="Plans").click()
    page.get_by_label("Time limit").fill("1")
    page.get_by_role("button", name="Start run").click()
    page.get_by_role("link", name="Fizz").first.click(timeout=120_000)
    expect(page.get_by_role("region", name="Flowchart").locator("tfoot .row-total").first).to_have_text("6")
    assert season.requests.count() == 1
