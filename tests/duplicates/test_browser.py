from playwright.sync_api import expect


def test_the_form_knows_other_spellings_and_suggests_near_ones(page, sign_in, rivals, season, manager):
    sign_in(manager)
    page.goto(f"/seasons/{season.pk}/requests/new/")
    page.get_by_label("Product category").fill("gida")
    expect(page.get_by_text("Saved as GIDA")).to_be_visible()
    page.get_by_label("Competitors").fill("ETİ")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Remove ETİ")).to_have_text("Eti")
    page.get_by_label("Client", exact=True).fill("Ulker A.Ş.")
    page.get_by_role("button", name="Ülker").press("Enter")
    expect(page.get_by_label("Client", exact=True)).to_have_value("Ülker")
