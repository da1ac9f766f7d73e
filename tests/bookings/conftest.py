import pytest

from bookings import refitting
from bookings.approval import approve
from tests.bookings.deals import drama, news, plan_of
from tests.requests_app.entering import enter_request


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    monkeypatch.setattr(refitting, "SEARCH_SECONDS", 0.3)


@pytest.fixture
def enter(season, sales):
    def entered(client, owner=sales, **fields):
        usual = {"client": client, "product": "Cans", "demographic": "A18-49", "ad_count": 1, "target": 800}
        return enter_request(season, owner, usual | fields)

    return entered


@pytest.fixture
def cola(enter, season):
    """Two ads in News and two in Drama give it 6,000 ± 600 viewers for 3,400."""
    option = {"option_cut_1": 50, "option_deadline_1": season.first_monday}
    return enter("Cola", category="Drinks", ad_count=4, target=5000, budget=4000, **option)


@pytest.fixture
def bank(enter, other_sales):
    return enter("Bank", other_sales)


@pytest.fixture
def cola_spots(cola):
    return {news(cola, 1), news(cola, 2), drama(cola, 3), drama(cola, 4)}


@pytest.fixture
def plan(season, cola_spots, bank):
    return plan_of(season, *sorted(cola_spots), news(bank, 1))


@pytest.fixture
def all_booked(plan, manager):
    approve(plan, user=manager)


@pytest.fixture
def desk(client_for, manager):
    return client_for(manager)
