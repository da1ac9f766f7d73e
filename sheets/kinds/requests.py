"""Requests: one row each, with every term of the request form. A grid is a list in one cell."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from sheets import columns, numbers, times, weeks
from sheets.cells import Cell, is_unknown, lines_of, name_key, text_of
from sheets.fields import Column, ColumnReader, Field, Kind, Understood
from sheets.kinds.common import DEMOGRAPHIC, FIRST_DAY, LAST_DAY

QUARTERS = range(1, 5)
LONGEST_LIST = 20_000


def _one_of(meanings: Mapping[str, str]) -> ColumnReader:
    """`meanings` has each value's other spellings, between commas."""
    values = {word.strip(): value for value, words in meanings.items() for word in [value, *words.split(",")]}

    def parse(cell: Cell) -> str:
        if (word := name_key(text_of(cell))) not in values:
            raise ValueError(f"is not {' or '.join(meanings)}")
        return values[word]

    return columns.each(parse)


def _text(tidy: Callable[[Cell], str]) -> ColumnReader:
    """As it stands, so that "Zero" and "ZERO" stay two products."""

    def convert(cell: Cell) -> str:
        if len(text := tidy(cell)) > LONGEST_LIST:
            raise ValueError(f"is longer than {LONGEST_LIST:,} characters")
        return text

    return lambda column: Understood(convert)


def _targets(column: Column) -> Understood:
    """A whole deal's audience, which is far larger than any one broadcast's."""
    header, stated = numbers.split_unit(column.header)
    scale = column.choices.scale or stated or 1
    if scale == 1 and "(viewers)" not in header.lower():
        columns.measured_audiences(column)  # for its question, if the figures look like millions
    if scale != 1 and scale in numbers.SCALE_NAMES:
        header = f"{header} ({numbers.SCALE_NAMES[int(scale)]})"
    amounts = columns.money(replace(column, header=header))
    if scale in numbers.SCALE_NAMES:
        return amounts
    return Understood(lambda cell: (value := amounts.convert(cell)) and value * scale, f"times {scale:g}")


def _service_level(column: Column) -> Understood:
    """In percent. No level is below 50%, so 0.95 can only be 95%."""
    percents = columns.plain_numbers(100)(column).convert

    def convert(cell: Cell) -> float | None:
        level = percents(cell)
        return round(100 * level, 10) if level and level < 1 and "%" not in text_of(cell) else level

    return Understood(convert)


def _lists(column: Column) -> Understood:
    text = _text(lines_of)(column).convert
    return Understood(lambda cell: None if is_unknown(cell) else text(cell))


def _lengths(column: Column) -> Understood:
    """One length may be written as 30.0, or as a time such as ":30", which would pass for a pair."""
    listed = _lists(column).convert

    def convert(cell: Cell) -> str | None:
        is_time = re.fullmatch(r"\d+\.0+|0*:\d\d|0?\d:\d\d:\d\d", text_of(cell))
        return str(times.read_seconds(cell)) if is_time else listed(cell)

    return Understood(convert)


_WORDS = _text(text_of)
_YES_OR_NO = _one_of({"yes": "y, true, x, 1, ja, oui, si, evet", "no": "n, false, 0, nee, nein, non, hayır"})

REQUESTS = Kind(
    "requests",
    "Requests",
    (
        Field("number", "Number", _WORDS, "request, request number, request no, request id, id, code"),
        Field(
            "status",
            "Status",
            _one_of({"draft": "drafted", "submitted": "submit", "withdrawn": "withdraw", "returned": "sent back"}),
        ),
        Field("salesperson", "Salesperson", _WORDS, "owner, sales rep, account executive, seller"),
        Field("client", "Client", _WORDS, "advertiser, customer, client name, advertiser name, account", required=True),
        Field("product", "Product", _WORDS, "brand, campaign, product name"),
        Field("agency", "Agency", _WORDS, "media agency, agency name"),
        Field("date", "Date", columns.calendar_dates, "request date, requested on, received"),
        Field("contact", "Contact", _WORDS, "contact name, buyer"),
        Field("phone", "Phone", _WORDS, "telephone, tel, phone number"),
        Field("email", "Email", _WORDS, "mail, email address"),
        Field("category", "Product category", _WORDS, "sector, industry"),
        Field("competitors", "Competitors", _lists, "competitor, rivals"),
        replace(DEMOGRAPHIC, heads_columns=None),
        replace(FIRST_DAY, synonyms=f"{FIRST_DAY.synonyms}, start, starts"),
        replace(LAST_DAY, synonyms=f"{LAST_DAY.synonyms}, end, ends"),
        Field("budget", "Budget", columns.money, "spend, total budget, net budget, investment"),
        Field("cpm", "CPM", columns.money, "cost per thousand, cpt"),
        Field("target", "Target audience (viewers)", _targets, "guarantee, impressions, audience, viewers, imps"),
        Field("service_level", "Service level (%)", _service_level, "service level %, confidence, probability, chance"),
        Field("no_guarantee", "No guarantee", _YES_OR_NO),
        Field("ads", "Number of ads", columns.whole_numbers(0, 100_000), "spots, number of spots, ad count, total ads"),
        Field(
            "lengths",
            "Lengths",
            _lengths,
            "length, len, dur, ad length, ad lengths, spot length, length mix, seconds, duration",
        ),
        Field("week_goals", "Week goals", _lists, "weekly goals, weekly distribution, ads by week"),
        Field(
            "week_basis",
            "Weeks weighted by",
            _one_of({"ads": "spots, units", "audience": "viewers, impressions", "spend": "budget, money"}),
            "weighted by",
        ),
        Field("blank_weeks_open", "Keep blank weeks open", _YES_OR_NO, "keep the blank weeks open"),
        Field("weeks", "Weeks on air", columns.each(weeks.weeks_text), "flight weeks, open weeks"),
        Field("hiatus", "Hiatus weeks", columns.each(weeks.weeks_text), "dark weeks"),
        Field("show_goals", "Show goals", _lists, "shows, ads by show, show distribution, programme goals"),
        Field("barred", "Barred shows", _lists, "excluded shows, exclusions, do not air"),
        Field("dayparts", "Dayparts", _lists, "daypart"),
        Field("max_per_airing", "Most ads in one airing", columns.whole_numbers(1, 100_000), "max per episode"),
        *(Field(f"q{quarter}_option", f"Q{quarter} option", _lists) for quarter in QUARTERS),
        Field("conflicts", "Never with requests", _lists),
        Field("penalties", "Own penalty rates", _lists),
        Field("comments", "Comments", columns.notes, "comment, notes, note, remarks"),
    ),
    qualifiers="currency",
)
