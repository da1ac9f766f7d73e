import pytest

from requests_app.cases import case_request
from tests.requests_app.entering import enter_request, filled_form

DEAL = {"client": "Cola", "ad_count": 10, "target": 10_000}


@pytest.fixture
def shows(season):
    return {show.name: show for show in season.shows.all()}


@pytest.fixture
def form_with(season):
    """The form holding a plain deal, and any other fields."""
    return lambda complete=True, **fields: filled_form(season, DEAL | fields, complete=complete)


@pytest.fixture
def enter(season, sales):
    """Saves a plain deal, with any other fields, as the salesperson's."""
    return lambda owner=sales, submit=True, **fields: enter_request(season, owner, DEAL | fields, submit)


@pytest.fixture
def change(season, sales):
    return lambda request, user=sales, **fields: enter_request(season, user, fields, False, instance=request)


@pytest.fixture
def in_case(season):
    """The engine's request for a stored request, or for terms."""
    return lambda given: case_request(getattr(given, "terms", given), season, list(season.shows.all()))
