"""Visits addresses by their paths, and prints what each showed. It knows nothing of the app's modules.

    python -m tests.stored.tour TOUR > SEEN

TOUR has the moment to take for `now`, each person's session, and the `visits`. SEEN is the same with today's answers.
"""

import csv
import io
import json
import logging
import os
import re
import sys
from datetime import datetime
from html import unescape
from pathlib import Path

import django
import openpyxl
from django.core.management import call_command
from django.test import Client
from django.utils import timezone
from django.utils.html import strip_tags

FIGURE = re.compile(r"\d+(?:,\d{3})*(?:\.\d+)?")
# Charts are left out, as their numbers are mostly ticks.
NOT_TEXT = re.compile(r"<(script|style|svg)\b.*?</\1>", re.DOTALL)
LINK = re.compile(r'<a\b[^>]*\bhref="(/[^"]*)"[^>]*>(.*?)</a>', re.DOTALL)
TYPED = re.compile(r'<input\b(?![^>]*type="(?:hidden|checkbox|radio)")[^>]*\bvalue="([^"]*)"')


def _words(html):
    return " ".join(unescape(strip_tags(html.replace("<", " <"))).split())


def _text(text):
    return {"text": text, "figures": sorted(set(FIGURE.findall(text)))}


def _page(html):
    main = NOT_TEXT.sub("", html.partition("<main")[2].partition(">")[2].partition("</main>")[0])
    links = [f"{_words(label)} -> {unescape(path)}" for path, label in LINK.findall(main)]
    return _text(" ".join([_words(main), *map(unescape, TYPED.findall(main))])) | {"links": links}


def _content(response):
    kind, body = response.get("Content-Type", ""), response.getvalue()
    if "csv" in kind:
        return {"rows": list(csv.reader(io.StringIO(body.decode("utf-8-sig"), newline="")))}
    if "spreadsheet" in kind:
        rows = (row for sheet in openpyxl.load_workbook(io.BytesIO(body)) for row in sheet.values)
        return _text(" ".join(str(cell) for row in rows for cell in row if cell is not None))
    return {"json": json.loads(body)} if "json" in kind else _page(body.decode())


def _visit(browser, address):
    """An address is a path, "POST path", or "dump-case SEASON"."""
    verb, _, rest = address.partition(" ")
    if verb == "dump-case":
        call_command("dump_case", rest, stdout=(out := io.StringIO()))
        return {"status": 0, "json": json.loads(out.getvalue())}
    response = browser.post(rest) if verb == "POST" else browser.get(address)
    if response.status_code == 200:
        return {"status": 200, **_content(response)}
    return {"status": response.status_code, "location": response.get("Location")}


def take(tour):
    os.environ["DJANGO_SETTINGS_MODULE"] = "salesplan_site.settings"
    timezone.now = lambda: datetime.fromisoformat(tour["now"])  # what has aired depends on the day
    django.setup()
    logging.disable(logging.WARNING)
    browsers = {who: Client(headers={"host": "localhost"}, raise_request_exception=False) for who in tour["sessions"]}
    for who, session in tour["sessions"].items():
        if session:
            browsers[who].cookies["sessionid"] = session
        elif who != "stranger":
            browsers[who].post("/accounts/login/", {"username": who, "password": "invented"})
    asked = [{"who": each["who"], "address": each["address"]} for each in tour["visits"]]
    return tour | {"visits": [each | _visit(browsers[each["who"]], each["address"]) for each in asked]}


if __name__ == "__main__":
    print(json.dumps(take(json.loads(Path(sys.argv[1]).read_text()))))
