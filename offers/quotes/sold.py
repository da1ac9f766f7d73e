"""What counts as sold when a quote is made."""

from collections import Counter
from collections.abc import Mapping

from django.db.models import Sum

from engine.case import Place
from inventory.models import Season
from planning.models import Pin, PlannedSpot
from planning.plans.access import latest_plan


def sold_seconds(
    season: Season, groups: Mapping[str, set[int]], places: Mapping[int, Place]
) -> dict[str, Counter[Place]]:
    """For each group of requests' ids, the seconds that it holds. `places` are the season's breaks by id.

    A booked request holds its booked spots. Any other holds its pins, and what the season's latest plan gave it.
    """
    sold: dict[str, Counter[Place]] = {name: Counter() for name in groups}
    for name, request_ids in groups.items():
        booked = Pin.objects.filter(request__in=request_ids, booking__isnull=False)
        for slot, seconds in booked.values_list("slot").annotate(Sum("seconds")):
            sold[name][places[slot]] += seconds
    group_of = {pk: name for name, request_ids in groups.items() for pk in request_ids}
    pins = Pin.objects.filter(request__season=season, booking=None).values_list("request", "slot", "seconds")
    unbooked = _planned_spots(season) | {(request, places[slot]): seconds for request, slot, seconds in pins}
    for (request, place), seconds in unbooked.items():
        if request in group_of:
            sold[group_of[request]][place] += seconds
    return sold


def _planned_spots(season: Season) -> dict[tuple[int, Place], int]:
    plan = latest_plan(season)
    owners = dict(plan.results.filter(request__booking=None).values_list("pk", "request_id")) if plan else {}
    if not plan or not owners:
        return {}
    places = {row[0]: Place(*row[1:]) for row in plan.breaks.values_list("pk", "show", "week", "day", "number")}
    spots = PlannedSpot.objects.filter(result__in=owners).values_list("result_id", "slot_id", "seconds")
    return {(owners[result], places[slot]): seconds for result, slot, seconds in spots}
