"""A booked season of four weeks, and a calendar that tests can turn."""

from datetime import date

import pytest
from django.utils import timezone

from bookings.approval import approve
from engine.case import Place, Spot
from engine.case_file import parse_case
from imports.kinds.ratings import import_ratings
from planning.cases.loading import load_case
from planning.runs.lifecycle import record_plan
from sheets.books import open_book
from sheets.fields import Choices
from sheets.kinds.ratings import RATINGS
from sheets.reading import read_book
from tests.planning.conftest import RATES, result_of

FIRST_MONDAY = date(2031, 9, 1)


def four_weeks():
    """News on Mondays, with two breaks, and a dearer Film on Saturdays."""
    news = {"show": "News", "day": 1, "audience": {"A18-49": [1000, 100], "W25-54": [500, 50]}, "price": 500}
    film = {"show": "Film", "day": 6, "number": 1, "audience": {"A18-49": [2000, 200]}, "price": 1700, "premium": 77}
    slots = [news | {"number": 1}, news | {"number": 2}, film]
    cola = {"demographic": "A18-49", "category": "Colas", "service_level": 0.95}
    return {
        "format": "salesplan-case/1",
        "name": "Four weeks",
        "penalties": RATES,
        "breaks": [slot | {"week": week, "seconds": 60} for week in (1, 2, 3, 4) for slot in slots],
        "requests": [
            cola | {"id": "Fizz", "ads": {"30": 4}, "target": 3300},
            cola | {"id": "Zenith Pop", "ads": {"30": 1}, "target": 800},
            {"id": "Soap", "demographic": "A18-49", "ads": {"30": 1}},
        ],
    }


SPOTS = (
    *(Spot("Fizz", Place("News", week, 1, 1), 30) for week in (1, 2, 3, 4)),
    Spot("Zenith Pop", Place("News", 3, 1, 2), 30),
    Spot("Soap", Place("Film", 1, 6, 1), 30),
)


def planned_season(content, spots, owner):
    season = load_case(parse_case(content), owner=owner)
    season.first_monday = FIRST_MONDAY
    season.save()
    return record_plan(season, result_of(season, spots, bound=0.0), user=None)


def rate(*rows, columns="show,date,demographic,viewers"):
    text = "\n".join([columns, *rows])
    import_ratings(read_book(open_book(text.encode(), "ratings.csv"), RATINGS, Choices()), user=None)


@pytest.fixture
def today_is(monkeypatch):
    def turn(day):
        monkeypatch.setattr(timezone, "localdate", lambda *_: date.fromisoformat(day))

    turn("2031-08-01")
    return turn


@pytest.fixture
def plan(sales, other_sales, today_is):
    plan = planned_season(four_weeks(), SPOTS, sales)
    plan.season.requests.filter(code="Zenith Pop").update(owner=other_sales)
    return plan


@pytest.fixture
def booked(plan, manager, today_is):
    """All of the plan is booked, and it is Wednesday of week 2."""
    approve(plan, user=manager, confirmed=True)
    today_is("2031-09-10")
    return plan.season


@pytest.fixture
def fizz(booked):
    """Two ads delivered 1,000 viewers between them, and two to come are safe for 1,671. It needs 629 more."""
    rate("News,2031-09-01,A18-49,400", "News,2031-09-08,A18-49,600")
    return booked.requests.get(code="Fizz")
