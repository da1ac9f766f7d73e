"""Which spots must give way, when not all of them can stay."""

from collections.abc import Sequence

from engine.model.case import Case, Place, Spot
from engine.model.check import broken_rules
from engine.model.faults import Fault, Rule
from engine.support.collector import collector_paused

_SHARING = {Rule.CAPACITY, Rule.RESERVE, Rule.COMPETITOR}
_COUNTING = (Rule.AIRING_CAP, Rule.NOT_ORDERED)


@collector_paused()
def violations(case: Case, spots: Sequence[Spot], *, any_number: bool = False) -> dict[Spot, Fault]:
    """The spots to drop so that the rest obey the hard rules, each with its first fault. Earlier ones stay.

    The check counts a faulty spot against those after it. So the rules are applied a few at a time, and
    a spot that goes anyway takes no other with it. With `any_number`, ads beyond the order may stay.
    """
    faults = list(broken_rules(case, spots))
    dropped = {spot: fault for spot, fault in reversed(faults) if fault.code not in {*_SHARING, *_COUNTING}}
    crowded: set[Place] = {spot.place for spot, fault in faults if fault.code in _SHARING}
    while crowded:  # one spot a break at a time, as the seconds that it frees may hold the next
        suspects, crowded = [spot for spot in spots if spot.place in crowded and spot not in dropped], set()
        found = dict(
            reversed([(spot, fault) for spot, fault in broken_rules(case, suspects) if fault.code in _SHARING])
        )
        for spot in suspects:
            if spot in found and spot.place not in crowded:
                crowded.add(spot.place)
                dropped[spot] = found[spot]
    for code in _COUNTING[:1] if any_number else _COUNTING:
        if any(fault.code == code for _, fault in faults):
            rest = [spot for spot in spots if spot not in dropped]
            dropped |= {spot: fault for spot, fault in broken_rules(case, rest) if fault.code == code}
    return dropped
