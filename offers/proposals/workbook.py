"""The proposal as an Excel workbook: the flowchart, the spots and the terms.

Totals are numbers, not formulas. A formula has no value until Excel has run it, so mail previews would show none.
"""

import math
import textwrap
from dataclasses import replace

from openpyxl import Workbook
from openpyxl.worksheet.worksheet import Worksheet

from core import formats
from offers.proposals.proposal import Proposal, Totals
from sheets.cells import Value
from sheets.writing import Align, Style, as_bytes, fit_to_pages, money_format, put, set_widths

WHOLE, DAY = "#,##0", "d mmm yyyy"
DARK_FILL, ADS_FILL = "D9D9D9", "D7E3FC"

TITLE = Style(bold=True, size=16)
NOTE = Style(colour="5F6B80")
HEAD = Style(bold=True, colour="FFFFFF", fill="111B33", align="center", ruled=True)
CELL = Style(ruled=True)
TOTAL = Style(bold=True, fill="F2F4F8", ruled=True)

WEEK_ROW, DATE_ROW = 4, 5
WEEKS_ACROSS_A_PAGE = 18
LONGEST_CELL = 2000  # characters; Excel shows no more of a row than 409 points


def proposal_workbook(proposal: Proposal) -> bytes:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.title = "Proposal"
    workbook.properties.creator = "Salesplan"
    money = money_format(formats.money(0, proposal.currency).removesuffix("0"))
    _write_flowchart(workbook.create_sheet("Flowchart"), proposal, money)
    _write_spots(workbook.create_sheet("Spots"), proposal, money)
    _write_terms(workbook.create_sheet("Terms"), proposal, money)
    return as_bytes(workbook)


def _write_flowchart(sheet: Worksheet, proposal: Proposal, money: str) -> None:
    title = f"Proposal for {proposal.subject}"
    put(sheet, 1, 1, title, TITLE)
    put(sheet, 2, 1, f"{proposal.season} · {proposal.demographic} · ads by week · grey weeks are dark", NOTE)
    total_row, total_column = DATE_ROW + len(proposal.shows) + bool(proposal.displaced.ads) + 1, len(proposal.weeks) + 2

    def put_edges(row: int, name: str, totals: Totals, style: Style) -> None:
        put(sheet, row, 1, name, style)
        for offset, number_format in enumerate((WHOLE, WHOLE, money)):
            put(sheet, row, total_column + offset, totals[offset], replace(TOTAL, number_format=number_format))

    put(sheet, WEEK_ROW, 1, "Week", replace(HEAD, align="left"))
    put(sheet, DATE_ROW, 1, "Show", replace(HEAD, align="left"))
    for column, name in enumerate(("Total ads", "Est. audience", "Price"), start=total_column):
        put(sheet, WEEK_ROW, column, None, HEAD)
        put(sheet, DATE_ROW, column, name, replace(HEAD, align="right"))
    for row, show in enumerate(proposal.shows, start=DATE_ROW + 1):
        put_edges(row, show.name, show.totals, CELL)
    if proposal.displaced.ads:
        put(sheet, total_row - 1, 1, proposal.displaced_label, CELL)
        put(sheet, total_row - 1, total_column + 2, proposal.displaced.price, replace(TOTAL, number_format=money))
    put_edges(total_row, "Total", proposal.totals, TOTAL)
    for column, week in enumerate(proposal.weeks, start=2):
        shade = DARK_FILL if week.is_dark else None
        head = replace(HEAD, fill=shade, colour=NOTE.colour) if shade else HEAD
        put(sheet, WEEK_ROW, column, week.number, head)
        put(sheet, DATE_ROW, column, week.monday, replace(head, number_format="d mmm", bold=False, size=9))
        for row, show in enumerate(proposal.shows, start=DATE_ROW + 1):
            ads = show.ads_by_week[week.number]
            put(sheet, row, column, ads or None, replace(CELL, align="center", fill=ADS_FILL if ads else shade))
        put(sheet, total_row, column, week.ads, replace(TOTAL, align="center", fill=shade or TOTAL.fill))

    names = _names_width(proposal)
    set_widths(sheet, [names, *[6.5] * len(proposal.weeks), 10, *_figure_widths(proposal)])
    sheet.row_dimensions[1].height = 26
    sheet.freeze_panes = f"B{DATE_ROW + 1}"
    # On paper the title is a page header, or the repeated first column would cut it short.
    sheet.print_area = f"A{WEEK_ROW}:{sheet.cell(total_row, total_column + 2).coordinate}"
    sheet.print_title_cols, sheet.print_title_rows = "A:A", f"{WEEK_ROW}:{DATE_ROW}"
    across = max(math.ceil(len(proposal.weeks) / WEEKS_ACROSS_A_PAGE), 1)
    fit_to_pages(sheet, landscape=True, across=across, header=title)


