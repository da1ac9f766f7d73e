"""What counts as sold when a quote is made."""

from engine.case import Place
from inventory.models import Season
from planning.models import Pin, PlannedSpot
from planning.plans.access import latest_plan

PIN_PLACE = ("slot__airing__show__name", "slot__airing__week", "slot__airing__day", "slot__number")

Spots = dict[tuple[int, Place], int]  # (request's id, break) -> seconds


def sold_spots(season: Season, request_ids: set[int]) -> Spots:
    """The spots that these requests hold: their pins, and whatever the season's latest plan gave them."""
    sold: Spots = {}
    if plan := latest_plan(season):
        owners = dict(plan.results.values_list("pk", "request_id"))
        places = {row[0]: Place(*row[1:]) for row in plan.breaks.values_list("pk", "show", "week", "day", "number")}
        spots = PlannedSpot.objects.filter(result__plan=plan).values_list("result_id", "slot_id", "seconds")
        sold = {(owners[result], places[slot]): seconds for result, slot, seconds in spots}
    pins = Pin.objects.filter(request__season=season).values_list("request_id", "seconds", *PIN_PLACE)
    sold |= {(row[0], Place(*row[2:])): row[1] for row in pins}
    return {key: seconds for key, seconds in sold.items() if key[0] in request_ids}
