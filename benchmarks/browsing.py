"""What a browser does with a page: it posts a form's fields, and follows htmx's polling."""

import re
import time
from collections import defaultdict
from html.parser import HTMLParser

from benchmarks.visitor import Page, Visitor

PATIENCE_SECONDS = 300
_UNASKED = re.compile(r"\b(?:load(?: delay:)?|every )(?:([\d.]+)(ms|s))?")


class _Reader(HTMLParser):
    def __init__(self, html: str) -> None:
        super().__init__()
        self.fields: dict[str, list[str]] = defaultdict(list)
        self.poll: tuple[str, float] | None = None  # the path, and the seconds before it is asked for
        self._select = self._textarea = ""
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        has = {key: value or "" for key, value in attrs}
        name = "" if "disabled" in has else has.get("name", "")
        if "hx-get" in has and (trigger := _UNASKED.search(has.get("hx-trigger", ""))):
            self.poll = has["hx-get"], float(trigger[1] or 0) / (1000 if trigger[2] == "ms" else 1)
        if tag == "input" and name:
            if has.get("type") not in ("checkbox", "radio"):
                self.fields[name].append(has.get("value", ""))
            elif "checked" in has:
                self.fields[name].append(has.get("value", "on"))
        elif tag == "select":
            self._select = name
        elif tag == "option" and self._select and "selected" in has:
            self.fields[self._select].append(has["value"])
        elif tag == "textarea":
            self._textarea = name

    def handle_data(self, data: str) -> None:
        if self._textarea:
            self.fields[self._textarea].append(data.removeprefix("\n"))

    def handle_endtag(self, tag: str) -> None:
        self._textarea = ""


def form_fields(page: Page) -> dict[str, list[str]]:
    """Those of all the page's forms, as they are filled in."""
    return _Reader(page.text).fields


def after_polling(visitor: Visitor, page: Page) -> Page:
    """The first answer that asks for no other. It waits between them as long as htmx would."""
    deadline, poll = time.monotonic() + PATIENCE_SECONDS, _poll_of(page)
    while poll:
        if time.monotonic() > deadline:
            raise SystemExit(f"{poll[0]} did not finish in {PATIENCE_SECONDS} s.")
        time.sleep(poll[1])
        page = visitor.get(poll[0], htmx=True)
        if page.status != 204:  # with which htmx leaves the page as it is
            poll = _poll_of(page)
    return page


def _poll_of(page: Page) -> tuple[str, float] | None:
    # Parsing a whole quote would add to its time.
    return _Reader(page.text).poll if "hx-trigger" in page.text else None