def _write_spots(sheet: Worksheet, proposal: Proposal, money: str) -> None:
    audience, price = _figure_widths(proposal)
    columns: list[tuple[str, str, Align, int]] = [
        ("Date", f"ddd {DAY}", "left", 17),
        ("Show starts", "hh:mm", "left", 14),
        ("Week", "0", "left", 9),
        ("Show", "General", "left", _names_width(proposal)),
        ("Break", "0", "center", 11),
        ("Seconds", "0", "center", 13),
        ("Est. audience", WHOLE, "right", audience),
        ("Price", money, "right", price),
    ]
    if any(spot.make_good for spot in proposal.spots):
        columns.append(("Note", "General", "left", 12))
    seconds = sum(spot.seconds for spot in proposal.spots)
    totals = ("Total", None, None, None, None, seconds, proposal.totals.audience, proposal.totals.price, None)
    rows: list[tuple[Value, ...]] = [(*spot[:-1], "Make-good" if spot.make_good else None) for spot in proposal.spots]
    if proposal.displaced.ads:
        rows.append((None, None, None, proposal.displaced_label, None, None, None, proposal.displaced.price, None))
    for index, (name, number_format, align, _) in enumerate(columns):
        put(sheet, 1, index + 1, name, replace(HEAD, align="left" if align == "left" else "center"))
        style = replace(CELL, number_format=number_format, align=align)
        for row, values in enumerate(rows, start=2):
            put(sheet, row, index + 1, values[index], style)
        # A blank row keeps the total out of the way of sorting and filtering.
        put(sheet, len(rows) + 3, index + 1, totals[index], replace(style, bold=True, fill=TOTAL.fill))
    set_widths(sheet, [width for *_, width in columns])
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{sheet.cell(len(rows) + 1, len(columns)).coordinate}"
    sheet.print_title_rows = "1:1"
    fit_to_pages(sheet, landscape=False)


def _write_terms(sheet: Worksheet, proposal: Proposal, money: str) -> None:
    lines: list[tuple[str, Value, str]] = [
        ("Client", proposal.client, "General"),
        ("Product", proposal.product, "General"),
        ("Agency", proposal.agency, "General"),
        ("Contact", proposal.contact, "General"),
        ("Salesperson", proposal.salesperson, "General"),
        ("Reference", proposal.reference, "General"),
        ("Date", proposal.issued, DAY),
        *([("Booked on", proposal.booked_on, DAY)] if proposal.booked_on else []),
        ("Season", proposal.season, "General"),
        ("First ad", proposal.first_day, DAY),
        ("Last ad", proposal.last_day, DAY),
        ("Ads", proposal.totals.ads, WHOLE),
        ("Lengths", proposal.lengths, "General"),
        ("Demographic", proposal.demographic, "General"),
        ("Guaranteed audience", "No guarantee" if proposal.guarantee is None else proposal.guarantee, WHOLE),
        ("Estimated audience", proposal.totals.audience, WHOLE),
        ("Price", proposal.totals.price, money),
        ("CPM", proposal.cpm, money),
    ]
    put(sheet, 1, 1, "Proposal", TITLE)
    sheet.row_dimensions[1].height = 26
    label, row = Style(bold=True, wrap=True), 3
    for name, value, number_format in lines:
        if value not in (None, ""):
            put(sheet, row, 1, name, label)
            put(sheet, row, 2, value, Style(number_format=number_format, align="left", wrap=True))
            row += 1
    for name, paragraphs in (
        ("Options", proposal.options or ["None."]),
        ("Legal terms", proposal.legal_terms.splitlines()),
    ):
        row += 1
        put(sheet, row, 1, name, label)
        for paragraph in paragraphs:
            for part in textwrap.wrap(paragraph, LONGEST_CELL) or [""]:
                put(sheet, row, 2, part, Style(wrap=True))
                row += 1
    set_widths(sheet, [22, 90])
    fit_to_pages(sheet, landscape=False)


def _figure_widths(proposal: Proposal) -> list[int]:
    """For the audience and the price: wide enough that their totals do not turn into ####."""
    totals = formats.number(proposal.totals.audience), formats.money_exact(proposal.totals.price, proposal.currency)
    return [max(len(total), 14) + 3 for total in totals]


def _names_width(proposal: Proposal) -> int:
    texts = [
        proposal.displaced_label if proposal.displaced.ads else "Show name",
        *(show.name for show in proposal.shows),
    ]
    return min(max(map(len, texts)) + 2, 50)
