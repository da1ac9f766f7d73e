"""Deleting old runs and plans that were never approved. A network's plan takes some 30 MB."""

from datetime import timedelta
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts import audit
from accounts.models import User
from core.stale import Shown, require_unchanged
from engine.support.wording import counted
from inventory.locking import lock_season
from inventory.models import Season
from planning.models import FrozenCase, Plan, PlannedBreak, PlannedSpot, Run
from planning.plans.access import latest_plan

USUAL_DAYS = 30
MOST_DAYS = 36_500


class Prunable(NamedTuple):
    runs: list[int]
    plans: list[int]

    def __bool__(self) -> bool:
        return bool(self.runs or self.plans)

    def shown(self) -> Shown:
        return {"Runs to delete": ", ".join(map(str, self.runs)), "Plans to delete": ", ".join(map(str, self.plans))}

    def __str__(self) -> str:
        return " and ".join(counted(len(ids), noun) for ids, noun in ((self.runs, "run"), (self.plans, "plan")) if ids)


def prunable(season: Season, *, days: int) -> Prunable:
    """What is older than `days`, but for the latest plan, approved ones, and those that someone is working from."""
    cutoff, latest = timezone.now() - timedelta(days=days), latest_plan(season)
    plans = (
        season.plans.filter(created_at__lt=cutoff, was_approved=False, bookings=None, drafts=None)
        .exclude(pk__in=season.runs.active().exclude(start=None).values("start"))
        .exclude(pk=latest.pk if latest else 0)
    )
    runs = season.runs.filter(Q(plan__in=plans) | Q(plan=None, job__ended_at__lt=cutoff))
    return Prunable(_ids(runs), _ids(plans))


@transaction.atomic
def prune(season: Season, *, days: int, user: User | None, seen: str | None = None) -> Prunable:
    lock_season(season.pk)  # so that a plan cannot be approved as it goes
    old = prunable(season, days=days)
    require_unchanged(seen, old.shown())
    for plan in old.plans:
        _delete_rows(PlannedSpot.objects.filter(result__plan=plan))
        _delete_rows(PlannedBreak.objects.filter(plan=plan))
    Plan.objects.filter(pk__in=old.plans).only("pk").delete()
    Run.objects.filter(pk__in=old.runs).only("pk", "job").delete()
    FrozenCase.objects.filter(season=season, runs=None, plans=None).only("pk").delete()
    if old:
        audit.record(user, "runs.pruned", season, runs=len(old.runs), plans=len(old.plans), days=days)
    return old


def _ids(rows: QuerySet[Run] | QuerySet[Plan]) -> list[int]:
    return list(rows.order_by("pk").values_list("pk", flat=True))


def _delete_rows(rows: QuerySet[PlannedSpot] | QuerySet[PlannedBreak]) -> None:
    """In one statement. `delete` would first load each of a network's 31,200 breaks."""
    rows._raw_delete(rows.db)
