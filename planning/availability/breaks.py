"""Finding a season's breaks by place and by date."""

from collections.abc import Iterable
from datetime import date

from django.db.models import F, QuerySet

from engine.case import Place
from inventory.case_breaks import PLACE
from inventory.models import Break, Season


def season_breaks(season: Season) -> QuerySet[Break]:
    return Break.objects.filter(airing__show__season=season)


def break_ids(season: Season, places: Iterable[Place]) -> dict[Place, int]:
    """Of those places that exist."""
    wanted = set(places)
    near = season_breaks(season).filter(
        airing__show__name__in={place.show for place in wanted}, airing__week__in={place.week for place in wanted}
    )
    return {Place(*row[1:]): row[0] for row in near.values_list("pk", *PLACE) if row[1:] in wanted}


def breaks_between(season: Season, first: date, last: date) -> QuerySet[Break]:
    span = [(day - season.first_monday).days + 8 for day in (first, last)]
    return season_breaks(season).alias(nth_day=7 * F("airing__week") + F("airing__day")).filter(nth_day__range=span)
