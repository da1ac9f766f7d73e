import pytest
from playwright.sync_api import expect

from accounts.audit import history


@pytest.fixture
def url(season):
    return f"/seasons/{season.pk}/rate-card/"


def test_a_week_overrides_the_show_and_outlives_a_new_price(as_manager, url, season, manager, drama, drama_breaks):
    as_manager.post(url, {f"s{drama.pk}-w2": "1.999,50"})
    as_manager.post(f"{url}?view=premium", {f"s{drama.pk}-w2": "0", f"s{drama.pk}-w3": "450"})
    as_manager.post(url, {f"s{drama.pk}": "1,300"})
    rates = [(break_.price, break_.premium) for (_, number), break_ in drama_breaks().items() if number == 1]
    assert rates == [(1300, 200), (1999.5, 0), (1300, 450), (1300, 200)]
    assert (history(season)[0].user, history(season)[0].changes) == (manager, [["Drama, price", "1,200", "1,300"]])

    as_manager.post(url, {f"s{drama.pk}-w2": ""})
    assert (drama_breaks()[2, 1].price, drama_breaks()[2, 1].premium) == (1300, 0)


def test_one_bad_cell_saves_nothing_and_loses_nothing(as_manager, url, drama, drama_breaks):
    page = as_manager.post(url, {f"s{drama.pk}-w1": "777", f"s{drama.pk}-w2": "<b>tbd"})
    assert "Drama price in week 2: “&lt;b&gt;tbd” is not a number." in page.text
    assert 'value="777"' in page.text
    assert "<b>tbd" not in page.text
    assert drama_breaks()[1, 1].price == 1200


def test_the_second_of_two_managers_is_told(as_manager, url, drama, drama_breaks):
    seen = as_manager.get(url).context["table"].edit.seen
    as_manager.post(url, {"seen": seen, f"s{drama.pk}": "1400"})
    page = as_manager.post(url, {"seen": seen, f"s{drama.pk}": "1500"})
    assert "Drama price: now <b>1,400</b>. You typed <b>1500</b>." in page.text
    assert 'value="1500"' in page.text
    assert drama_breaks()[1, 1].price == 1400
    as_manager.post(url, {"seen": page.context["table"].edit.seen, f"s{drama.pk}": "1500"})
    assert drama_breaks()[1, 1].price == 1500


def test_sales_staff_read_it_without_inputs(client_for, sales, url):
    text = client_for(sales).get(url).text
    assert "1,200" in text
    assert 'inputmode="decimal"' not in text


def test_a_manager_builds_a_season_and_pastes_prices(page, sign_in, manager):
    sign_in(manager)
    page.get_by_role("link", name="Create a season").click()
    for label, text in {"Name": "Spring", "Weeks": "3", "Demographics": "A18-49"}.items():
        page.get_by_label(label, exact=True).fill(text)
    page.get_by_role("button", name="Create season").click()
    page.get_by_role("link", name="Add the first show").click()
    for name, button in (("Quiz", "Save and add another"), ("Soap", "Save show")):
        page.get_by_label("Name").fill(name)
        page.get_by_label("Tue").check()
        page.get_by_label("A18-49 audience").fill("850k")
        page.get_by_label("A18-49 deviation").fill("10%")
        page.get_by_role("button", name=button).click()
        expect(page.get_by_text(f"{name} is saved, with 12 breaks.")).to_be_visible()
    expect(page.get_by_role("row", name="Soap").get_by_role("link", name="850")).to_have_count(3)

    page.get_by_role("link", name="Rate card").click()
    page.get_by_label("Quiz price in week 2").evaluate(
        """(input, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            input.focus();
            input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
        }""",
        "$1,000\t2000\r\n3000\t\r\n",
    )
    page.keyboard.press("Enter")
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowLeft")
    expect(page.get_by_label("Soap price", exact=True)).to_be_focused()
    page.keyboard.type("50")
    page.get_by_role("button", name="Save prices").click()
    expect(page.get_by_text("Figures changed: 4.")).to_be_visible()
    expect(page.get_by_label("Quiz price in week 2")).to_have_value("1,000")
    expect(page.get_by_label("Soap price in week 3")).to_have_attribute("placeholder", "50")
