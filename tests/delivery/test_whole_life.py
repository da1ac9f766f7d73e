"""A plan's whole life, in a real browser, with the real engine."""

from playwright.sync_api import expect

from engine.case_file import parse_case
from engine.check import broken_rules
from planning.availability.pins import pinned_spots
from planning.cases.building import build_case
from planning.cases.loading import load_case
from planning.models import Pin
from tests.delivery.conftest import FIRST_MONDAY, four_weeks
from tests.requests_app.entering import enter_request

POOR_RATINGS = b"Show,Date,Demo,Viewers\nNews,2031-09-01,A18-49,400\nNews,2031-09-08,A18-49,600\n"
PATIENCE = 120_000


def test_run_pin_replan_compare_approve_import_poor_ratings_and_book_make_goods(
    page, sign_in, sales, manager, today_is
):
    content = four_weeks()
    content["requests"][0] |= {"week_goals": dict.fromkeys("1234", 1), "show_goals": {"News": 4}}
    season = load_case(parse_case(content), owner=sales)
    season.first_monday = FIRST_MONDAY
    season.save()
    fizz_pins = Pin.objects.filter(request__code="Fizz")
    sections, plan_tabs = (page.get_by_role("navigation", name=name, exact=True) for name in ("Main", "Plan"))
    page.on("dialog", lambda dialog: dialog.accept())

    def search(button):
        page.get_by_label("Time limit").fill("1")
        page.get_by_role("button", name=button).click()
        page.wait_for_url("**/plans/*/", timeout=PATIENCE)

    sign_in(manager)
    sections.get_by_role("link", name="Plans").click()
    search("Start run")

    plan_tabs.get_by_role("link", name="Edit").click()
    page.get_by_role("link", name="Fizz").click()
    page.get_by_role("button", name="Pin the whole request").click()
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Re-plan", exact=True).click()
    pinned = set(pinned_spots(fizz_pins))
    assert len(pinned) == 4

    enter_request(season, sales, {"client": "Latecomer", "demographic": "A18-49", "ad_count": 1, "target": 1600})
    search("Start re-planning")
    plan_tabs.get_by_role("link", name="Compare").click()
    changed = page.locator("#spots")
    expect(changed).to_contain_text("Latecomer")
    expect(changed).not_to_contain_text("Fizz")

    plan_tabs.get_by_role("link", name="Approve").click()
    page.get_by_role("button", name="Approve all 4").click()
    sections.get_by_role("link", name="Bookings").click()
    page.get_by_role("link", name="Delivery", exact=True).first.click()
    expect(page.get_by_role("row", name="Fizz")).to_contain_text("On course")
    assert set(pinned_spots(fizz_pins.exclude(booking=None))) == pinned

    today_is("2031-09-10")
    page.get_by_role("link", name="Import ratings").click()
    card = page.get_by_role("region", name="Ratings history")
    card.locator("input[type=file]").set_input_files({"name": "r.csv", "mimeType": "text/csv", "buffer": POOR_RATINGS})
    card.get_by_role("button", name="Preview").click()
    page.get_by_role("button", name="Confirm import").click(timeout=PATIENCE)
    expect(page.get_by_text("2 added").first).to_be_visible(timeout=PATIENCE)

    sections.get_by_role("link", name="Home").click()
    page.locator(".card", has_text="Falling short of their guarantees").get_by_role("link", name="Fizz").click()
    chance = page.locator(".stat", has_text="Chance of meeting the guarantee")
    expect(chance).to_contain_text("6.7%")
    expect(page.get_by_role("img", name="against the guarantee")).to_be_visible()
    expect(page.locator(".remedy", has_text="Cash penalty")).to_contain_text("$765", timeout=PATIENCE)
    expect(page.locator(".remedy", has_text="scatter value")).to_contain_text("$500")
    page.get_by_role("button", name="Book 1 make-good").click()
    expect(chance).to_contain_text("meets the 95% promised")

    assert set(pinned_spots(fizz_pins.filter(make_good=False))) == pinned
    assert [pin.slot.aired for pin in fizz_pins.filter(make_good=True)] == [False]
    assert not list(broken_rules(build_case(season), pinned_spots(Pin.objects.all())))
