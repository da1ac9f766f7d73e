"""docs/limits.md states the limits that the code has, and they leave room for the largest benchmark."""

import json
import re
from collections import Counter

from django.conf import settings

from benchmarks.make_case import SIZES, make_case
from bookings.forms import LONGEST_REASON
from engine.case_file import parse_case
from engine.model import limits as engine
from engine.solve import default_time_limit
from imports.catalogue import IMPORTERS
from imports.comparing.work_limit import MOST_NAMED
from inventory import limits as inventory
from inventory.models import MAX_BREAK_SECONDS, MAX_BREAKS, MAX_WEEKS, NAME_LENGTH
from offers.forms import LONGEST_LEGAL_TERMS
from planning.cases.loading import LAST_WEEK
from requests_app import limits as requests
from sheets import limits as sheets
from tests.support import ROOT

MB = 1e6
PASTED = re.search(r"MOST_PASTED_CELLS = ([\d_]+)", (ROOT / "static/requests_app/paste.js").read_text())[1]
LIMITS = {
    "A run's time limit, in seconds": engine.LONGEST_TIME_LIMIT,
    "A case or plan file, in MB": engine.MOST_FILE_BYTES / MB,
    "Breaks": engine.MOST_BREAKS,
    "Requests": engine.MOST_REQUESTS,
    "Ads, with make-goods": engine.MOST_ADS,
    "Pairs of competing requests": engine.MOST_CONFLICTS,
    "Ads of one request": engine.MOST_ADS_OF_A_REQUEST,
    "Lengths of one request": engine.MOST_LENGTHS_OF_A_REQUEST,
    "The target of a deal with `lengths`, in units of an average break": engine.MOST_UNITS_OF_A_TARGET,
    "Quarters": engine.MOST_QUARTERS,
    "Steps of a scatter curve": engine.MOST_SCATTER_STEPS,
    "Lengths of all requests × breaks": engine.MOST_ORDERS_BY_BREAKS,
    "Requests × airings": engine.MOST_REQUESTS_BY_AIRINGS,
    "Requests × shows, weeks and the other groups of mixes": engine.MOST_REQUESTS_BY_GOALS,
    "Demographics × breaks": engine.MOST_DEMOGRAPHICS_BY_BREAKS,
    "Breaks × ads that the longest could hold": engine.MOST_BREAKS_BY_ADS,
    "Shows": inventory.MOST_SHOWS,
    "Demographics": inventory.MOST_DEMOGRAPHICS,
    "Weeks, typed": MAX_WEEKS,
    "Weeks, from a case file": LAST_WEEK,
    "Breaks in an airing, typed or imported": MAX_BREAKS,
    "Seconds of a break, typed or imported": MAX_BREAK_SECONDS,
    "Breaks that one edit of a show adds": inventory.MOST_BREAKS_IN_ONE_EDIT,
    "A file, in MB": sheets.MOST_BYTES / MB,
    "Rows": sheets.MOST_ROWS,
    "Columns": sheets.MOST_COLUMNS,
    "Cells": sheets.MOST_CELLS,
    "Breaks and weeks that the rows name, with repeats": MOST_NAMED,
    "A workbook unpacked, in MB": sheets.MOST_UNPACKED_BYTES / MB,
    "Memory to open a workbook, in MB": sheets.MOST_MEMORY_BYTES / MB,
    "Seconds to open a workbook": sheets.LEAST_SECONDS,
    "Further seconds for each MB of it": sheets.SECONDS_PER_MEGABYTE,
    "Seconds of an ad": requests.MOST_SECONDS,
    "A budget or a target audience": requests.MOST_AMOUNT,
    "Competitors that a request names": requests.MOST_COMPETITORS,
    "Cells pasted into a request's goals": int(PASTED),
    "Characters of a name": NAME_LENGTH,
    "Characters of a request's comments": requests.LONGEST_COMMENTS,
    "Characters of a manager's reason": LONGEST_REASON,
    "Characters of the legal terms": LONGEST_LEGAL_TERMS,
    "All the text of one form, in MB": settings.DATA_UPLOAD_MAX_MEMORY_SIZE / MB,
    "Fields of one form": settings.DATA_UPLOAD_MAX_NUMBER_FIELDS,
}


def test_the_manual_states_the_limits_that_the_code_has():
    rows = re.findall(r"^\| (.+) \| ([\d,]+) \|$", (ROOT / "docs/limits.md").read_text(), re.MULTILINE)
    assert {what: int(most.replace(",", "")) for what, most in rows} == LIMITS


def test_each_limit_is_above_tenfold():
    content = make_case("tenfold", full=True)
    case, shape = parse_case(content), SIZES["tenfold"]
    sizes = list(engine.sizes(case))
    assert len(sizes) == 13
    assert [size for size in sizes if size.number >= size.most] == []

    # Its largest spreadsheet has a row for each break and demographic. A cell is taken to need 20 bytes, or 60 as XML.
    rows = sum(len(slot.audience) for slot in case.breaks)
    cells = rows * len(IMPORTERS["audiences"].kind.fields)
    needs = {
        "A run's time limit, in seconds": default_time_limit(case, replanning=False),
        "A case or plan file, in MB": len(json.dumps(content)) / MB,
        "Shows": len({slot.place.show for slot in case.breaks}),
        "Demographics": len(case.breaks[0].audience),
        "Weeks, typed": shape.weeks,
        "Weeks, from a case file": shape.weeks,
        "Breaks in an airing, typed or imported": shape.breaks_per_airing,
        "Seconds of a break, typed or imported": max(slot.seconds for slot in case.breaks),
        "Breaks that one edit of a show adds": max(Counter(slot.place.show for slot in case.breaks).values()),
        "A file, in MB": 20 * cells / MB,
        "Rows": rows,
        "Columns": shape.weekly_shows + shape.weekday_shows + len(IMPORTERS["requests"].kind.fields),
        "Cells": cells,
        "Breaks and weeks that the rows name, with repeats": rows,
        "A workbook unpacked, in MB": 60 * cells / MB,
        "Seconds of an ad": max(max(request.ads) for request in case.requests),
        "A budget or a target audience": max(max(request.budget, request.target) for request in case.requests),
        "Competitors that a request names": max(Counter(sum(case.conflicts, ())).values()),
    }
    assert {what: need for what, need in needs.items() if need >= LIMITS[what]} == {}


def test_the_rate_card_of_the_largest_season_fits_in_a_form():
    fields = inventory.MOST_SHOWS * (MAX_WEEKS + 1)
    assert fields < settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
    assert fields * len("s123456-w53=1%2C250%2C000.50&") < settings.DATA_UPLOAD_MAX_MEMORY_SIZE
