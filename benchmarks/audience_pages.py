"""Times a forecast, a backtest and their pages, on an invented network with half a million ratings.

    python -m benchmarks.audience_pages

It uses a throwaway SQLite database.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from itertools import product

import numpy as np

from benchmarks.throwaway import throwaway_install

SHOWS, DAYS_OF_HISTORY = 60, 1667
DEMOGRAPHICS = ("A18-49", "A25-54", "W25-54", "M18-34", "P2+")
FIRST_MONDAY = date(2027, 9, 6)


@contextmanager
def timed(step: str) -> Iterator[None]:
    started, cpu = time.perf_counter(), time.process_time()
    yield
    print(f"{step:<24}{time.perf_counter() - started:7.2f} s{time.process_time() - cpu:7.2f} s of CPU", flush=True)


def add_history() -> None:
    from audiences.models import Rating, RatingSeries
    from core.bulk import insert_rows

    rng = np.random.default_rng(1)
    days = [(FIRST_MONDAY - timedelta(days=back + 1)).isoformat() for back in range(DAYS_OF_HISTORY)]
    for show, name in product((f"Show {index}" for index in range(SHOWS)), DEMOGRAPHICS):
        keys = {"show_key": show.lower(), "demographic_key": name.lower()}
        series = RatingSeries.objects.create(show=show, demographic=name, **keys)
        viewers = rng.lognormal(rng.uniform(12, 14), 0.15, len(days)).round().tolist()
        rows = ((series.pk, day, 1200, 0, 0, each) for day, each in zip(days, viewers, strict=True))
        insert_rows(Rating, ("series", "date", "minute", "number", "repeat", "viewers"), rows)


def measure() -> None:
    from django.db import transaction
    from django.test import Client
    from django.urls import reverse

    from accounts.models import User
    from accounts.permissions import Role
    from audiences.applying import apply_forecast
    from audiences.backtests import run_backtest
    from audiences.making import make_forecast
    from inventory.models import Season, Show
    from inventory.seasons import save_season
    from inventory.shows import save_show

    season = save_season(Season(name="Invented", first_monday=FIRST_MONDAY), user=None, new_demographics=DEMOGRAPHICS)
    with transaction.atomic():
        add_history()
        for index in range(SHOWS):
            show = Show(season=season, name=f"Show {index}", days=[1, 2, 3, 4, 5], breaks_per_airing=2)
            show.weeks = list(season.week_numbers)
            save_show(show, user=None, audiences=dict.fromkeys(season.demographics.all(), (500_000, 50_000)))
    with timed("make the forecast"):
        forecast = make_forecast(season, user=None)
    with timed("apply it"):
        apply_forecast(forecast, user=None)
    with timed("run the backtest"):
        run_backtest(first_month=9, user=None)
    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.create_user("manager", role=Role.MANAGER))
    client.get(reverse("home"))
    pages = [(f"audiences:{name}", season.pk) for name in ("overview", "apply", "history", "backtest")]
    for route, subject in [*pages, ("audiences:show", show.pk), ("inventory:show", show.pk)]:
        with timed(route):
            status = client.get(reverse(route, args=[subject])).status_code
        if status != 200:
            raise SystemExit(f"{route} answered {status}")


if __name__ == "__main__":
    with throwaway_install(embedded=True):
        measure()
