"""One thread's view of the breaks: who sits where, and who may join them."""

from typing import Any, NamedTuple

import numpy as np

from engine.search.compiled import inlined, kernel
from engine.search.problem import Flags, Ints, Problem, Records, record

NOBODY = -1
BLOCKED = -2

# A break lists this thread's ads from the front of its row, and their rivals' from the back.
SEATING = record(ints="free own others claimed")
SEAT = record(ints="ad request")


class Board(NamedTuple):
    """A thread moves its own requests' ads, and sees the others as they stood when the round began.

    Each break is claimed by one thread, which alone may use its free seconds or bring in a rival of
    another thread's request. So whatever the threads do, their moves add up to a legal plan.
    """

    where: Ints
    seating: Records  # SEATING by break
    seats: Records  # SEAT by break and position
    wary: Flags  # by request: it has a rival in another thread


def new_board(problem: Problem) -> Board:
    tables, terms = problem.tables, problem.tables.terms
    shortest = np.sort(tables.ads["seconds"][terms["first_ad"] + terms["ad_count"] - 1])
    most_ads = np.searchsorted(np.cumsum(shortest), tables.breaks["room"].max(), side="right")
    return Board(
        where=np.zeros(len(problem.ads), dtype=np.int32),
        seating=np.zeros(len(tables.breaks), dtype=SEATING),
        seats=np.zeros((len(tables.breaks), most_ads), dtype=SEAT),
        wary=np.zeros(len(terms), dtype=np.bool_),
    )


def set_board(problem: Problem, board: Board, where: Ints, own: Flags, claimed: Flags) -> None:
    tables, own_bits = problem.tables, np.packbits(own, bitorder="little")
    free = tables.breaks["room"] - np.bincount(where, problem.ads["seconds"], problem.shelf + 1)
    board.where[:] = where
    board.wary[:] = (tables.clash & ~own_bits).any(axis=1)
    board.seating["own"] = board.seating["others"] = 0
    board.seating["claimed"], board.seating["free"] = claimed, free * claimed
    board.seating["claimed"][problem.shelf], board.seating["free"][problem.shelf] = True, 1 << 30
    _seat_ads(tables.ads, board, own, np.asarray((tables.clash & own_bits).any(axis=1)))


@kernel
def _seat_ads(ads: Records, board: Board, own: Flags, in_the_way: Flags) -> None:
    for ad in range(len(board.where)):
        at, request = board.where[ad], ads[ad].request
        seating = board.seating[at]
        if at == len(board.seating) - 1 or not (own[request] or in_the_way[request]):
            continue
        if own[request]:
            seat = board.seats[at, seating.own]
            seating.own += 1
        else:
            seating.others += 1
            seat = board.seats[at, board.seats.shape[1] - seating.others]
        seat.ad, seat.request = ad, request


@inlined
def obstacle(clash: Ints, board: Board, request: Any, target: Any) -> Any:
    """The one ad that must leave `target` before this request can enter it, or NOBODY, or BLOCKED."""
    seating = board.seating[target]
    if board.wary[request] and not seating.claimed:
        return BLOCKED
    found = NOBODY
    for position in range(seating.own):
        seat = board.seats[target, position]
        if (clash[request, seat.request >> 3] >> (seat.request & 7)) & 1:
            found = seat.ad if found == NOBODY else BLOCKED
    if board.wary[request]:
        for position in range(board.seats.shape[1] - seating.others, board.seats.shape[1]):
            other = board.seats[target, position].request
            if (clash[request, other >> 3] >> (other & 7)) & 1:
                return BLOCKED
    return found


@inlined
def leave(board: Board, ad: Any, seconds: Any) -> None:
    at = board.where[ad]
    if at != len(board.seating) - 1:
        seating = board.seating[at]
        seating.own -= 1
        seating.free += seconds
        for position in range(seating.own):
            if board.seats[at, position].ad == ad:
                board.seats[at, position] = board.seats[at, seating.own]


@inlined
def join(board: Board, ad: Any, request: Any, seconds: Any, at: Any) -> None:
    board.where[ad] = at
    if at != len(board.seating) - 1:
        seating = board.seating[at]
        seat = board.seats[at, seating.own]
        seat.ad, seat.request = ad, request
        seating.own += 1
        seating.free -= seconds
