"""Making and applying a forecast, and how it ranks with what is typed."""

from datetime import time, timedelta

import pytest
from django.http import QueryDict

from audiences.applying import apply_forecast, set_overrides, withdraw_forecast
from audiences.comparison import effects
from audiences.making import make_forecast, why_out_of_date
from audiences.matching import history_keys, match_show
from core.errors import Refusal
from core.stale import Edit
from inventory.case_breaks import case_breaks
from inventory.models import Break, Show
from inventory.overrides import set_break_overrides, set_week_audiences
from inventory.seasons import save_season
from inventory.shows import save_show
from inventory.tables import ShowAudienceTable
from tests.audiences.conftest import add_ratings

pytestmark = pytest.mark.usefixtures("history")


def about(viewers):
    return pytest.approx(viewers, rel=0.2)


def forecast_and_apply(season, **options):
    forecast = make_forecast(season, user=None)
    apply_forecast(forecast, user=None, **options)
    return forecast


def resave(show, **changes):
    audiences = ShowAudienceTable(Edit(QueryDict()), show).audiences()
    for field, value in changes.items():
        setattr(show, field, value)
    save_show(show, user=None, audiences=audiences)


def test_a_forecast_changes_nothing_until_it_is_applied_and_then_only_the_chosen_shows(season, drama, mean):
    before = case_breaks(season)
    forecast = make_forecast(season, user=None)
    assert case_breaks(season) == before

    apply_forecast(forecast, user=None, show_ids=[drama.pk])
    assert (mean("Drama"), mean("News")) == (about(9000), 1000)
    apply_forecast(forecast, user=None)
    assert mean("News") == about(5000)


def test_breaks_follow_their_own_history(season, mean):
    forecast_and_apply(season)
    assert mean("Drama", number=1) / mean("Drama", number=3) == pytest.approx(1.3 / 0.7, rel=0.1)


def test_a_demographic_without_history_keeps_what_was_typed(season, mean):
    forecast_and_apply(season)
    assert mean("Drama", demographic="W25-54") == 1000


def test_a_new_show_borrows_from_its_slot_or_from_the_show_that_is_picked(season, mean):
    film = season.shows.get(name="Film")
    row = forecast_and_apply(season).rows.get(show=film)
    assert (row.basis, mean("Film")) == ("Borrows from its time slot", about(30_000))

    match_show(film, like="Saturday cartoons", user=None)
    borrowed = forecast_and_apply(season).rows.get(show=film)
    assert (borrowed.basis, mean("Film")) == ("Borrows from Saturday cartoons", about(400))
    assert history_keys(season)[film.pk] == "film"

    match_show(film, listed_as="Saturday cartoons", user=None)
    own = forecast_and_apply(season).rows.get(show=film)
    assert (own.basis, history_keys(season)[film.pk]) == ("Its last 50 airings", "saturday cartoons")
    assert own.average[1] < borrowed.average[1]


def test_of_two_shows_with_one_name_in_the_ratings_only_one_borrows(season, mean):
    match_show(season.shows.get(name="Film"), listed_as="News", like="Saturday cartoons", user=None)
    forecast_and_apply(season)
    assert (mean("News"), mean("Film")) == (about(5000), about(400))


def test_aired_breaks_never_change(season, mean):
    earlier = make_forecast(season, user=None)
    Break.objects.filter(airing__week=1).update(aired=True)
    assert not why_out_of_date(earlier)
    apply_forecast(earlier, user=None)
    assert (mean("Drama", week=1), mean("Drama", week=2)) == (2000, about(9000))
    assert not any(key.startswith("1-") for row in make_forecast(season, user=None).rows.all() for key in row.figures)


@pytest.mark.parametrize("applied_before", [False, True])
def test_an_override_and_typed_weeks_and_breaks_survive_forecasts(season, drama, adults, mean, applied_before):
    if applied_before:
        forecast_and_apply(season)
    set_overrides(drama, {adults: (7777, 700)}, user=None)
    set_week_audiences(drama, {(2, adults): (2222, 200)}, user=None)
    break_ = Break.objects.get(airing__show=drama, airing__week=3, number=2)
    set_break_overrides(drama, {break_.pk: {"audience": {"A18-49": [3333, 300]}}}, user=None)
    forecast_and_apply(season)
    forecast_and_apply(season)
    assert [mean("Drama", week) for week in (1, 2, 3)] == [7777, 2222, 3333]

    set_overrides(drama, {adults: None}, user=None)
    assert [mean("Drama", week) for week in (1, 2, 3)] == [about(9000), 2222, 3333]


