from audiences.making import make_forecast
from audiences.models import RatingSeries
from inventory.models import Season
from tests.salesplan_site.access import MANAGERS

PAGES = ("overview", "make", "apply", "risk", "backtest", "history", "delete_series", "series", "show", "withdraw")
ACCESS = {f"audiences:{page}": MANAGERS for page in PAGES}
POST_ACCESS = {}


def ids(known):
    make_forecast(Season.objects.get(pk=known["season_id"]), user=None)
    return {"series_id": RatingSeries.objects.first().pk}
