"""What a run and its search process hand each other, through a folder. Imports no Django."""

import json
import zlib
from typing import NamedTuple

from engine.case import Place, Spot
from engine.collector import collector_paused
from engine.plan import Plan, Result

CASE_FILE = "case.json"
ORDERS_FILE = "orders.pickle"
PROGRESS_FILE = "progress.jsonl"
BEST_FILE = "best"
RESULT_FILE = "result"
LOG_FILE = "search.log"


class Orders(NamedTuple):
    """How to search the case."""

    time_limit: float
    seed: int
    # When planning again: an earlier plan's spots, and what moving one must save.
    start: list[Spot] | None = None
    move_cost: float | None = None
    # After an interruption: the packed best plan, and the seconds that are used up.
    resume: bytes | None = None
    elapsed: float = 0.0


class Reading(NamedTuple):
    """The best cost and the proven bound at one moment of a search."""

    seconds: float
    cost: float
    bound: float | None
    unplaced_seconds: int


@collector_paused()
def pack(result: Result) -> bytes:
    """JSON rather than a pickle, because a checkpoint may be read by the next version of the program."""
    content = {
        "plan": {"spots": result.plan.spots, "cost": result.plan.cost, "bound": result.plan.bound},
        "ending": result.ending,
        "seconds": result.seconds,
        "unplaced_seconds": int(result.unplaced_seconds),
        "least_unplaced_seconds": int(result.least_unplaced_seconds),
    }
    return zlib.compress(json.dumps(content, separators=(",", ":"), default=float).encode(), level=1)


@collector_paused()
def unpack(data: bytes) -> Result:
    content = json.loads(zlib.decompress(data))
    plan = content.pop("plan")
    spots = tuple(Spot(request, Place(*place), *rest) for request, place, *rest in plan.pop("spots"))
    return Result(plan=Plan(spots=spots, **plan), **content)
