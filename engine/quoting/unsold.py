"""What the pins of all other requests leave for one request."""

from dataclasses import replace

import numpy as np

from engine.model.case import Break, Case
from engine.model.faults import Rule
from engine.model.rules import BreakIndex, Competitors, Occupancy, allowed


class Unsold:
    """Breaks are positions in the case's."""

    def __init__(self, case: Case, request_id: str, *, make_goods: bool = False) -> None:
        number = [request.id for request in case.requests].index(request_id)
        self.case, self.request, self.index = case, case.requests[number], BreakIndex.of(case.breaks)
        self.lengths = sorted(self.request.ad_lengths)
        at = {slot.place: k for k, slot in enumerate(case.breaks)}
        pins = [(k, at[p.place], *p[2:]) for k, r in enumerate(case.requests) for p in r.pinned if p.place in at]
        columns = list(np.array(pins, dtype=np.int64).reshape(-1, 4).T)
        sold = Occupancy(self.index, Competitors.in_case(case), columns, np.ones(len(pins), dtype=np.bool_))
        closed = sold.closed(number, self.request, min(self.lengths, default=0), make_good=make_goods)
        self.open = np.flatnonzero(allowed(closed))
        self.pinned = np.flatnonzero(closed[Rule.SECOND_SPOT])  # where its own pins are, whatever has become of those
        own, left = sold.seconds_by_break(sold.spots_of([number])), sold.free if make_goods else sold.on_sale
        self.seconds = np.where(closed[Rule.SECOND_SPOT], own, left)

    def breaks_on_offer(self) -> tuple[Break, ...]:
        """The open breaks, each cut down to its unsold seconds, and those of its pins, cut down to the pin."""
        at = np.concatenate([self.open, self.pinned])
        offered = zip((self.case.breaks[k] for k in at.tolist()), self.seconds[at].tolist(), strict=True)
        return tuple(
            b if b.seconds == left and not b.reserved else replace(b, seconds=left, reserved=0) for b, left in offered
        )
