"""A season with room to move in, and a plan for it made by hand."""

import pytest

from engine.case import Place, Spot
from engine.case_file import parse_case
from planning.cases.loading import load_case
from planning.plans.snapshots import snapshot_of
from planning.runs.lifecycle import record_plan
from tests.planning.conftest import RATES, result_of, search_is  # noqa: F401


def news(week):
    return Place("News", week, 1, 1)


def film(week):
    return Place("Film", week, 6, 1)


def drinks_and_soap(weeks=3, soaps=0):
    breaks = [
        {"show": "News", "day": 1, "seconds": 60 + 30 * soaps, "audience": {"A18-49": [1000, 100]}, "price": 500},
        {"show": "Film", "day": 6, "seconds": 30, "audience": {"A18-49": [3000, 300]}, "price": 2000},
    ]
    common = {"demographic": "A18-49", "ads": {"30": 1}}
    return {
        "format": "salesplan-case/1",
        "name": f"Drinks and soap {weeks}",
        "penalties": RATES,
        "breaks": [slot | {"week": week, "number": 1} for slot in breaks for week in range(1, weeks + 1)],
        "requests": [
            common | {"id": "Fizz", "ads": {"30": 2}, "target": 2000, "service_level": 0.5, "week_goals": {"3": 1}},
            common | {"id": "Pop"},
            common | {"id": "Soap", "show_goals": {"News": 1}},
            *(common | {"id": f"Soap {number}", "ads": {"30": weeks}} for number in range(soaps)),
        ],
        "conflicts": [["Fizz", "Pop"]],
    }


# Fizz misses week 3 (1,500) and Soap misses the News (2,000).
SPOTS = (Spot("Fizz", news(1), 30), Spot("Fizz", news(2), 30), Spot("Pop", film(3), 30), Spot("Soap", film(1), 30))


@pytest.fixture
def drinks(sales):
    return load_case(parse_case(drinks_and_soap()), owner=sales)


@pytest.fixture
def plan(drinks, manager):
    return record_plan(drinks, result_of(drinks, SPOTS, bound=0.0), user=manager)


@pytest.fixture
def fizz(plan):
    return plan.results.get(key="Fizz")


@pytest.fixture
def at(plan):
    return snapshot_of(plan).slots.positions
