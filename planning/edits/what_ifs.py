"""What-if runs. They change a copy of a plan's frozen case, and never the season."""

from django.db import transaction

from accounts import audit
from accounts.models import User
from core import formats
from core.errors import Refusal
from core.locks import lock_table
from engine.analysis.what_if import WhatIf
from engine.appraisal import appraise
from engine.case import Case
from engine.support.collector import collector_paused
from jobs.kinds import dispatch
from jobs.wakeup import uses_workers
from planning.cases.building import refuse_too_large
from planning.cases.freezing import freeze
from planning.models import Plan, Run
from planning.plans.snapshots import snapshot_of
from planning.rates import RATE_KINDS
from planning.runs import lifecycle

# Without workers, every run is a process on the server's own machine.
MOST_AT_ONCE_WITHOUT_WORKERS = 2


@collector_paused()
def start_what_if(
    base: Plan,
    what_if: WhatIf,
    *,
    user: User | None,
    time_limit: float | None = None,
    move_cost: float | None = None,
    afresh: bool = False,
) -> Run:
    """It starts from the base's spots, so that a comparison shows the change and not the luck of another search."""
    lifecycle.check_settings(time_limit=time_limit, move_cost=move_cost)
    base_case = base.case.load()
    assumptions = _in_words(what_if, base, base_case)
    if not assumptions:
        raise Refusal("Change at least one thing: as it stands, this is the same as the plan.")
    case = what_if.applied_to(base_case)
    if not case.requests:
        raise Refusal("That leaves out every request, so there is nothing to plan.")
    refuse_too_large(case)
    frozen = freeze(case, base.season, base.case.sources)
    snapshot = snapshot_of(base)
    spots = (spot for spot in snapshot.as_spots(snapshot.spots) if spot.request not in what_if.left_out)
    run = Run(
        season=base.season,
        case=frozen,
        started_by=user,
        time_limit=time_limit or lifecycle.usual_time_limit(case, replanning=not afresh),
        start=base,
        move_cost=None if afresh else case.penalties.usual_move_cost if move_cost is None else move_cost,
        is_what_if=True,
        assumptions=[*base.assumptions, *assumptions],
        unmoved_cost=appraise(case, spots).cost.total,
    )
    with transaction.atomic():
        lock_table(Run)  # the limit is for all seasons, since they share the machine
        _refuse_one_too_many(run)
        lifecycle.save_run(run)
        audit.record(user, "what_if.started", base, assumptions=run.assumptions)
        dispatch(run.job)
    return run


def _refuse_one_too_many(run: Run) -> None:
    under_way = list(Run.objects.active().filter(is_what_if=True).defer("progress"))
    for other in under_way:
        if (other.start_id, other.assumptions, other.move_cost) == (run.start_id, run.assumptions, run.move_cost):
            raise lifecycle.RunUnderWay(other)
    if not uses_workers() and len(under_way) >= MOST_AT_ONCE_WITHOUT_WORKERS:
        raise Refusal(
            f"{len(under_way)} what-if runs are under way, which is as many as a server without workers takes on. "
            "Start this one when one of them has ended."
        )


def _in_words(what_if: WhatIf, base: Plan, case: Case) -> list[str]:
    names = {result.key: str(result) for result in base.results.only("plan", "key", "client_name", "product")}
    shows = {slot.place.show for slot in case.breaks}
    unknown = {*what_if.left_out, *what_if.service_levels} - names.keys()
    if unknown := unknown | {*what_if.extra_seconds, *what_if.audience_drops} - shows:
        raise Refusal(f"{base} has no request or show called “{min(unknown)}”.")
    words = [
        f"{kind.label} costs {formats.number(kind.shown(what_if.rates[kind.name]), 6)} {kind.per}, "
        f"not {formats.number(kind.shown(getattr(case.penalties, kind.name)), 6)}."
        for kind in RATE_KINDS
        if kind.name in what_if.rates and what_if.rates[kind.name] != getattr(case.penalties, kind.name)
    ]
    if what_if.service_level is not None:
        which = "Every other" if what_if.service_levels else "Every"
        words.append(f"{which} guarantee has a service level of {formats.percent(what_if.service_level, 3)}.")
    for key, level in what_if.service_levels.items():
        words.append(f"{names[key]} has a service level of {formats.percent(level, 3)}.")
    words += sorted(f"{names[key]} is left out." for key in what_if.left_out)
    words += [f"Each break of {show} is {extra:,} s longer." for show, extra in what_if.extra_seconds.items()]
    for show, drop in what_if.audience_drops.items():
        words.append(f"The audience of {show} is down by {formats.percent(drop, 2)}.")
    return words
