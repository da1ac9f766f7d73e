"""A plan's snapshot, which is stored beside it."""

from contextlib import suppress
from functools import lru_cache

from engine.analysis.snapshot import OutdatedSnapshot, Snapshot
from planning.models import Plan, PlanSnapshot
from planning.plans.reading import to_engine_plan

# Most people look at the same few plans. The stored bytes are the key, so an entry is never out of date.
_unpack = lru_cache(maxsize=4)(Snapshot.from_bytes)


def snapshot_of(plan: Plan) -> Snapshot:
    if stored := PlanSnapshot.objects.filter(plan=plan).values_list("data", flat=True).first():
        with suppress(OutdatedSnapshot):
            return _unpack(bytes(stored))
    snapshot = Snapshot.of(plan.case.load(), to_engine_plan(plan).spots)
    PlanSnapshot.objects.update_or_create(plan=plan, defaults={"data": snapshot.to_bytes()})
    return snapshot
