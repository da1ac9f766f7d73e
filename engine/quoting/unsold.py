"""What the pins of all other requests leave for one request."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

from engine.case import UNIT_SECONDS, Break, Case, Place


class Unsold:
    def __init__(self, case: Case, request_id: str) -> None:
        self.case = case
        self.request = request = next(request for request in case.requests if request.id == request_id)
        self.lengths = sorted(Counter(request.ads).elements(), reverse=True)  # one entry for each ad
        self.others_spots = [pin for other in case.requests if other is not request for pin in other.pinned]
        self.own_pins = {pin.place: pin.seconds for pin in request.pinned}

        rivals = case.listed_rivals()[request_id]
        rivals |= {other.id for other in case.requests if request.category and other.category == request.category}
        self.with_rivals = {spot.place for spot in self.others_spots if spot.request in rivals}
        self.free = {slot.place: slot.seconds for slot in case.breaks}
        for spot in self.others_spots:
            self.free[spot.place] -= spot.seconds

        shortest = min(self.lengths, default=0)
        self.eligible = [slot for slot in case.breaks if slot.seconds >= shortest and request.may_use(slot)]
        self.open = [
            slot for slot in self.eligible if self.free[slot.place] >= shortest and slot.place not in self.with_rivals
        ]
        # The request's own pins stay, whatever has become of their breaks.
        self.open = [slot for slot in self.open if slot.place not in self.own_pins]
        self.open += [slot for slot in case.breaks if slot.place in self.own_pins]
        self.free |= self.own_pins

    def breaks_on_offer(self) -> tuple[Break, ...]:
        """The open breaks, each cut down to its unsold seconds."""
        return tuple(replace(slot, seconds=self.free[slot.place]) for slot in self.open)

    def fitting(self, breaks: Iterable[Break]) -> list[int]:
        """The lengths of as many ads as these open breaks hold, the longest that fit first."""
        room = [self.free[slot.place] for slot in self._within_cap(breaks, lambda slot: self.free[slot.place])]
        placed: list[int] = []
        for seconds in self.lengths:
            if len(placed) < len(room) and seconds <= room[len(placed)]:
                placed.append(seconds)
        return placed

    def places(self, breaks: Iterable[Break]) -> int:
        """How many ads these open breaks could take, however many were ordered."""
        return len(self._within_cap(breaks, lambda _: 0))

    def most(self, per_unit: Callable[[Break], float]) -> float:
        """No plan that places every ad has a larger sum: this gives the longest ads the best breaks."""
        best = self._within_cap(self.open, per_unit)
        return sum(seconds * per_unit(slot) for seconds, slot in zip(self.lengths, best, strict=False)) / UNIT_SECONDS

    def shut_out(self, belongs: Callable[[Place], bool]) -> tuple[int, int, int]:
        """Of the eligible breaks in one week or show: how many there are, are sold out, and hold a competitor."""
        places = {slot.place for slot in self.eligible if belongs(slot.place)}
        shut = places - {slot.place for slot in self.open}
        return len(places), len(shut - self.with_rivals), len(shut & self.with_rivals)

    def _within_cap(self, breaks: Iterable[Break], worth: Callable[[Break], float]) -> list[Break]:
        """Best first, and no more from one airing than the request allows."""
        cap = self.request.max_per_airing
        taken: defaultdict[tuple[str, int, int], int] = defaultdict(int)
        kept = []
        for slot in sorted(breaks, key=worth, reverse=True):
            taken[slot.place.airing] += 1
            if cap is None or taken[slot.place.airing] <= cap:
                kept.append(slot)
        return kept
