from datetime import time

import pytest

from inventory.models import Break
from sheets.weekdays import read_days
from sheets.weeks import weeks_text
from tests.imports.files import breaks, compare, counts, errors, save


@pytest.fixture
def empty(make_season):
    return make_season("Empty")


def lengths(season):
    return {place: each.seconds for place, each in breaks(season).items()}


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("M–F", (1, 2, 3, 4, 5)),
        ("Tuesdays & Thurs.", (2, 4)),
        ("Sat-Mon", (1, 6, 7)),
        ("weekend", (6, 7)),
        ("M-W-F--", (1, 3, 5)),
        ("1,3", (1, 3)),
        ("Mittwoch", (3,)),
    ],
)
def test_days_as_people_spell_them(text, days):
    assert read_days(text) == days


def test_days_and_weeks_that_could_be_anything_are_refused():
    assert weeks_text("Wk 1 to 13; 18 and q4") == "1–13, 18, Q4"
    for read, text in ((read_days, "T"), (read_days, "8"), (weeks_text, "spring"), (weeks_text, 1.5)):
        with pytest.raises(ValueError, match="is not a"):
            read(text)


@pytest.mark.parametrize(
    "file",
    [
        "Programme;Start;Days;Weeks;Breaks;Break length\nQuiz;8pm;Tue;1-2;2;1:30\n",
        "Title,Time,Day,Start date,End date,Pods,Break length (min)\nQuiz,20:00,Tue,1 Jan 2027,14 Sep 2027,2,1.5\n",
        "Show,Air date,Number of breaks,Seconds\nQuiz,7 Sep 2027,2,90\nQuiz,14 Sep 2027,2,90\n",
        "Show,Week,Day,Break,Seconds\nQuiz,1,2,1,90\nQuiz,1,2,2,90\nquiz,2,2,2,90\nQuiz,2,2,1,90\n",
        "Show,W/C,Day,Breaks,Seconds\nQuiz,2027-09-06,Tue,2,90\nQuiz,2027-09-13,Tue,2,90\n",
        "Show,Date,Time,Seconds\n" + "".join(f"Quiz,2027-09-{d},20:{m},90\n" for d in ("07", "14") for m in ("00", 30)),
    ],
)
def test_a_row_per_show_airing_or_break_gives_the_same_season(empty, file):
    added, *_ = counts(save("schedule", empty, file))
    assert lengths(empty) == {("Quiz", week, 2, number): 90 for week in (1, 2) for number in (1, 2)}
    show = empty.shows.get()
    assert (show.start_time, show.days, show.weeks, show.breaks_per_airing) == (time(20), [2], [1, 2], 2)
    assert counts(save("schedule", empty, file)) == (0, 0, added)


def test_two_airings_in_a_day_stay_two(empty):
    header, early, late = "Show,Time,Days,Breaks\n", "News,18:00,Mon,2\n", "News,23:00,Mon,1\n"
    save("schedule", empty, header + early + late)
    assert [(show.name, show.daypart) for show in empty.shows.all()] == [
        ("News", "early_fringe"),
        ("News (23:00)", "late"),
    ]
    assert len(breaks(empty)) == 12
    assert counts(save("schedule", empty, header + late + early)) == (0, 0, 2)
    assert "at that time, in row 2" in errors(compare("schedule", empty, header + early + early))[0]


def test_a_correction_keeps_the_breaks_and_their_figures(season):
    kept = set(Break.objects.filter(airing__show__name="Drama", number__lte=2).values_list("pk", flat=True))
    result = save("schedule", season, "Show,Days,Breaks,Seconds\nDRAMA,Tue,2,150\nDrama,Wed,1,60\n")
    assert (counts(result), result.removed) == ((1, 1, 0), 4)
    now = breaks(season)
    assert kept < set(Break.objects.values_list("pk", flat=True))
    assert (now["Drama", 1, 2, 1].seconds, now["Drama", 1, 3, 1].seconds) == (150, 60)
    assert (now["Drama", 1, 3, 1].price, now["Drama", 1, 3, 1].audience["A18-49"]) == (1200, (2000, 200))


