"""A search's best plan as compressed JSON, which a later version of the program can go on from."""

import json
import zlib

from engine.case import Place, Spot
from engine.plan import Plan, Result
from engine.support.collector import collector_paused

# Spots are rows, to keep a network's 150,000 small. The first release wrote the same, without naming the version.
VERSION = 1


@collector_paused()
def pack(result: Result) -> bytes:
    content = {
        "version": VERSION,
        "plan": {"spots": result.plan.spots, "cost": result.plan.cost, "bound": result.plan.bound},
        "ending": result.ending,
        "seconds": result.seconds,
        "unplaced_seconds": int(result.unplaced_seconds),
        "least_unplaced_seconds": int(result.least_unplaced_seconds),
        "searched": result.searched,
    }
    return zlib.compress(json.dumps(content, separators=(",", ":"), default=float).encode(), level=1)


@collector_paused()
def unpack(data: bytes) -> Result:
    content = json.loads(zlib.decompress(data))
    content.pop("version", None)
    plan = content.pop("plan")
    spots = tuple(Spot(request, Place(*place), *rest) for request, place, *rest in plan.pop("spots"))
    return Result(plan=Plan(spots=spots, **plan), **content)
