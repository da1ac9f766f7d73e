import io
from datetime import date

import openpyxl
import pytest

from imports.client_workbook import client_workbook
from requests_app.figure_one import SHOW_ADS, WEEK_PERCENTS
from sheets.errors import SheetError
from tests.imports.files import compare, counts, edited, errors, save
from tests.requests_app.entering import enter_request
from tests.sheets.files import xlsx


def find(sheet, value):
    return next(cell for row in sheet.iter_rows() for cell in row if cell.value == value)


def filled(season, answers, number_format=None):
    """Keys are labels, weeks and shows."""
    shows = {show.name for show in season.shows.all()}

    def fill(sheet):
        for label, value in answers.items():
            cell = find(sheet, label).offset(column=5 if label in shows else 2)
            cell.value = value
            if number_format and isinstance(label, int):
                cell.number_format = number_format

    return edited(client_workbook(season), fill)


def test_the_blank_form_has_weeks_and_shows_but_no_figures(season):
    values = {cell for row in openpyxl.load_workbook(io.BytesIO(client_workbook(season))).active.values for cell in row}
    assert {"News", "Drama", "Mon–Fri 18:00"} < values
    assert {value for value in values if isinstance(value, int | float)} == {1, 2, 3, 4}
    assert date(2027, 9, 27) in {value.date() for value in values if isinstance(value, date)}


@pytest.mark.parametrize(
    ("amounts", "number_format"),
    [((25, 75), None), ((0.25, 0.75), "0%"), ((0.25, 0.75), None), (("25 %", "75,0%"), None), ((25, 75), "0%")],
)
def test_a_filled_form_becomes_a_draft(season, sales, amounts, number_format):
    terms = {"Client": "Fizz", "Demographic": "Adults 18 to 49", "Budget (USD)": 9000, "First day": date(2027, 9, 7)}
    file = filled(season, terms | {1: amounts[0], 2: "x", 4: amounts[1], "Drama": 3, "Film": "X"}, number_format)
    assert counts(save("client", season, file, user=sales)) == (1, 0, 0)
    draft, shows = season.requests.get(), {show.name: show.pk for show in season.shows.all()}
    assert (draft.status, draft.owner, str(draft.demographic), draft.budget) == ("draft", sales, "A18-49", 9000)
    assert (draft.week_goals, draft.terms.hiatus_weeks(season), draft.starts_on) == (
        {"1": 25, "4": 75},
        [2],
        date(2027, 9, 7),
    )
    assert (draft.show_goals, draft.barred_shows) == ({str(shows["Drama"]): 3}, [shows["Film"]])
    assert counts(save("client", season, file, user=sales)) == (0, 0, 1)


def test_figure_one_as_the_paper_lays_it_out_with_rows_moved(make_season, sales):
    season = make_season(weeks=52, shows=14)
    weeks = [[cell for week in range(row, 53, 13) for cell in (week, WEEK_PERCENTS.get(week))] for row in range(1, 14)]
    shows = [[cell for show in range(row, 15, 4) for cell in (show, SHOW_ADS.get(show))] for row in range(1, 5)]
    rows = [
        ["Prime Time Plan Request"],
        ["Product", "Soup", None, None, "Phone"],
        ["Show", "Number"] * 4,
        *shows,
        ["Client:", "Figure One Foods", None, None, "Contact"],
        ["Date Range", "6 Sep 2027 – 3 Sep 2028"],
        ["Week", "%"] * 4,
        *weeks[5:],
        [],
        *weeks[:5],
        ["Comments:"],
        ["Ring first"],
    ]
    save("client", season, xlsx(Cover=[["Hello"]], Form=[[None, *row] for row in rows]), user=sales)
    draft, names = season.requests.get(), {str(show.pk): show.name for show in season.shows.all()}
    assert (draft.title, draft.phone, draft.comments) == ("Figure One Foods · Soup", "", "Ring first")
    assert draft.ends_on == date(2028, 9, 3)
    assert draft.week_goals == {str(week): percent for week, percent in WEEK_PERCENTS.items()}
    assert {names[pk]: ads for pk, ads in draft.show_goals.items()} == {f"Show {n}": ads for n, ads in SHOW_ADS.items()}


def test_faulty_terms_are_located_and_kept_in_the_comments(season, sales):
    file = filled(season, {"Client": "Fizz", "Budget (USD)": "plenty", "Email": "nobody", 1: "lots", 2: 50})
    found = errors(compare("client", season, file, user=sales))
    assert [text.partition(" is ")[0] for text in found] == [
        'Row 7, column "I (Email)": "nobody"',
        'Row 9, column "C (Budget (USD))": "plenty"',
        'Row 17, column "C": "lots"',
    ]
    save("client", season, file, user=sales, skip=True)
    draft = season.requests.get()
    assert draft.week_goals == {"2": 50}
    assert [line.rpartition(": ")[2] for line in draft.comments.splitlines()] == ["nobody", "plenty", "lots"]


def test_an_answer_may_be_a_word_that_is_also_a_label(season, sales):
    save("client", season, filled(season, {"Client": "Target", "Product": "Mail", "Target (viewers)": 900}), user=sales)
    draft = season.requests.get()
    assert (draft.title, draft.target) == ("Target · Mail", 900)


def test_a_submitted_request_is_never_changed(season, sales):
    terms = {"Client": "Fizz", "Demographic": "A18-49", "Target (viewers)": 5000}
    save("client", season, filled(season, terms), user=sales)
    enter_request(season, sales, {"ad_count": 4}, instance=season.requests.get())
    assert counts(save("client", season, filled(season, terms), user=sales)) == (0, 0, 1)
    save("client", season, filled(season, terms | {"Target (viewers)": 7000}), user=sales)
    assert list(season.requests.values_list("status", "target")) == [("submitted", 5000), ("draft", 7000)]


def test_a_blank_form_and_another_file_are_refused(season, sales):
    assert "has no value" in errors(compare("client", season, client_workbook(season), user=sales))[0]
    with pytest.raises(SheetError, match="not a client's request form"):
        compare("client", season, "Show,Price\nNews,5\n", user=sales)
