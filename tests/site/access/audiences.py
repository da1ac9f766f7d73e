from audiences.models import RatingSeries
from tests.site.access import MANAGERS

PAGES = ("overview", "make", "apply", "risk", "backtest", "history", "delete_series", "series", "show", "withdraw")
ACCESS = {f"audiences:{page}": MANAGERS for page in PAGES}
POST_ACCESS = {}


def ids(known):
    series = RatingSeries.objects.create(show="Quiz", demographic="HH", show_key="quiz", demographic_key="hh")
    return {"series_id": series.pk}
