"""Reasons are about a plan as it was made. This says whether the steps that they quote can still be taken."""

from collections.abc import Sequence
from typing import NamedTuple

from django.urls import reverse
from django.utils.http import urlencode

from engine.analysis.reasons.context import Reason
from engine.analysis.reasons.remedies import Remedy
from engine.analysis.snapshot import Snapshot
from planning.edits.live import FixedSpots
from planning.models import RequestResult


class StepToday(NamedTuple):
    url: str  # of its preview
    barred: str  # why it cannot be taken, if so


def steps_today(result: RequestResult, snapshot: Snapshot, reasons: Sequence[Reason]) -> list[StepToday | None]:
    """One for each reason. None where it quotes no step, and in a what-if, which cannot be edited."""
    if result.plan.is_what_if:
        return [None] * len(reasons)
    live = FixedSpots(result.plan, snapshot, [result.key])
    return [
        StepToday(_url(result, snapshot, remedy), _barred(live, snapshot, remedy)) if remedy else None
        for remedy in (reason.remedy for reason in reasons)
    ]


def _url(result: RequestResult, snapshot: Snapshot, remedy: Remedy) -> str:
    query: dict[str, int | str] = {"to": remedy.to}
    if remedy.partner is not None:
        query["partner"] = snapshot.ids[snapshot.spots["request"][remedy.partner]]
    return f"{reverse('planning:move_spot', args=[result.pk, snapshot.spots['at'][remedy.spot]])}?{urlencode(query)}"


def _barred(live: FixedSpots, snapshot: Snapshot, remedy: Remedy) -> str:
    spots = [remedy.spot] if remedy.partner is None else [remedy.spot, remedy.partner]
    if live.aired[[snapshot.spots["at"][remedy.spot], remedy.to]].any():
        since = "one of the two breaks has aired"
    elif live.booked[spots].any():
        since = "an ad that it moves has been booked"
    elif live.pin_ids[spots].any():
        since = "an ad that it moves has been pinned"
    else:
        return ""
    return f"This step cannot be taken now: {since}."
