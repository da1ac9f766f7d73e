"""Keeps a browser test from acting on, or reading, half a page.

Playwright goes ahead as soon as an element is there. On a busy machine the rest of the HTML and the scripts
come later, so a click finds no handler and a count finds half a table.
"""

from functools import wraps

from playwright.sync_api import Keyboard, Locator, LocatorAssertions, Page

# These wait for their element, which may be on a page that has yet to come.
ON_AN_ELEMENT = (
    *("blur", "check", "clear", "click", "dblclick", "dispatch_event", "drag_to", "evaluate", "fill", "focus", "hover"),
    *("get_attribute", "inner_html", "inner_text", "input_value", "is_checked", "text_content"),
    *("all", "all_inner_texts", "all_text_contents", "bounding_box", "evaluate_all", "is_disabled", "is_enabled"),
    *("press", "press_sequentially", "select_option", "set_checked", "set_input_files", "uncheck"),
)
# A new page may have begun to arrive by the time that these return.
WAITS = {
    Locator: ("wait_for",),
    LocatorAssertions: [name for name in vars(LocatorAssertions) if name.startswith(("to_", "not_to_"))],
    Keyboard: ("press",),
    Page: ("wait_for_selector",),
}
# These answer at once, and no wait can tell what is absent from what has yet to come.
HASTY = ("count", "is_hidden", "is_visible")


def _refuse(*_, **__):
    raise AssertionError("This does not wait for the page. Use expect(...).")


def wait_for_whole_pages(page, monkeypatch):
    wait_for = Locator.wait_for

    def settle():
        # htmx wires up what it has swapped in a moment later.
        wait_for(page.locator(".htmx-added, .htmx-settling").first, state="detached")
        page.wait_for_load_state()

    def patient(method, *, finds_element):
        @wraps(method)
        def call(self, *args, **options):
            if finds_element:
                wait_for(self.first, state="attached", timeout=options.get("timeout"))
                settle()
            result = method(self, *args, **options)
            page.wait_for_load_state()
            return result

        return call

    for name in ON_AN_ELEMENT:
        monkeypatch.setattr(Locator, name, patient(getattr(Locator, name), finds_element=True))
    for name in HASTY:
        monkeypatch.setattr(Locator, name, _refuse)
    for owner, names in WAITS.items():
        for name in names:
            monkeypatch.setattr(owner, name, patient(getattr(owner, name), finds_element=False))
