"""Weeks, days, times and lengths as schedules write them."""

from datetime import date

import pytest

from sheets.books import open_book
from sheets.fields import Choices
from sheets.kinds import KINDS
from sheets.reading import read_book
from sheets.weeks import weeks_text
from tests.sheets.files import read

SEASON = (date(2026, 9, 28), date(2027, 9, 26))
WEEKDAYS = "Mon, Tue, Wed, Thu, Fri"


def schedule(season=None, choices=None, **columns):
    columns = {"Days": ["Mon"] * len(next(iter(columns.values())))} | columns
    rows = [["Show", *columns], *(["News", *row] for row in zip(*columns.values(), strict=True))]
    book = open_book("\n".join(map("\t".join, rows)).encode(), "file")
    return read_book(book, KINDS["schedule"], Choices(**choices or {}), season)


def shown(reading, name):
    assert (reading.questions, reading.errors) == ([], [])
    return [str(value)[:5] if name == "time" else str(value) for value in reading.values[name]]


@pytest.mark.parametrize(
    ("written", "right"),
    [
        (["1/4", "1/18"], ["2027-01-04", "2027-01-18"]),
        (["3/8", "4/12"], ["2027-03-08", "2027-04-12"]),
        (["8/3", "12/4"], ["2027-03-08", "2027-04-12"]),
        (["Oct 5", "4-Jan", "w/c 11 Jan", "18.1."], ["2026-10-05", "2027-01-04", "2027-01-11", "2027-01-18"]),
        (["01/04/27 - 01/10/27", "1/4-1/17", "3, 5"], ["2027-01-04", "15–16", "3, 5"]),
        (["1/3/5", "14/15"], ["1, 3, 5", "14, 15"]),
    ],
)
def test_a_week_given_by_dates_takes_its_year_and_order_from_the_season(written, right):
    assert shown(schedule(SEASON, Weeks=written), "weeks") == right


def test_without_a_season_such_a_week_is_still_a_date():
    assert shown(schedule(Weeks=["1/4", "1/18"]), "weeks") == ["4 Jan", "18 Jan"]
    assert shown(schedule(Weeks=["01/04/27 - 01/17/27"]), "weeks") == ["2027-01-04 to 2027-01-17"]
    assert shown(schedule(SEASON, Weeks=["2027-01-04 to 2027-01-17"]), "weeks") == ["15–16"]
    (question,) = schedule(Weeks=["3/8", "4/12"]).questions
    assert 'first in "3/8",' in question.text


def test_a_week_may_be_given_by_its_last_day():
    assert shown(schedule(**{"Week ending": ["2027-01-10"]}), "weeks") == ["2027-01-04"]


@pytest.mark.parametrize(("written", "words"), [("1/13", "not a Monday"), ("1/4 - 1/13", "from a Monday to a Sunday")])
def test_dates_that_are_no_week_are_errors(written, words):
    assert words in str(*schedule(SEASON, Weeks=[written]).errors)


def test_a_list_of_weeks_takes_no_dates():
    with pytest.raises(ValueError, match="looks like a date"):
        weeks_text("1/4 - 1/10")


@pytest.mark.parametrize(
    ("written", "right"),
    [
        (["MTWTF", "MTWRF", "-MTWTF-", "1111100", "M-F", "12345", "12345--", "YYYYYNN", "LMXJV"], [WEEKDAYS] * 9),
        (["S-D", "L-D", "Di"], ["Sat, Sun", f"{WEEKDAYS}, Sat, Sun", "Tue"]),
        (["Lu", "Ma", "Di"], ["Mon", "Tue", "Sun"]),
        (["Ma", "Wo", "Do"], ["Mon", "Wed", "Thu"]),
        (["L", "M", "X", "S"], ["Mon", "Tue", "Wed", "Sat"]),
        (["M", "R", "TR", "SS", "SaSu"], ["Mon", "Thu", "Tue, Thu", "Sat, Sun", "Sat, Sun"]),
        (["SM-----", "------S"], ["Mon, Sun", "Sat"]),
        (["M------", "------S"], ["Mon", "Sun"]),
    ],
)
def test_day_codes_are_read_by_their_column(written, right):
    assert shown(schedule(Days=written), "days") == right


@pytest.mark.parametrize("written", ["S", "T", "M-S", "Do", "0000000", "12"])
def test_a_day_that_could_be_two_is_an_error(written):
    assert [error.value for error in schedule(Days=["Mon-Fri", written]).errors] == [written]


@pytest.mark.parametrize(
    ("written", "right"),
    [
        (["070000", "183000", "253000"], ["07:00", "18:30", "01:30"]),
        (["70000", "183000", "3000"], ["07:00", "18:30", "00:30"]),
        (["12n", "noon", "12m", "midnight", "12n-1p"], ["12:00", "12:00", "00:00", "00:00", "12:00"]),
        (["8:00", "18:30"], ["08:00", "18:30"]),
        (["08:00", "10:00"], ["08:00", "10:00"]),
    ],
)
def test_times(written, right):
    assert shown(schedule(Time=written), "time") == right


def test_times_without_am_or_pm_are_asked_about_or_follow_the_daypart():
    written = ["8:00", "10:00", "12:30"]
    assert [each.choice for each in schedule(Time=written).questions] == ["clock"]
    assert shown(schedule(choices={"clock": "pm"}, Time=written), "time") == ["20:00", "22:00", "12:30"]
    assert shown(schedule(choices={"clock": "24"}, Time=written), "time") == ["08:00", "10:00", "12:30"]
    by_daypart = schedule(Time=written, Daypart=["Prime time", "Daytime", "Late night"])
    assert shown(by_daypart, "time") == ["20:00", "10:00", "00:30"]
    assert schedule(Time=["8:00"], Daypart=["Sports"]).questions


def test_a_requests_one_length():
    content = "Client,Len\nA,:15\nB,00:30:00\nC,30.0\nD,30:12"
    assert read(content, KINDS["requests"]).values["lengths"] == ["15", "30", "30", "30:12"]


def test_lengths_that_excel_took_for_hours_and_minutes():
    written = ["01:00:00", "00:30:00", "2:00:00 AM", "12:45:00 AM", "00:02:00", "1:30"]
    assert schedule(Seconds=written).values["seconds"] == [60, 30, 120, 45, 120, 90]
