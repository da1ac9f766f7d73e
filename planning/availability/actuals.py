"""Which rating is a break's measured audience."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, time
from typing import NamedTuple

from django.db.models import QuerySet

from audiences.matching import history_keys
from audiences.models import Rating, RatingSeries
from forecasting.airings import NO_TIME, WHOLE_AIRING
from inventory.models import Season
from sheets.demographics import demographic_key

MINUTES_A_DAY = 24 * 60
LONGEST_AIRING = 180  # minutes. A break's rating may carry the break's own time.


class RatingRow(NamedTuple):
    minute: int
    number: int
    viewers: float


class Actuals:
    """The ratings of a season's shows, in its demographics."""

    def __init__(self, season: Season) -> None:
        self.show_keys = history_keys(season)
        self.demographic_keys = {
            name: demographic_key(name) for name in season.demographics.values_list("name", flat=True)
        }
        self._series = RatingSeries.objects.filter(
            show_key__in=self.show_keys.values(), demographic_key__in=self.demographic_keys.values()
        )
        self._days: defaultdict[tuple[str, str, date], list[RatingRow]] = defaultdict(list)

    @property
    def names(self) -> list[str]:
        """Changes whenever other ratings would count."""
        return sorted(f"{own}={key}" for own, key in (*self.show_keys.items(), *self.demographic_keys.items()))

    def between(self, first: date, last: date) -> QuerySet[Rating]:
        return Rating.objects.filter(series__in=self._series, date__range=(first, last))

    def load(self, first: date, last: date) -> None:
        keys = {pk: rest for pk, *rest in self._series.values_list("pk", "show_key", "demographic_key")}
        rows = self.between(first, last).order_by("repeat", "minute").values_list("series", "date", *RatingRow._fields)
        for series, day, *rating in rows:
            self._days[keys[series][0], keys[series][1], day].append(RatingRow(*rating))

    def viewers(self, show_id: int, start: time, demographic: str, day: date, number: int) -> float | None:
        """Of the days that are loaded."""
        ratings = self._days.get((self.show_keys[show_id], self.demographic_keys.get(demographic, ""), day))
        return measured(ratings, start, number) if ratings else None


def measured(ratings: Sequence[RatingRow], start: time, number: int) -> float | None:
    """The break's own rating, or else its airing's. Of a day's airings, the nearest to `start`, or else the first."""

    def distance(rating: RatingRow) -> int:
        apart = abs(rating.minute - 60 * start.hour - start.minute)
        return LONGEST_AIRING if rating.minute == NO_TIME else min(apart, MINUTES_A_DAY - apart)

    within = min(map(distance, ratings)) + LONGEST_AIRING
    for wanted in (number, WHOLE_AIRING):
        if found := [each for each in ratings if each.number == wanted and distance(each) <= within]:
            return min(found, key=distance).viewers
    return None
