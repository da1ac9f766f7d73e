"""Layouts of ratings services and episode guides, where a misreading would go unseen. All the data is invented."""

import pytest

from sheets.kinds import KINDS
from tests.sheets.files import ratings, read

DAY = "2025-01-14"
ONE, TWO = f"News,{DAY},520", f"News,{DAY},520,830"


@pytest.mark.parametrize(
    ("headers", "first", "second"),
    [
        ("No.,Title", '1,"""Pilot"""', '2,"""Home"""'),
        ("Episode,Episode title", "1,Pilot", "2,Home"),
        ("Episode number,Name", "1,Pilot", "2,Home"),
        ("Series,Title", "1,Pilot", "2,Home"),
    ],
)
def test_episodes_are_one_show(headers, first, second):
    summary = ",".join(["They meet."] * 4)
    content = f"{headers},Air date,Viewers (m)\n{first},{DAY},1.5\n{summary}\n{second},2025-01-21,2\n"
    assert [row[0] for row in ratings(content, name="Harbour.csv")] == ["Harbour", "Harbour"]


@pytest.mark.parametrize(("headers", "rest"), [("Episode", "Pilot"), ("Episode,Channel", "1,One")])
def test_shows_with_episodes_stay_shows(headers, rest):
    content = f"Title,Date,Viewers,{headers}\nNews,{DAY},5000,{rest}\nQuiz,{DAY},6000,{rest}\n"
    assert [row[0] for row in ratings(content)] == ["News", "Quiz"]


@pytest.mark.parametrize(
    ("content", "demographic"),
    [
        (f"Show,Date,Adults 18-49 viewers (000)\n{ONE}", "A18-49"),
        (f"Demographic: Women 25-54\nShow,Date,Viewers (000)\n{ONE}", "W25-54"),
        (f"Show,Date,000s,Audience\n{ONE},Men 18+", "M18+"),
        (f"Ratings for Jan 12-18\nShow,Date,Viewers 24-25 (000)\n{ONE}", "All viewers"),
        (f"Show,Date,Viewers\n{ONE}\nAll figures in thousands", "All viewers"),
    ],
)
def test_the_demographic_and_unit_are_found_around_the_table(content, demographic):
    assert ratings(content) == [("News", DAY, demographic, 520_000)]


@pytest.mark.parametrize(
    "content",
    [
        f"Show,Date,P18-49 AA (000),P25-54 AA (000)\n{TWO}",
        f",,Viewers (000),,Rating,\nShow,Date,A18-49,A25-54,A18-49,A25-54\n{TWO},0.4,0.7",
        f"Show,Date,Viewers (000),,Rating,\n,,A18-49,A25-54,A18-49,A25-54\n{TWO},0.4,0.7",
        f"Adults 18-49\nShow,Date,Viewers (000)\n{ONE}\n\nAdults 25-54\nShow,Date,Viewers (000)\nNews,{DAY},830",
    ],
)
def test_several_demographics_stay_apart(content):
    assert [row[2:] for row in ratings(content)] == [("A18-49", 520_000), ("A25-54", 830_000)]


def test_a_given_demographic_picks_its_column():
    content = f"Show,Date,Viewers (000),A18-49 (000)\n{TWO}"
    assert ratings(content, fixed={"demographic": "P18-49"}) == [("News", DAY, "A18-49", 830_000)]


@pytest.mark.parametrize(
    ("kind", "content", "choice"),
    [
        ("ratings", f"Date,Episode,Rating,Share\n{DAY},1,3,8", "mapping"),
        ("ratings", f"Show,Date,Audience rating,Peak audience\n{TWO}", "mapping"),
        ("ratings", f"Show,Date,A18-49,A18-49\n{TWO}", "mapping"),
        ("ratings", f"Show,Date,Impressions (00)\n{ONE}", "scale"),
        ("rates", "Show,Cost per thousand\nNews,20", "mapping"),
    ],
)
def test_other_measures_are_asked_about(kind, content, choice):
    assert {question.choice for question in read(content, KINDS[kind]).questions} == {choice}


@pytest.mark.parametrize(
    ("kind", "content", "words"),
    [
        ("ratings", f"Show,Date,Viewers (000)\n{ONE}\nShow,Date,Viewers (m)\nQuiz,{DAY},2", "second table"),
        ("ratings", f"Show,Date,Viewers (m)\n{ONE}\nQuiz,{DAY},1.2\nFilm,{DAY},1.4", "another unit"),
        ("ratings", "Show,Date,Viewers\nNews,Jan 14-15,5000", "not a date"),
        ("ratings", "Show,Date,Viewers\nNews,2025-W03-2,5000", "not a date"),
        ("rates", "Show,Price per 60 s\nNews,900", "another length"),
        ("audiences", "Show,Demo,Audience,SD\nNews,A18-49,90000,0.12", "write 12%"),
    ],
)
def test_what_would_be_misread_is_an_error(kind, content, words):
    (error,) = read(content, KINDS[kind]).errors
    assert words in str(error)


def test_small_audiences_without_a_unit_get_a_notice():
    assert any("520 viewers, not thousands" in notice for notice in read(f"Show,Date,Viewers\n{ONE}").notices)


def test_a_deviation_has_the_unit_of_its_audience():
    reading = read("Show,Demo,Audience (000),SD\nNews,A18-49,1200,100", KINDS["audiences"])
    assert reading.values["deviation"] == [100_000]


def test_a_weekday_tells_the_order_of_a_date():
    assert ratings("Show,Date,Viewers\nNews,Wed 08/01/2025,5000")[0][1] == "2025-01-08"


def test_days_and_times_as_listings_print_them():
    values = read("Show,Days,Time\nA,MWF,9/8c\nB,TTh,8:00 PM ET\nC,Sat,20:15 Uhr\n```", KINDS["schedule"]).values
    assert values["days"] == ["Mon, Wed, Fri", "Tue, Thu", "Sat"]
    assert [f"{each:%H:%M}" for each in values["time"]] == ["21:00", "20:00", "20:15"]


def test_japanese_titles_are_not_taken_for_latin_ones():
    assert ratings(f"Show,Date,Viewers\nニュースステージ,{DAY},5000".encode("cp932"))[0][0] == "ニュースステージ"


def test_a_price_for_another_length_is_not_taken_for_that_of_30_seconds():
    reading = read("Show,Length,Rate\nNews,:30,900\nFilm,15,600\n", KINDS["rates"])
    assert (reading.values["price"], [error[:3] for error in reading.errors]) == ([900], [(3, "Length", "15")])
