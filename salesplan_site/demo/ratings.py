"""The demo network's ratings: some years of history, up to the season that is on air. Every figure is invented."""

import csv
import io
from collections.abc import Iterator
from datetime import date, timedelta
from random import Random

from django.utils import timezone

from accounts.models import User
from imports.kinds.ratings import import_ratings
from inventory.case_breaks import case_breaks
from inventory.models import Season
from salesplan_site.demo import on_air, schedule
from sheets.books import open_book
from sheets.fields import Choices
from sheets.kinds.ratings import RATINGS
from sheets.reading import read_book

YEARS = 4
YEARLY_DECLINE = 0.04
DAYS_TO_MEASURE = 3
NEW_SHOWS = ("Outer Signal",)  # so that the forecast has one without a history

Airing = tuple[str, date, float]  # show, day, and viewers in the first demographic


def import_history(season_on_air: Season, upfront: Season, manager: User) -> None:
    last = timezone.localdate() - timedelta(days=DAYS_TO_MEASURE)
    airings = {(show, day): viewers for show, day, viewers in (*_past(upfront, last), *_on_air(season_on_air))}
    skews = {listing.name: schedule.SKEWS[listing.skew] for listing in schedule.LISTINGS}
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(["show", "date", "demographic", "viewers"])
    for (show, day), viewers in airings.items():
        for demographic, share in zip(schedule.DEMOGRAPHICS, skews[show], strict=True) if day <= last else ():
            writer.writerow([show, day, demographic, int(round(viewers * share, -2))])
    import_ratings(read_book(open_book(file.getvalue().encode(), "ratings.csv"), RATINGS, Choices()), user=manager)


def _past(upfront: Season, last: date) -> Iterator[Airing]:
    """The upfront's schedule in earlier years. Each year, each show's year and each night has luck of its own."""
    for years_back in range(YEARS, 0, -1):
        first_monday = upfront.first_monday - timedelta(weeks=52 * years_back)
        year = (1 - YEARLY_DECLINE) ** (1 - years_back) * Random(years_back).gauss(1, 0.03)
        for listing in schedule.LISTINGS:
            luck, levels = Random(f"{listing.name} {years_back}"), schedule.unusual_weeks(listing)
            usual = 1000 * listing.viewers * year * luck.lognormvariate(0, 0.5 * listing.uncertainty)
            for week in () if listing.name in NEW_SHOWS else listing.weeks:
                for day in listing.days:
                    when = first_monday + timedelta(weeks=week - 1, days=day - 1)
                    if when <= last:
                        night = luck.lognormvariate(0, 0.6 * listing.uncertainty)
                        yield listing.name, when, usual * levels.get(week, 1) * night


def _on_air(season: Season) -> Iterator[Airing]:
    """Near its estimates, but for the weak shows."""
    for slot in case_breaks(season):
        show, week, day, number = slot.place
        if number == 1:
            luck = Random(f"{show} {week} {day}").gauss(0.98, 0.05) * on_air.WEAK_SHOWS.get(show, 1)
            yield show, season.date_of(week, day), luck * slot.audience[schedule.DEMOGRAPHICS[0]].mean
