"""One thread's view of the plan: which ads each break holds, and which may join them."""

from typing import Any, NamedTuple

import numpy as np

from engine.search.base.compiled import inlined, kernel
from engine.search.base.problem import Problem, record
from engine.support.arrays import Flags, Ints, Records

NOBODY = -1
BLOCKED = -2

# A break lists this thread's ads from the front of its row, and their competitors' from the back.
LOAD = record(ints="free sold own others claimed")
ENTRY = record(ints="ad request")


class Assignment(NamedTuple):
    """A thread moves its own requests' ads, and sees the others as they stood when the round began.

    Each break is claimed by one thread, which alone may use its free seconds or bring in a competitor
    of another thread's request. So whatever the threads do, their moves add up to a legal plan.
    """

    where: Ints
    load: Records  # LOAD by break
    held: Records  # ENTRY by break and position
    competes_across: Flags  # by request: it has a competitor in another thread
    scatter: Records  # SEGMENT by break and position


def new_assignment(problem: Problem) -> Assignment:
    tables, ordered = problem.tables, problem.tables.requests
    shortest = np.sort(tables.ads["seconds"][ordered["first_ad"] + ordered["ad_count"] - 1])
    most_ads = np.searchsorted(np.cumsum(shortest), tables.breaks["room"].max(), side="right")
    return Assignment(
        where=np.zeros(len(problem.ads), dtype=np.int32),
        load=np.zeros(len(tables.breaks), dtype=LOAD),
        held=np.zeros((len(tables.breaks), most_ads), dtype=ENTRY),
        competes_across=np.zeros(len(ordered), dtype=np.bool_),
        scatter=problem.scatter,
    )


def set_assignment(problem: Problem, assignment: Assignment, where: Ints, own: Flags, claimed: Flags) -> None:
    tables, own_bits = problem.tables, np.packbits(own, bitorder="little")
    assignment.load["sold"] = np.bincount(where, problem.ads["seconds"], problem.dummy + 1) * (
        tables.breaks["room"] > 0
    )
    free = tables.breaks["room"] - assignment.load["sold"]
    assignment.where[:] = where
    assignment.competes_across[:] = (tables.conflicts & ~own_bits).any(axis=1)
    assignment.load["own"] = assignment.load["others"] = 0
    assignment.load["claimed"], assignment.load["free"] = claimed, free * claimed
    assignment.load["claimed"][problem.dummy], assignment.load["free"][problem.dummy] = True, 1 << 30
    _list_ads(tables.ads, assignment, own, np.asarray((tables.conflicts & own_bits).any(axis=1)))


@kernel
def _list_ads(ads: Records, assignment: Assignment, own: Flags, in_the_way: Flags) -> None:
    for ad in range(len(assignment.where)):
        at, request = assignment.where[ad], ads[ad].request
        load = assignment.load[at]
        if at == len(assignment.load) - 1 or not (own[request] or in_the_way[request]):
            continue
        if own[request]:
            entry = assignment.held[at, load.own]
            load.own += 1
        else:
            load.others += 1
            entry = assignment.held[at, assignment.held.shape[1] - load.others]
        entry.ad, entry.request = ad, request


@inlined
def obstacle(conflicts: Ints, assignment: Assignment, request: Any, target: Any) -> Any:
    """The one ad that must leave `target` before this request can enter it, or NOBODY, or BLOCKED."""
    load = assignment.load[target]
    if assignment.competes_across[request] and not load.claimed:
        return BLOCKED
    found = NOBODY
    for position in range(load.own):
        entry = assignment.held[target, position]
        if (conflicts[request, entry.request >> 3] >> (entry.request & 7)) & 1:
            found = entry.ad if found == NOBODY else BLOCKED
    if assignment.competes_across[request]:
        for position in range(assignment.held.shape[1] - load.others, assignment.held.shape[1]):
            other = assignment.held[target, position].request
            if (conflicts[request, other >> 3] >> (other & 7)) & 1:
                return BLOCKED
    return found


@inlined
def scatter_change(assignment: Assignment, source: Any, target: Any, seconds: Any) -> Any:
    """The scatter value used up when these seconds go from one break to another.

    Its curve bends, so only the thread that has claimed a break may change how much of it is sold.
    """
    if seconds == 0:
        return 0.0
    old, new, change = assignment.load[source], assignment.load[target], 0.0
    if not (old.claimed and new.claimed):
        return np.inf
    for k in range(assignment.scatter.shape[1]):
        change += _segment_change(assignment.scatter[source, k], old.sold, -seconds)
        change += _segment_change(assignment.scatter[target, k], new.sold, seconds)
    return change


@inlined
def _segment_change(segment: Any, sold: Any, more: Any) -> Any:
    into = sold - segment.start
    return segment.rate * (min(max(into + more, 0.0), segment.seconds) - min(max(into, 0.0), segment.seconds))


@inlined
def leave(assignment: Assignment, ad: Any, seconds: Any) -> None:
    at = assignment.where[ad]
    if at != len(assignment.load) - 1:
        load = assignment.load[at]
        load.own -= 1
        load.free += seconds
        load.sold -= seconds
        for position in range(load.own):
            if assignment.held[at, position].ad == ad:
                assignment.held[at, position] = assignment.held[at, load.own]


@inlined
def join(assignment: Assignment, ad: Any, request: Any, seconds: Any, at: Any) -> None:
    assignment.where[ad] = at
    if at != len(assignment.load) - 1:
        load = assignment.load[at]
        entry = assignment.held[at, load.own]
        entry.ad, entry.request = ad, request
        load.own += 1
        load.free -= seconds
        load.sold += seconds
