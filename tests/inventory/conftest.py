import pytest

from inventory.case_breaks import case_breaks


@pytest.fixture
def as_manager(client_for, manager):
    return client_for(manager)


@pytest.fixture
def drama(season):
    return season.shows.get(name="Drama")


@pytest.fixture
def adults(season):
    return season.demographics.get(name="A18-49")


@pytest.fixture
def drama_breaks(season):
    """Drama's breaks as the engine would get them now, by week and number."""
    return lambda: {(b.place.week, b.place.number): b for b in case_breaks(season) if b.place.show == "Drama"}
