"""What the season has fixed by now, in the terms of a plan that may be older."""

from collections.abc import Collection
from functools import cached_property

import numpy as np
from django.db.models import Q

from engine.analysis.snapshot import Snapshot
from engine.case import Place
from engine.support.arrays import Flags, Ints
from inventory.aired import has_aired
from planning.availability.breaks import season_breaks
from planning.models import Booking, Pin, Plan
from planning.plans.show_names import show_names

PLACE_BY_SHOW_ID = ("airing__show", "airing__week", "airing__day", "number")


class FixedSpots:
    """Flags are by the plan's spots, as it was saved.

    A booked network has 140,000 pins, too many to read for a page. So only the requests in `focus` have their booked
    spots looked up, and any other booked request counts as booked whole.
    """

    def __init__(self, plan: Plan, saved: Snapshot, focus: Collection[str]) -> None:
        self._plan, self._saved = plan, saved
        # Shows go by their ids, since they may have been renamed.
        self._names_then = show_names(plan.case_id)

        self.aired: Flags = saved.breaks["aired"].copy()  # by break
        aired = season_breaks(plan.season).filter(has_aired()).values_list(*PLACE_BY_SHOW_ID)
        self.aired[[at for row in aired if (at := self._position(*row)) is not None]] = True

        self.pin_ids: Ints = np.zeros(len(saved.spots), dtype=np.int64)  # 0 where there is no pin
        others = Booking.objects.filter(request__season=plan.season).exclude(request__code__in=focus)
        whole = [saved.numbers[key] for key in others.values_list("request__code", flat=True) if key in saved.numbers]
        self.booked: Flags = np.isin(saved.spots["request"], whole)
        self._find_pins(focus)

    def _find_pins(self, focus: Collection[str]) -> None:
        saved, season = self._saved, self._plan.season
        pins = Pin.objects.filter(request__season=season).filter(
            Q(booking=None) | Q(request__in=list(season.requests.filter(code__in=focus).values_list("pk", flat=True)))
        )
        rows = pins.values_list(
            "pk", "booking", "request__code", "seconds", *(f"slot__{field}" for field in PLACE_BY_SHOW_ID)
        )
        for pk, booking, key, seconds, *place in rows:
            at = self._position(*place)
            spot = None if at is None or key not in saved.numbers else self._spot(saved.numbers[key], at)
            if spot is not None and saved.spots["seconds"][spot] == seconds:
                self.pin_ids[spot], self.booked[spot] = pk, booking is not None

    def _position(self, show_id: int, week: int, day: int, number: int) -> int | None:
        return self._saved.slots.positions.get(Place(self._names_then.get(show_id, ""), week, day, number))

    def _spot(self, request: int, at: int) -> int | None:
        return self._spots.get(request * len(self._saved.breaks) + at)

    @cached_property
    def _spots(self) -> dict[int, int]:
        keys = self._saved.spots["request"].astype(np.int64) * len(self._saved.breaks) + self._saved.spots["at"]
        return dict(zip(keys.tolist(), range(len(keys)), strict=True))
