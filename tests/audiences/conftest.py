"""An invented history for the small season. Its News has 1,000 viewers typed, Drama 2,000 and Film 1,500."""

from datetime import date, timedelta

import pytest

from audiences.models import Rating, RatingSeries
from audiences.signals import ratings_changed
from inventory.case_breaks import case_breaks
from sheets.cells import name_key
from sheets.demographics import demographic_key

LAST_MONDAY = date(2027, 8, 23)


def add_ratings(show, viewers, *, demographic="Adults 18–49", day=1, weeks=50, minute=-1, breaks=None):
    """Weekly, up to the season. `breaks` gives each break's share of the viewers."""
    series, _ = RatingSeries.objects.get_or_create(
        show_key=name_key(show),
        demographic_key=demographic_key(demographic),
        defaults={"show": show, "demographic": demographic},
    )
    dates = [LAST_MONDAY + timedelta(days=day - 1, weeks=-week) for week in range(weeks)]
    Rating.objects.bulk_create(
        Rating(series=series, date=when, minute=minute, number=number, viewers=viewers * share * (0.96 + week % 5 / 50))
        for week, when in enumerate(dates)
        for number, share in (breaks or {0: 1}).items()
    )
    ratings_changed.send(Rating, first=dates[-1], last=dates[0], user=None)
    return series


@pytest.fixture
def history(db):
    """Nothing for Film, and nothing for W25-54."""
    add_ratings("NEWS", 5000, minute=18 * 60)
    add_ratings("drama", 9000, day=2, minute=22 * 60, breaks={1: 1.3, 2: 1, 3: 0.7})
    add_ratings("Saturday quiz", 30_000, day=6, minute=20 * 60)
    add_ratings("Saturday cartoons", 400, day=6, minute=8 * 60)


@pytest.fixture
def mean(season):
    """A break's expected audience, as the engine would get it now."""

    def of(show, week=1, number=2, demographic="A18-49"):
        found = (b for b in case_breaks(season) if (b.place.show, b.place.week, b.place.number) == (show, week, number))
        return next(found).audience[demographic].mean

    return of
