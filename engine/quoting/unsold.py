"""What the pins of all other requests leave for one request."""

from dataclasses import replace

import numpy as np

from engine.model.case import Break, Case
from engine.model.faults import Rule
from engine.model.rules import BreakIndex, Competitors, Occupancy, allowed


class Unsold:
    """Breaks are positions in the case's."""

    def __init__(self, case: Case, request_id: str) -> None:
        number = [request.id for request in case.requests].index(request_id)
        self.case, self.request, self.index = case, case.requests[number], BreakIndex.of(case.breaks)
        self.lengths = sorted(seconds for seconds, count in self.request.ads.items() if count)
        at = {slot.place: k for k, slot in enumerate(case.breaks)}
        pins = [(k, at[p.place], p.seconds) for k, r in enumerate(case.requests) for p in r.pinned if p.place in at]
        columns = list(np.array(pins, dtype=np.int64).reshape(-1, 3).T)
        sold = Occupancy(self.index, Competitors.in_case(case), columns, np.ones(len(pins), dtype=np.bool_))
        closed = sold.closed(number, self.request, min(self.lengths, default=0))
        self.open = np.flatnonzero(allowed(closed))
        self.pinned = np.flatnonzero(closed[Rule.SECOND_SPOT])  # where its own pins are, whatever has become of those
        self.seconds = np.where(closed[Rule.SECOND_SPOT], sold.seconds_by_break(sold.spots_of([number])), sold.free)

    def breaks_on_offer(self) -> tuple[Break, ...]:
        """The open breaks, each cut down to its unsold seconds, and those of its pins, cut down to the pin."""
        at = np.concatenate([self.open, self.pinned])
        offered = zip((self.case.breaks[k] for k in at.tolist()), self.seconds[at].tolist(), strict=True)
        return tuple(slot if slot.seconds == left else replace(slot, seconds=left) for slot, left in offered)
