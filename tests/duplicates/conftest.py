import pytest

from bookings.approval import approve
from requests_app.models import Category
from tests.bookings.conftest import enter  # noqa: F401
from tests.bookings.deals import booking_of, news, plan_of


@pytest.fixture
def rivals(enter, season, manager):  # noqa: F811
    """Two deals in two spellings of one category, as older data has them. They share News in weeks 1 and 2."""
    for name in ("GIDA", "Gıda"):
        Category.objects.create(name=name)
    deals = [enter(client, category=name, ad_count=3) for client, name in (("Ülker", "GIDA"), ("Eti", "Gıda"))]
    spots = [news(deal, week, day) for own, deal in enumerate(deals, 1) for week, day in ((1, 1), (2, 1), (4, own))]
    approve(plan_of(season, *spots), user=manager)
    return sorted(deals, key=lambda deal: booking_of(deal).pk)
