import pytest

from bookings import refitting
from tests.salesplan_site import rivals


@pytest.fixture
def known(season, sales, other_sales, manager, monkeypatch):
    monkeypatch.setattr(refitting, "SEARCH_SECONDS", 0.1)
    return rivals.build(season, sales, other_sales, manager, monkeypatch)
