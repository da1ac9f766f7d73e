"""What counts as sold when a quote is made."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from django.db.models import Sum

from engine.case import Place
from inventory.models import Season
from planning.models import Pin, Plan
from planning.plans.access import latest_plan
from planning.plans.show_names import snapshot_named_today


def sold_seconds(
    season: Season, groups: Mapping[str, set[int]], places: Mapping[int, Place]
) -> dict[str, Counter[Place]]:
    """For each group of requests' ids, the seconds that it holds. `places` are the season's breaks by id.

    A booked request holds its booked spots. Any other holds its pins, and what the season's latest plan gave it.
    """
    plan, sold = latest_plan(season), {}
    for name, request_ids in groups.items():
        pins = Pin.objects.filter(request__in=request_ids)
        pinned = pins.filter(booking=None).values_list("request__code", "slot")
        held = (
            _planned_seconds(plan, request_ids, {(code, places[slot]) for code, slot in pinned}) if plan else Counter()
        )
        held.update({places[slot]: seconds for slot, seconds in pins.values_list("slot").annotate(Sum("seconds"))})
        sold[name] = held
    return sold


def _planned_seconds(plan: Plan, request_ids: set[int], pinned: set[tuple[str, Place]]) -> Counter[Place]:
    """Of those requests that are not booked, without the spots that are `pinned`."""
    codes = plan.results.filter(request__in=request_ids, request__booking=None).values_list("key", flat=True)
    if not codes:
        return Counter()
    snapshot = snapshot_named_today(plan)
    spots = snapshot.spots[np.isin(snapshot.spots["request"], [snapshot.numbers[code] for code in codes])]
    if pinned:
        spots = spots[[spot[:2] not in pinned for spot in snapshot.as_spots(spots)]]
    seconds = np.bincount(spots["at"], spots["seconds"], len(snapshot.breaks)).astype(np.int64)
    rows = snapshot.breaks[["show", "week", "day", "number"]][seconds > 0].tolist()
    places = (Place(snapshot.shows[show], *when) for show, *when in rows)
    return Counter(dict(zip(places, seconds[seconds > 0].tolist(), strict=True)))
