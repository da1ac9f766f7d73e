"""What ratings and the calendar do to a season's breaks."""

from datetime import date, datetime, time, timedelta

import pytest
from django.utils import timezone

from audiences.history import delete_series
from audiences.matching import match_show
from audiences.models import RatingSeries
from bookings.approval import approve
from bookings.replacing import find_places
from core.errors import Refusal
from delivery.pacing import needs_update, pacings, update_totals
from delivery.rehearsal import end_rehearsal, rehearse
from engine.case import Place
from forecasting.airings import NO_TIME
from inventory.case_breaks import case_breaks
from inventory.models import Break
from inventory.shows import remove_breaks
from planning.availability.actuals import RatingRow, measured
from planning.cases.building import build_case
from planning.models import Booking, DisplacedSpot
from tests.bookings.deals import edit_show
from tests.delivery.conftest import rate


def slot(season, show="News", week=1, number=1):
    place = Place(show, week, 1 if show == "News" else 6, number)
    return next(each for each in case_breaks(season) if each.place == place)


def aired(season):
    return sorted({each.place[:2] for each in case_breaks(season) if each.aired})


def test_past_breaks_air_and_only_what_is_measured_loses_its_estimate(booked):
    rate("NEWS,2031-09-01,Adults 18-49,400")
    assert slot(booked).audience == slot(booked, number=2).audience == {"A18-49": (400, 0), "W25-54": (500, 50)}
    assert aired(booked) == [("Film", 1), ("News", 1), ("News", 2)]
    assert slot(booked, "Film").audience == {"A18-49": (2000, 200)}


def test_a_renamed_show_keeps_what_it_delivered(booked, fizz):
    edit_show(booked, "News", name="Late News")
    edit_show(booked, "Late News", name="Night News")
    update_totals(booked)
    measured_now = [each.audience["A18-49"] for each in case_breaks(booked) if each.place[::3] == ("Night News", 1)]
    assert measured_now == [(400, 0), (600, 0), (1000, 100), (1000, 100)]


def test_a_show_renamed_to_its_name_in_the_ratings_takes_those(booked, fizz):
    rate("Late News,2031-09-01,A18-49,450")
    edit_show(booked, "News", name="Late News")
    update_totals(booked)
    first = next(each for each in case_breaks(booked) if each.place == Place("Late News", 1, 1, 1))
    assert first.audience["A18-49"] == (450, 0)


def test_a_breaks_own_rating_comes_before_its_airings(booked):
    rate("News,2031-09-01,A18-49,400,", "News,2031-09-01,A18-49,350,2", columns="show,date,demographic,viewers,break")
    assert [slot(booked, number=number).audience["A18-49"].mean for number in (1, 2)] == [400, 350]


@pytest.mark.parametrize(
    ("readings", "viewers"),
    [
        ([(2 * 60, 0, 50), (20 * 60 + 5, 0, 900)], 900),
        ([(2 * 60, 1, 50), (20 * 60, 0, 900)], 900),  # only the repeat was measured by break
        ([(20 * 60 + 40, 1, 850), (20 * 60, 0, 900)], 850),
        ([(NO_TIME, 0, 900), (NO_TIME, 0, 50)], 900),
        ([(NO_TIME, 2, 900)], None),
    ],
)
def test_of_two_airings_in_a_day_the_scheduled_one_counts(readings, viewers):
    assert measured([RatingRow(*each) for each in readings], time(20), 1) == viewers


def test_a_corrected_rating_replaces_the_first_and_a_deleted_one_brings_the_estimate_back(booked):
    rate("News,2031-09-01,A18-49,400")
    rate("News,2031-09-01,A18-49,450")
    assert slot(booked).audience["A18-49"] == (450, 0)
    delete_series(list(RatingSeries.objects.values_list("pk", flat=True)), user=None)
    assert (slot(booked).audience["A18-49"], slot(booked).aired) == ((1000, 100), True)