def test_breaks_that_are_not_listed_stay_unless_asked(season):
    file = "Show,Days,Weeks\nDrama,Tue,1-2\n"
    assert save("schedule", season, file).unlisted == 6
    assert save("schedule", season, file + "Drama,Someday,3\n", remove_missing=True, skip=True).removed == 0
    assert season.shows.get(name="Drama").airings.count() == 4
    assert save("schedule", season, file, remove_missing=True).removed == 6
    drama = season.shows.get(name="Drama")
    assert (drama.weeks, drama.airings.count(), season.shows.count()) == ([1, 2], 2, 3)


def test_errors_name_the_row_column_and_value(season):
    Break.objects.filter(airing__show__name="Drama", airing__week=1).update(aired=True)
    file = "Show,Day,Wk,Secs,Daypart\nDrama,Tue,1,60,\nFilm,Sat,9,,\n"
    file += "Quiz,,1,,\nQuiz,Mon,1,,Brunch\nQuiz,Mon,2027-01-13,,\n"
    found = errors(compare("schedule", season, file))
    assert found[:2] == [
        'Row 2, column "Secs": "60" would change week 1, Tue break 1, which has aired.',
        'Row 3, column "Wk": "9" does not fit the season, which has weeks 1 to 4.',
    ]
    assert [text.partition(":")[0] for text in found[2:]] == [
        'Row 4, column "Day"',
        'Row 5, column "Daypart"',
        'Row 6, column "Wk"',
    ]


def slots(season):
    return {show.name: (show.schedule_label, show.daypart) for show in season.shows.all()}


EARLY, LATE = "News,18:30,Mon-Fri\n", 'News,23:00,"Sat, Sun"\n'


@pytest.mark.parametrize("files", [[EARLY + LATE], [EARLY, EARLY + LATE], [EARLY, LATE + EARLY], [EARLY, LATE]])
def test_each_day_keeps_its_time_and_daypart(empty, files):
    for rows in files:
        save("schedule", empty, "Show,Time,Days\n" + rows)
    assert slots(empty) == {"News": ("Mon–Fri 18:30", "early_fringe"), "News (23:00)": ("Sat, Sun 23:00", "late")}
    assert not save("schedule", empty, "Show,Time,Days\n" + LATE + EARLY).changes_anything


def test_a_show_can_still_be_moved(empty):
    save("schedule", empty, "Show,Time,Days\n" + EARLY)
    save("schedule", empty, "Show,Time,Days\nNews,18:00,Mon-Fri\n")
    assert slots(empty) == {"News": ("Mon–Fri 18:00", "early_fringe")}
    save("schedule", empty, "Show,Time,Days\nNews,23:00,Sat\n", remove_missing=True)
    assert slots(empty) == {"News": ("Sat 23:00", "late")}


def test_times_that_wander_in_a_log_are_one_show(empty):
    file = "Date\tStartTime\tTitle\n20270906\t183000\tNews\n20270907\t183410\tNews\n20270911\t253000\tNews\n"
    save("schedule", empty, file)
    assert slots(empty) == {"News": ("Mon, Tue 18:30", "early_fringe"), "News (01:30)": ("Sat 01:30", "late")}
    assert not save("schedule", empty, file).changes_anything


def test_each_time_of_a_title_has_its_own_price(empty):
    file = "Program,Days,Start time,Rate\nCourt,Mon-Fri,16:00,3900\nCourt,Mon-Fri,19:00,4900\n"
    save("schedule", empty, file)
    save("rates", empty, file)
    assert {show.name: show.price for show in empty.shows.all()} == {"Court": 3900, "Court (19:00)": 4900}
    assert "which is at 16:00 and 19:00" in errors(compare("rates", empty, file.replace("19:00", "21:00")))[0]


def test_a_title_on_two_channels_is_two_shows(empty):
    file = "Title,Channel,Days,Time,Rate\nNews,North,Mon,20:00,5\nNews,South,Mon,20:00,6\nQuiz,North,Mon,21:00,7\n"
    save("schedule", empty, file)
    save("rates", empty, file)
    assert {show.name: show.price for show in empty.shows.all()} == {"News (North)": 5, "News (South)": 6, "Quiz": 7}
    assert not save("schedule", empty, "Title,Channel,Days,Time\nNews,South,Mon,20:00\n").changes_anything
