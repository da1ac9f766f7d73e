"""Which spots must give way, when not all of them can stay."""

from collections.abc import Sequence
from dataclasses import replace
from sys import maxsize

from engine.case import Case, Place, Spot
from engine.check import broken_rules
from engine.collector import collector_paused


@collector_paused()
def sift(case: Case, spots: Sequence[Spot], *, any_number: bool = False) -> dict[Spot, str]:
    """The spots to drop so that the rest obey the hard rules, each with engine.check's words. Earlier ones stay.

    The check counts a faulty spot against those after it. So the rules are applied a few at a time, and
    a spot that goes anyway takes no other with it. With `any_number`, ads beyond the order may stay.
    """
    if next(broken_rules(case, spots), None) is None:
        return {}
    plenty = dict.fromkeys({spot.seconds for spot in spots}, maxsize)
    uncounted = replace(case, requests=tuple(replace(request, ads=plenty) for request in case.requests))
    uncapped = replace(case, requests=tuple(replace(request, max_per_airing=None) for request in uncounted.requests))
    roomy = replace(
        case,
        breaks=tuple(replace(slot, seconds=maxsize) for slot in case.breaks),
        requests=tuple(replace(request, category=None) for request in uncapped.requests),
        conflicts=(),
    )
    dropped = dict(reversed(list(broken_rules(roomy, spots))))  # each with its first fault
    dropped |= _crowded_out(uncapped, [spot for spot in spots if spot not in dropped])
    for stricter in (uncounted,) if any_number else (uncounted, case):
        dropped |= dict(broken_rules(stricter, [spot for spot in spots if spot not in dropped]))
    return dropped


def _crowded_out(case: Case, spots: list[Spot]) -> dict[Spot, str]:
    """One spot a break at a time, as the seconds that it frees may hold the next."""
    dropped: dict[Spot, str] = {}
    while spots:
        crowded: set[Place] = set()
        for spot, problem in broken_rules(case, spots):
            if spot.place not in crowded:
                crowded.add(spot.place)
                dropped[spot] = problem
        spots = [spot for spot in spots if spot.place in crowded and spot not in dropped]
    return dropped
