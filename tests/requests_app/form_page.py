"""Drives the request form in a browser, as a salesperson would."""

import re

from django.urls import reverse
from playwright.sync_api import expect

from requests_app.figure_one import SHOW_ADS, WEEK_PERCENTS

PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


class RequestFormPage:
    def __init__(self, page, base_url=""):
        self.page = page
        self.base_url = base_url

    def open(self, season):
        return self._go(reverse("requests_app:new", args=[season.pk]))

    def edit(self, request):
        return self._go(reverse("requests_app:edit", args=[request.pk]))

    def _go(self, path):
        self.page.goto(self.base_url + path)
        self.page.locator("#request-form[data-ready]").wait_for()
        return self

    def field(self, name):
        return self.page.locator(f"#id_{name}")

    def note(self, name):
        """What stands beside a week's or show's cell."""
        return self.page.locator(f"#id_{name} + [data-note]")

    def fill(self, **fields):
        for name, value in fields.items():
            if name in ("demographic", "week_basis"):
                self.field(name).select_option(value)
            elif name.endswith("_unit"):
                self.page.locator(f"[name={name}][value={value}]").check()
            elif name == "competitors":
                for client in value.split("\n"):
                    self.field(name).fill(client)
                    self.field(name).press("Enter")
            elif isinstance(value, list):
                for item in value:
                    self.page.locator(f"[name={name}][value='{item}']").check()
            elif isinstance(value, bool):
                self.field(name).set_checked(value)
            else:
                self.field(name).fill(str(value))
        return self

    def paste(self, name, text):
        self.field(name).focus()
        self.field(name).evaluate(PASTE, text)
        return self

    def press(self, section, button):
        self.page.locator(f"#{section}").get_by_role("button", name=button).click()
        return self

    def type_figure_one(self, shows, *, target, demographic="A18-49", client="Figure One Foods", **fields):
        """The paper's request as 160 ads at 99%. `shows` are the season's first 14, in order."""
        self.fill(client=client, product="Breakfast cereal", agency="Example Media", contact="Media buyer")
        self.fill(phone="555 0100", email="buyer@example.com", comments="The request in Figure 1.")
        self.fill(demographic=demographic, ad_count=160, target=target, service_level=99, **fields)
        self.field("week_1").focus()
        for week in range(1, 53):
            if week in WEEK_PERCENTS:
                self.page.keyboard.insert_text(str(WEEK_PERCENTS[week]))
            self.page.keyboard.press("Enter")
        shows = list(shows)
        return self.fill(**{f"show_{shows[number - 1].pk}": ads for number, ads in SHOW_ADS.items()})

    def suggest_ads(self):
        """Takes the suggestion, and returns its number of ads."""
        self.page.get_by_role("button", name="Suggest").click()
        expect(self.page.locator("#suggestion")).to_contain_text(re.compile(r"[Aa]bout [\d,]+ ad"))
        return int(self.field("ad_count").input_value().replace(",", ""))

    def quote(self):
        """Asks for a quote, and returns its panel."""
        with self.page.expect_response(lambda response: response.url.endswith(reverse("offers:quote"))):
            self.page.get_by_role("button", name="Get a quote").click()
        panel = self.page.locator("#quote:not(.is-stale)")
        panel.wait_for()
        return panel

    def save_draft(self):
        return self._send("Save draft")

    def save(self):
        return self._send("Save new version")

    def submit(self):
        return self._send("Submit request")

    def _send(self, button):
        with self.page.expect_navigation():
            self.page.get_by_role("button", name=button).click()
        return self
