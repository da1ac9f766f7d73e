"""Making a season's forecast, and telling when it is out of date."""

import hashlib
from collections import Counter
from collections.abc import Callable
from datetime import date
from itertools import product
from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.db.models import Count, Max

from accounts.audit import record
from accounts.models import User
from audiences.history import history_version, load_history
from audiences.matching import matches
from audiences.models import Forecast, ShowForecast
from core.errors import Refusal
from forecasting.airings import Airings
from forecasting.forecast import forecast as estimate
from inventory.aired import has_aired
from inventory.audience_layers import average, place_key
from inventory.locking import lock_season
from inventory.models import AppliedForecast, Break, Season, Show
from jobs.attempts import Report, no_report
from sheets.cells import name_key
from sheets.demographics import demographic_key

_CHANGES = {
    "schedule": "the schedule has changed",
    "demographics": "the season's demographics have changed",
    "matches": "another history has been chosen for a show",
}


class _Wanted(NamedTuple):
    """A show with breaks still to air."""

    show: Show
    key: str  # what the forecast calls it
    like: str
    places: list[tuple[int, int, int]]  # week, day and number


def make_forecast(
    season: Season, *, user: User | None, report: Report = no_report, on_saved: Callable[[], None] | None = None
) -> Forecast:
    """Store a forecast of every break that has not aired, in place of the last one. No estimate changes."""
    # Taken first, so that a change made while this runs leaves the forecast out of date.
    forecast = Forecast(season=season, history_version=history_version(), fingerprints=_fingerprints(season))
    shows = _wanted(season)
    if not shows:
        raise Refusal(f"{season} has no breaks still to air, so there is nothing to forecast.")
    report("Reading the ratings", 0.05)
    keys = {each: demographic_key(each.name) for each in season.demographics.all()}
    history = load_history(set(keys.values()))
    if not len(history):
        raise Refusal(f"The ratings history has nothing for {', '.join(map(str, keys))}. Import some first.")
    known = set(history.demographic.tolist())
    wanted = list(product(shows, [each for each in keys if keys[each] in known]))
    result = estimate(
        history,
        Airings.joined([_airings(season, each, keys[demographic]) for each, demographic in wanted]),
        like={each.key: name_key(each.like) for each in shows if each.like},
        on_progress=lambda share: report("Measuring how far past forecasts would have missed", 0.2 + 0.7 * share),
    )
    report("Saving the forecast", 0.9)
    pairs = iter(np.column_stack([result.mean, result.sd]).round().astype(int).tolist())
    rows = []
    for each, demographic in wanted:
        figures = {place_key(*place): next(pairs) for place in each.places}
        basis = result.basis[each.key, keys[demographic]]
        row = ShowForecast(forecast=forecast, show=each.show, demographic=demographic, figures=figures)
        row.source, row.airings, row.average = basis.source, basis.airings, average(figures.values())
        row.lender = each.like if basis.source == "like" else ""
        rows.append(row)
    forecast.risk, forecast.years_replayed = result.risk, result.years_replayed
    forecast.last_rating = date.fromordinal(history.day.max())
    with transaction.atomic():
        _store(forecast, rows, user)
        if on_saved:
            on_saved()
    return forecast


def why_out_of_date(forecast: Forecast) -> list[str]:
    now = _fingerprints(forecast.season)
    reasons = ["the ratings have changed"] if forecast.history_version != history_version() else []
    return reasons + [reason for part, reason in _CHANGES.items() if forecast.fingerprints.get(part) != now[part]]


def _wanted(season: Season) -> list[_Wanted]:
    places: dict[int, list[tuple[int, int, int]]] = {}
    breaks = Break.objects.filter(~has_aired(), airing__show__season=season)
    for show_id, week, day, number in breaks.values_list("airing__show", "airing__week", "airing__day", "number"):
        places.setdefault(show_id, []).append((week, day, number))
    matched = matches(season)
    sharers = Counter(match.key for match in matched.values())
    wanted = []
    for show in season.shows.all():
        if show.pk in places and show.pk in matched:
            key, like = matched[show.pk]
            # Of two shows with one name in the ratings, only the one that was told to borrow does so.
            key = f"{key}\n{show.pk}" if like and sharers[key] > 1 else key
            wanted.append(_Wanted(show, key, like, sorted(places[show.pk])))
    return wanted


def _airings(season: Season, wanted: _Wanted, demographic: str) -> Airings:
    count = len(wanted.places)
    return Airings.of(
        [wanted.key] * count,
        [demographic] * count,
        [season.date_of(week, day) for week, day, _ in wanted.places],
        times=[wanted.show.start_time] * count,
        breaks=[number for _, _, number in wanted.places],
    )


def _store(forecast: Forecast, rows: list[ShowForecast], user: User | None) -> None:
    season = lock_season(forecast.season_id)
    shows, demographics = set(season.shows.all()), set(season.demographics.all())
    Forecast.objects.filter(season=season).delete()
    forecast.save()
    ShowForecast.objects.bulk_create(row for row in rows if row.show in shows and row.demographic in demographics)
    # Where the figures in use come out the same again, there is nothing to apply.
    figures = {(row.show_id, row.demographic_id): row.figures for row in rows}
    in_use = AppliedForecast.objects.filter(show__season=season)
    same = [each.pk for each in in_use if each.figures == figures.get((each.show_id, each.demographic_id))]
    in_use.filter(pk__in=same).update(made_at=forecast.made_at)
    record(user, "forecast.made", season)


def _fingerprints(season: Season) -> dict[str, str]:
    # Ids only grow, so a show's count of breaks and its highest id tell any that came or went.
    shows = season.shows.order_by("pk").annotate(count=Count("airings__breaks"), last=Max("airings__breaks"))
    schedule = list(shows.values_list("pk", "name", "start_time", "count", "last"))
    picks = season.shows.order_by("pk").values_list("pk", "match__listed_as", "match__like")
    parts = {
        "schedule": (season.first_monday, schedule),
        "demographics": [(each.pk, demographic_key(each.name)) for each in season.demographics.all()],
        "matches": [pick for pick in picks if any(pick[1:])],
    }
    return {name: hashlib.sha256(repr(part).encode()).hexdigest()[:16] for name, part in parts.items()}