def test_a_rating_of_today_airs_its_own_show_and_one_of_a_later_day_waits(booked, today_is):
    today_is("2031-09-15")
    rate("News,2031-09-15,A18-49,400", "Film,2031-09-20,A18-49,900")
    assert slot(booked, week=3).aired
    assert (slot(booked, "Film", 3).aired, slot(booked, "Film", 3).audience["A18-49"]) == (False, (2000, 200))


def test_history_leaves_a_season_without_bookings_alone_until_it_has_some(plan, today_is):
    today_is("2031-09-10")
    rate("News,2031-09-01,A18-49,400")
    assert (pacings(plan.season), aired(plan.season)) == ([], [])
    today_is("2031-08-01")
    approve(plan, user=None, confirmed=True)
    today_is("2031-09-10")
    update_totals(plan.season)
    assert sum(each.outlook.total.delivered for each in pacings(plan.season)) == 400


def test_a_run_is_never_offered_a_past_break_even_without_ratings(booked):
    assert min(each.place[1:3] for each in build_case(booked).breaks if not each.aired) == (2, 6)


def test_the_ratings_are_looked_up_again_when_a_show_is_given_its_name_in_them(booked):
    rate("Evening News,2031-09-01,A18-49,400")
    assert not any(each.outlook.total.delivered for each in pacings(booked))
    match_show(booked.shows.get(name="News"), listed_as="Evening News", user=None)
    assert sum(each.outlook.total.delivered for each in pacings(booked)) == 400


def test_a_rehearsal_counts_ratings_of_days_to_come_and_can_be_undone(booked):
    rate("News,2031-09-01,A18-49,400", "News,2031-09-15,A18-49,300")
    before = case_breaks(booked)
    rehearse(booked, user=None)
    assert (slot(booked, week=3).audience["A18-49"], slot(booked, "Film", 2).aired) == ((300, 0), True)
    assert not slot(booked, "Film", 3).aired
    end_rehearsal(booked, user=None)
    assert case_breaks(booked) == before
    assert sum(each.outlook.total.delivered for each in pacings(booked)) == 400


def test_a_displaced_make_good_is_not_offered_a_break_of_today(booked, today_is):
    today_is("2031-09-22")
    remove_breaks(Break.objects.filter(airing__week=4, number=1))  # leaves only the second of that Monday's News
    assert find_places(booked, Booking.objects.all()) == (1, 1)
    DisplacedSpot.objects.update(make_good=True)
    assert find_places(booked, Booking.objects.all()) == (0, 1)


def test_a_rating_that_came_early_counts_once_its_day_has_passed(booked, today_is):
    rate("News,2031-09-15,A18-49,400")
    today_is("2031-09-16")
    assert needs_update(booked)
    update_totals(booked)
    assert not needs_update(booked)
    assert slot(booked, week=3).audience["A18-49"] == (400, 0)


def test_an_edit_leaves_past_breaks_alone_though_nobody_has_looked_since(booked):
    edit_show(booked, "News", break_seconds=10, price=9)
    assert [(slot(booked, week=week).seconds, slot(booked, week=week).price) for week in (2, 3)] == [(60, 500), (10, 9)]
    assert {spot.week for spot in DisplacedSpot.objects.all()} == {3, 4}
    with pytest.raises(Refusal, match="has aired"):
        edit_show(booked, "News", weeks=[2, 3, 4])


@pytest.mark.parametrize(("minutes", "found"), [(-1, 1), (1, 0)])
def test_a_displaced_spot_is_offered_a_break_of_today_only_until_its_show_starts(
    booked, today_is, monkeypatch, minutes, found
):
    starts = datetime.combine(date(2031, 9, 22), booked.shows.get(name="News").start_time)
    remove_breaks(Break.objects.filter(airing__week=4, number=1))
    today_is("2031-09-22")
    monkeypatch.setattr(timezone, "now", lambda: timezone.make_aware(starts + timedelta(minutes=minutes)))
    assert find_places(booked, Booking.objects.all()) == (found, 1)
