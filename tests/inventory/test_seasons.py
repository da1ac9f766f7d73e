from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from inventory.models import Season
from tests.requests_app.entering import enter_request

NEW = {"name": "Next", "first_monday": "2028-09-04", "weeks": 53, "currency": "eur", "demographics": "A18-49, W25-54"}
SAME = {"name": "Autumn 2027", "first_monday": "2027-09-06", "weeks": 4, "currency": "USD"}


def spans(season):
    return [(quarter.first_day.isoformat(), quarter.last_day.isoformat()) for quarter in season.quarters()]


def test_a_manager_creates_a_season(as_manager):
    assert "Add the first show" in as_manager.post("/seasons/new/", NEW, follow=True).text
    season = Season.objects.get()
    assert (season.currency, season.last_day) == ("EUR", date(2029, 9, 9))
    assert [each.name for each in season.demographics.all()] == ["A18-49", "W25-54"]


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("first_monday", "2028-09-06", "That is a Wednesday. Its week starts on Monday 4 Sep."),
        ("first_monday", "9999-12-27", "Choose a year"),
        ("weeks", 54, "53 weeks at most"),
        ("weeks", 0, "greater than or equal to 1"),
        ("currency", "$", "three-letter code"),
        ("demographics", "A18-49, a18-49", "already a demographic"),
        ("demographics", " , ", "at least one demographic"),
        ("demographics", "A18-49, Adults 18 to 49", "already a demographic called A18-49"),
        ("demographics", "EV HANIMI, Ev hanımı", "already a demographic called EV HANIMI"),
        ("name", "AUTUMN\x07  2027", "already a season called Autumn 2027"),
    ],
)
def test_a_bad_season_is_refused_beside_the_field(as_manager, season, field, value, words):
    assert words in as_manager.post("/seasons/new/", NEW | {field: value}).context["form"].errors[field][0]
    assert Season.objects.count() == 1


def test_a_season_cannot_shrink_under_its_shows(as_manager, season):
    page = as_manager.post(f"/seasons/{season.pk}/settings/", SAME | {"weeks": 3})
    assert "Shows are on air after week 3: News, Drama, Film" in page.text
    assert Season.objects.get().weeks == 4


def test_renaming_and_removing_demographics_reaches_every_break(as_manager, season, drama_breaks):
    adults, women = season.demographics.all()
    names = {f"demographic_{adults.pk}": "Adults", f"demographic_{women.pk}": "", "demographics": "Teens"}
    as_manager.post(f"/seasons/{season.pk}/settings/", SAME | names)
    assert [each.name for each in season.demographics.all()] == ["Adults", "Teens"]
    assert all(break_.audience == {"Adults": (2000, 200)} for break_ in drama_breaks().values())


def test_a_demographic_in_use_stays(as_manager, season, sales, adults):
    enter_request(season, sales, {"client": "C", "product": "P", "demographic": "A18-49", "ad_count": 1, "target": 9})
    page = as_manager.post(f"/seasons/{season.pk}/settings/", SAME | {f"demographic_{adults.pk}": ""})
    assert "Requests use A18-49" in page.text
    assert season.demographics.count() == 2


def test_a_season_without_requests_can_be_deleted(as_manager, season):
    assert "Delete season" in as_manager.get(f"/seasons/{season.pk}/settings/").text
    assert "Autumn 2027 is deleted" in as_manager.post(f"/seasons/{season.pk}/delete/", follow=True).text
    assert not Season.objects.exists()


def test_a_season_with_a_request_stays(as_manager, season, sales):
    enter_request(season, sales, {"client": "C", "product": "P", "demographic": "A18-49", "ad_count": 1, "target": 9})
    assert "has requests, so it cannot be deleted" in as_manager.post(f"/seasons/{season.pk}/delete/", follow=True).text
    assert season.requests.count() == 1


@pytest.mark.parametrize(("weeks", "lengths"), [(4, [4]), (14, [13, 1]), (52, [13] * 4), (53, [13, 13, 13, 14])])
def test_quarters_are_thirteen_weeks(make_season, weeks, lengths):
    quarters = make_season(weeks=weeks).quarters()
    assert [((quarter.last_day - quarter.first_day).days + 1) / 7 for quarter in quarters] == lengths


def test_a_manager_sets_other_dates_for_quarters(as_manager, make_season):
    season = make_season(weeks=26)
    url, standard = f"/seasons/{season.pk}/quarters/", spans(season)
    dates = {"first_1": "2027-09-06", "last_1": "2027-12-31", "first_2": "2028-01-01", "last_2": "2028-03-05"}
    assert "Q1 has not ended" in as_manager.post(url, dates | {"first_2": "2027-12-31"}).text
    assert "The season ends on" in as_manager.post(url, dates | {"last_2": "2028-03-06"}).text
    assert spans(season) == standard

    as_manager.post(url, dates)
    assert spans(season) == [("2027-09-06", "2027-12-31"), ("2028-01-01", "2028-03-05")]
    as_manager.post(f"/seasons/{season.pk}/settings/", SAME | {"weeks": 26, "first_monday": "2027-09-13"})
    assert spans(season)[0] == ("2027-09-13", "2028-01-07")
    as_manager.post(url, {"standard": ""})
    assert spans(Season.objects.get())[0] == ("2027-09-13", "2027-12-12")


def test_the_grid_shows_each_week_with_totals(as_manager, season, drama, adults):
    as_manager.post(f"/shows/{drama.pk}/", {f"w2-d{adults.pk}-mean": "3000"})
    url = f"/seasons/{season.pk}/inventory/"
    row = as_manager.get(url).context["grid"].rows[1]
    assert [(cell.text, cell.overridden) for cell in row.cells[:2]] == [("2", False), ("3", True)]
    assert row.total == "2.25"

    page = as_manager.get(url, {"view": "units"}).context
    assert [row.total for row in page["grid"].rows] == ["160", "48", "48"]
    assert (page["grid"].week_totals, page["grid"].total) == (["64"] * 4, "256")
    assert page["stock"] == (3, 64, 256, 160 * 500 + 48 * 1200 + 48 * 800, 48 * 200)


@pytest.mark.parametrize("path", ["", "inventory/", "inventory/?view=price", "rate-card/"])
def test_query_counts_do_not_grow_with_the_season(as_manager, make_season, path):
    counts = []
    for season in (make_season("Small", 2, 1), make_season("Large", 8, 6)):
        with CaptureQueriesContext(connection) as queries:
            assert as_manager.get(f"/seasons/{season.pk}/{path}").status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_near_demographics_are_saved_with_a_warning(as_manager):
    page = as_manager.post("/seasons/new/", NEW | {"demographics": "A18-49, W18-49, Shopper, Shoppers"}, follow=True)
    assert (page.text.count("are close"), "Shopper and Shoppers are close" in page.text) == (1, True)
