"""Reading the ratings history, and taking a series out of it."""

from collections.abc import Collection
from datetime import date
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Count, Max, Min

from accounts.audit import record
from accounts.models import User
from audiences.models import HistoryChange, Rating, RatingSeries
from audiences.signals import ratings_changed
from core.locks import lock_table
from forecasting.airings import Airings

_ROW = np.dtype([("series", "i8"), ("day", "i8"), ("minute", "i8"), ("number", "i8"), ("viewers", "f8")])


def load_history(demographic_keys: Collection[str] | None = None) -> Airings:
    """Shows and demographics go by their keys."""
    ratings = Rating.objects.filter(viewers__gt=0).order_by("series", "date", "minute", "number", "repeat")
    if demographic_keys is not None:
        ratings = ratings.filter(series__in=RatingSeries.objects.filter(demographic_key__in=demographic_keys))
    values = ratings.values_list("series", "date", "minute", "number", "viewers").iterator(10_000)
    rows = np.fromiter(((series, day.toordinal(), *rest) for series, day, *rest in values), _ROW)
    keys = {pk: names for pk, *names in RatingSeries.objects.values_list("pk", "show_key", "demographic_key")}
    rows = rows[np.isin(rows["series"], list(keys))]  # a series may have been deleted meanwhile
    ids, series_of_row = np.unique(rows["series"], return_inverse=True)
    shows, demographics = np.array([keys[pk] for pk in ids.tolist()], dtype=object).reshape(-1, 2)[series_of_row].T
    return Airings(shows, demographics, rows["day"], rows["minute"], rows["number"], rows["viewers"])


def history_version() -> int:
    return HistoryChange.objects.aggregate(last=Max("pk", default=0))["last"]


def note_change(**signal: Any) -> None:
    HistoryChange.objects.create()


def history_span() -> tuple[date, date] | None:
    span = Rating.objects.aggregate(first=Min("date"), last=Max("date"))
    return (span["first"], span["last"]) if span["first"] else None


@transaction.atomic
def delete_series(series_ids: Collection[int], *, user: User | None) -> int:
    """Returns how many ratings went with them. Forecasts that were made from them keep their figures."""
    lock_table(RatingSeries)
    series = RatingSeries.objects.filter(pk__in=series_ids)
    extent = Rating.objects.filter(series__in=series).aggregate(first=Min("date"), last=Max("date"), count=Count("*"))
    for each in series:
        record(user, "rating_series.deleted", each)
    series.delete()
    if extent["count"]:
        ratings_changed.send(Rating, first=extent["first"], last=extent["last"], user=user)
    return extent["count"]