def test_removing_an_override_before_any_forecast_brings_the_typed_figure_back(season, drama, adults, mean):
    set_overrides(drama, {adults: (7777, 700)}, user=None)
    set_overrides(drama, {adults: None}, user=None)
    assert mean("Drama") == 2000
    forecast_and_apply(season)
    assert mean("Drama") == about(9000)


def test_the_show_form_keeps_the_forecast_unless_a_figure_is_typed_over_it(season, drama, adults, mean):
    forecast_and_apply(season)
    resave(drama, price=1)
    assert mean("Drama") == about(9000)

    save_show(drama, user=None, audiences={adults: (2000, 200)})
    forecast_and_apply(season)
    assert mean("Drama") == 2000


def test_withdrawing_brings_back_what_was_typed_but_keeps_an_override(season, drama, adults, mean):
    before = case_breaks(season)
    forecast_and_apply(season)
    forecast_and_apply(season)
    for show in season.shows.all():
        withdraw_forecast(show, user=None)
    assert case_breaks(season) == before

    forecast_and_apply(season)
    set_overrides(drama, {adults: (7777, 700)}, user=None)
    withdraw_forecast(drama, user=None)
    forecast_and_apply(season)
    assert mean("Drama") == 7777


def test_a_break_added_later_gets_the_forecasts_average(season, drama, mean):
    row = forecast_and_apply(season).rows.get(show=drama)
    resave(drama, breaks_per_airing=4)
    assert mean("Drama", number=4) == row.average[0]


def test_a_renamed_demographic_keeps_its_forecast(season, drama, adults, mean):
    forecast_and_apply(season)
    save_season(season, user=None, renamed={adults: "Young"})
    resave(drama, price=1)
    assert mean("Drama", demographic="Young") == about(9000)


def test_the_preview_is_what_applying_does(season, drama, adults):
    set_week_audiences(drama, {(2, adults): (2222, 200)}, user=None)
    set_overrides(season.shows.get(name="News"), {adults: (7777, 700)}, user=None)
    Break.objects.filter(airing__week=1).update(aired=True)
    forecast = make_forecast(season, user=None)
    preview = {show.name: effect for show, (effect,) in effects(forecast).items()}
    apply_forecast(forecast, user=None)

    for name, effect in preview.items():
        now = [list(b.audience["A18-49"]) for b in case_breaks(season) if b.place.show == name and not b.aired]
        assert sorted(effect.new) == sorted(now)
    counts = {name: (effect.changed, effect.typed) for name, effect in preview.items()}
    assert counts == {"News": (0, 0), "Drama": (6, 3), "Film": (9, 0)}


def _move(season, drama):
    season.first_monday += timedelta(weeks=1)
    save_season(season, user=None)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda season, drama: add_ratings("Film", 100), "ratings"),
        (lambda season, drama: resave(drama, days=[3]), "schedule"),
        (lambda season, drama: resave(drama, start_time=time(9)), "schedule"),
        (_move, "schedule"),
        (lambda season, drama: season.demographics.create(name="HH"), "demographics"),
        (lambda season, drama: match_show(drama, like="NEWS", user=None), "another history"),
    ],
)
def test_a_forecast_says_why_it_is_out_of_date(season, drama, change, reason):
    forecast = forecast_and_apply(season)
    resave(drama, price=1)
    assert not why_out_of_date(forecast)
    change(season, drama)
    (said,) = why_out_of_date(forecast)
    assert reason in said


def test_a_forecast_that_has_been_replaced_is_refused(season):
    earlier = make_forecast(season, user=None)
    make_forecast(season, user=None)
    with pytest.raises(Refusal, match="newer forecast"):
        apply_forecast(earlier, user=None)


def test_nothing_to_forecast_is_refused_with_the_cause(season, adults):
    save_season(season, user=None, renamed={adults: "M18-34"})
    with pytest.raises(Refusal, match="nothing for M18-34, W25-54"):
        make_forecast(season, user=None)
    Show.objects.all().delete()
    with pytest.raises(Refusal, match="no breaks still to air"):
        make_forecast(season, user=None)
