"""A small case with a plan made by hand, so that tests of pages need no search."""

import pytest

from engine.appraisal import appraise
from engine.case import Place, Spot
from engine.case_file import parse_case
from engine.plan import Plan, Result
from planning.cases.building import build_case
from planning.cases.loading import load_case
from planning.runs.lifecycle import record_plan

RATES = {
    "audience_short": 2.5,
    "audience_over": 2.45,
    "week_short": 1500,
    "week_over": 1400,
    "show_short": 2000,
    "show_over": 1900,
}


def cola_wars():
    """Two rivals, and four breaks for their five ads."""
    news = {"show": "News", "day": 1, "seconds": 90, "audience": {"A18-49": [1000, 100]}, "price": 500}
    film = {"show": "Film", "day": 6, "seconds": 60, "audience": {"A18-49": [3000, 300]}, "price": 2000, "premium": 400}
    return {
        "format": "salesplan-case/1",
        "name": "Cola wars",
        "penalties": RATES,
        "breaks": [slot | {"week": week, "number": 1} for slot in (news, film) for week in (1, 3)],
        "requests": [
            {
                "id": "Fizz",
                "demographic": "A18-49",
                "ads": {"30": 3},
                "target": 4000,
                "service_level": 0.95,
                "weeks": [1, 3],
                "week_goals": {"1": 3},
                "show_goals": {"Film": 1},
            },
            {"id": "Zenith Pop", "demographic": "A18-49", "ads": {"30": 2}, "budget": 77_777},
        ],
        "conflicts": [["Fizz", "Zenith Pop"]],
    }


SPOTS = (
    Spot("Fizz", Place("News", 1, 1, 1), 30),
    Spot("Fizz", Place("Film", 1, 6, 1), 30),
    Spot("Zenith Pop", Place("News", 3, 1, 1), 30),
    Spot("Zenith Pop", Place("Film", 3, 6, 1), 30),
)


def result_of(season, spots=SPOTS, *, bound=1000.0):
    appraisal = appraise(build_case(season), spots)
    return Result(
        plan=Plan(spots=tuple(spots), cost=appraisal.cost.total, bound=bound),
        ending="time limit",
        seconds=1.0,
        unplaced_seconds=appraisal.unplaced_seconds,
        least_unplaced_seconds=appraisal.unplaced_seconds,
    )


@pytest.fixture
def rivals(sales, other_sales):
    """The season of `cola_wars`, in which Fizz belongs to `sales` and Zenith Pop to `other_sales`."""
    season = load_case(parse_case(cola_wars()), owner=sales)
    season.requests.filter(code="Zenith Pop").update(owner=other_sales)
    return season


@pytest.fixture
def plan(rivals, manager):
    return record_plan(rivals, result_of(rivals), user=manager)


@pytest.fixture
def search_is(monkeypatch):
    """Put a function, or a result or an error for it to give, in the place of the engine's `solve`."""

    def replace(stand_in):
        def solve(case, **options):
            if isinstance(stand_in, BaseException):
                raise stand_in
            return stand_in(case, **options) if callable(stand_in) else stand_in

        monkeypatch.setattr("engine.solve.solve", solve)
        monkeypatch.setattr("engine.solve.warm_up", lambda: None)

    return replace
