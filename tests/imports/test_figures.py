"""Rate cards and audience estimates."""

import pytest

from inventory.models import AppliedForecast, Break
from inventory.resolve import refresh_breaks
from tests.imports.files import breaks, compare, counts, errors, export, save
from tests.sheets.files import xls


def drama_prices(season):
    return [each.price for place, each in sorted(breaks(season).items()) if place[0] == "Drama" and place[3] == 1]


def test_prices_for_a_show_a_week_and_a_break(season):
    file = (
        "Programme;Week;Break;Rate;Premium\nDrama;2;3;9.000,50;\ndrama;;;1.500,00;\nDrama;2-3;;2.000,00;50\nFilm;;;;\n"
    )
    result = save("rates", season, file)
    assert (counts(result), result.unknown) == ((1, 2, 0), 1)
    assert drama_prices(season) == [1500, 2000, 2000, 1500]
    special = breaks(season)["Drama", 2, 2, 3]
    assert (special.price, special.premium) == (9000.5, 50)
    assert counts(save("rates", season, file)) == (0, 0, 3)


@pytest.mark.parametrize(
    "headers",
    [(1, 2, 3, 4), ("Wk 1", "Wk 2", "Wk 3", "Wk 4"), ("6 Sep 2027", "13 Sep 2027", "20 Sep 2027", "27 Sep 2027")],
)
def test_a_rate_card_with_a_column_per_week(season, headers):
    save("rates", season, xls(Rates=[["Autumn rates"], [], ["Show", *headers], ["Drama", 10, 20, "", 40]]))
    assert drama_prices(season) == [10, 20, 1200, 40]


def test_a_rate_card_by_quarter(make_season):
    season = make_season(weeks=15, shows=["Drama"])
    save("rates", season, "Show,Q1,Q2\nDrama,$100,$200\n")
    assert drama_prices(season) == [100] * 13 + [200] * 2


def test_rates_that_cannot_be_saved(season):
    Break.objects.filter(airing__show__name="Film", airing__week=1).update(aired=True)
    file = "Show,Week,Day,Price\nDramma,,,5\nDrama,,,5\nDrama,,,6\nDrama,1,Fri,5\nFilm,1,Sat,5\nNews,,,-5\n"
    assert errors(compare("rates", season, file)) == [
        'Row 2, column "Show": "Dramma" is not a show of this season. The nearest is "Drama".',
        'Row 4, column "Price": "6" contradicts row 3, for all weeks.',
        'Row 5, column "Day": "Fri" matches no break of Drama in the schedule.',
        'Row 6, column "Price": "5" would change week 1, Sat break 1, which has aired.',
        'Row 7, column "Price": "-5" is below 0.',
    ]


def test_estimates_match_demographics_and_add_new_ones(season):
    file = "Show,Demo,Week,Mean (000),SD\nDrama,Adults 18–49,,3,10%\nDrama,Men 18-34,2,1.5,0.2\nNews,F25-54,,1,\n"
    result = save("audiences", season, file)
    assert counts(result) == (1, 2, 0)
    assert 'New to the season: "M18-34".' in result.notices
    now = breaks(season)
    assert now["Drama", 2, 2, 1].audience == {"A18-49": (3000, 300), "W25-54": (1000, 100), "M18-34": (1500, 200)}
    assert "M18-34" not in now["Drama", 1, 2, 1].audience
    assert now["News", 1, 1, 1].audience["W25-54"] == (1000, 100)
    assert counts(save("audiences", season, file)) == (0, 0, 3)


def test_a_deviation_is_never_made_up(season):
    file = "Show,M18-34,HH\nDrama,5000,8000\n"
    assert "has no value" in errors(compare("audiences", season, file))[0]
    save("audiences", season, file, fixed={"deviation": "10%"})
    assert breaks(season)["Drama", 1, 2, 1].audience["HH"] == (8000, 800)


def test_small_audiences_without_a_unit_are_asked_about(season):
    (question,) = compare("audiences", season, "Show,Demo,Audience\nDrama,A18-49,1.25\n").reading.questions
    assert question.choice == "scale"


def test_an_applied_forecast_is_exported_but_does_not_come_back_as_overrides(season):
    drama, adults = season.shows.get(name="Drama"), season.demographics.first()
    drama.estimates.filter(demographic=adults).delete()
    forecast = {"figures": {"1-2-1": [7777, 70]}, "average": [5000, 50], "made_at": "2027-01-01T00:00Z"}
    AppliedForecast.objects.create(show=drama, demographic=adults, **forecast)
    refresh_breaks(drama)
    file = export("audiences", season)
    assert b"Drama,A18-49,1,Tue,1,7777,70" in file
    assert not save("audiences", season, file).changes_anything
    assert "override the applied forecast" in save("audiences", season, file.replace(b",7777,", b",8888,")).notices[-1]
    assert [each.overrides for each in Break.objects.exclude(overrides={})] == [{"audience": {"A18-49": [8888, 70]}}]


def apply_forecast(season, figure):
    drama, adults = season.shows.get(name="Drama"), season.demographics.first()
    drama.estimates.filter(demographic=adults).delete()
    forecast = {"figures": {"1-2-1": [figure, 70]}, "average": [figure + 1, 50], "made_at": "2027-01-01T00:00Z"}
    AppliedForecast.objects.update_or_create(show=drama, demographic=adults, defaults=forecast)
    refresh_breaks(drama)


@pytest.mark.parametrize("file_type", ["csv", "xlsx"])
def test_an_exported_forecast_does_not_override_a_later_one(season, file_type):
    apply_forecast(season, 7777.125)
    file = export("audiences", season, file_type)
    apply_forecast(season, 9000)
    result = save("audiences", season, file)
    assert not result.changes_anything
    assert "leave the season's own as they are" in result.notices[0]
    assert breaks(season)["Drama", 1, 2, 1].audience["A18-49"] == (9000, 70)


def test_an_exported_forecast_is_a_forecast_in_another_season(season, make_season):
    apply_forecast(season, 7777)
    other = make_season("Other")
    for kind in ("schedule", "audiences"):
        save(kind, other, export(kind, season))
    assert {place: each.audience for place, each in breaks(other).items()} == {
        place: each.audience for place, each in breaks(season).items()
    }
    assert not Break.objects.exclude(overrides={}).exists()
    apply_forecast(other, 9000)
    assert breaks(other)["Drama", 1, 2, 1].audience["A18-49"] == (9000, 70)


@pytest.mark.parametrize(
    "file",
    [
        "Show,9/6,9/20\nDrama,10,30\n",
        "Show,Week of,Price\nDrama,6/9,10\nDrama,20/9,30\n",
        "Show,Week,Price\nDrama,09/06/27 - 09/12/27,10\nDrama,9/20-9/26,30\n",
    ],
)
def test_weeks_given_as_dates(season, file):
    save("rates", season, file)
    assert drama_prices(season) == [10, 1200, 30, 1200]


def test_a_price_for_another_time_gets_a_notice(season):
    start = season.shows.get(name="Drama").start_time
    for hour, count in ((start.hour, 0), (start.hour - 4, 1)):
        assert len(compare("rates", season, f"Show,Time,Price\nDrama,{hour}:00,5\n").notices) == count


def test_a_column_that_the_file_lacks_is_reported_once(season):
    result = compare("audiences", season, "Show,M18-34\nDrama,5000\nNews,4000\nFilm,3000\n")
    (error,) = result.listed_errors
    assert (result.faulty, error.column) == (3, "Deviation")
    assert error.reason.endswith("The file has no such column, so 3 rows have this error")
