import pytest

from inventory.case_breaks import case_breaks


@pytest.fixture
def drama_breaks(season):
    """Drama's breaks as the engine would get them now, by week and number."""
    return lambda: {(b.place.week, b.place.number): b for b in case_breaks(season) if b.place.show == "Drama"}
