"""Saves a draft as a new version of its plan, and hands its pins to the season."""

from dataclasses import replace

from django.db import transaction

from accounts import audit
from accounts.models import User
from engine import plan as engine
from engine.appraisal import appraise
from engine.collector import collector_paused
from inventory.bulk import insert_rows
from planning.booking.holdings import break_ids, lock_spots, with_pins
from planning.booking.spots import delete_pins
from planning.editing.drafts import steps_of
from planning.editing.workbench import Step, Workbench
from planning.errors import PlanningError
from planning.models import Pin, Plan
from planning.plans.saving import CheckedPlan
from planning.plans.show_names import named_today
from planning.runs.freezing import freeze

WAY_OUT = "Undo that edit, and save again."


@collector_paused()
def save_version(plan: Plan, *, user: User) -> Plan:
    steps = steps_of(plan, user)
    if not steps:
        raise PlanningError(f"You have no unsaved edits of {plan}.")
    # The long check comes before the lock, which holds up every approval in the season.
    checked = _checked(Workbench(plan, steps), steps, user)
    with transaction.atomic():
        lock_spots(plan.season)
        draft = plan.drafts.select_for_update().filter(owner=user).first()
        if draft is None or draft.steps != steps:
            raise PlanningError("Your edits were changed or saved in another window meanwhile. Look at them again.")
        bench = Workbench(plan, steps)
        _refuse_overtaken_moves(bench)
        _write_pins(bench)
        version = checked.save_as_copy_of_parent()
        draft.delete()
        audit.record(user, "plan.edited", version, parent=plan.pk, edits=version.edits)
    return version


def _checked(bench: Workbench, steps: list[Step], user: User) -> CheckedPlan:
    parent, snapshot, was_pinned = bench.plan, bench.snapshot, bench.saved.spots["pinned"]
    _refuse_overtaken_moves(bench)
    frozen, case = parent.case, parent.case.load()
    spots = snapshot.as_spots(snapshot.spots)
    # The case must hold the plan's pins for the check, and for what-ifs on the new version.
    kept = was_pinned & ~bench.moved & (~bench.unpinned | bench.new_pins)
    pinned = kept | bench.new_pins
    if (pinned != was_pinned).any() or (kept != was_pinned).any():
        case = with_pins(case, (spot for spot, is_pinned in zip(spots, pinned.tolist(), strict=True) if is_pinned))
        frozen = freeze(case, parent.season, frozen.sources)
    # The edits place the same ads, and more pins only narrow the choice. Fewer widen it, beyond what was proven.
    still_proven = bool((kept == was_pinned).all())
    found = engine.Plan(spots=tuple(spots), cost=appraise(case, spots).cost.total)
    result = engine.Result(
        plan=replace(found, bound=parent.bound) if still_proven else found,
        ending="edited",
        seconds=0.0,
        unplaced_seconds=parent.unplaced_seconds,
        least_unplaced_seconds=parent.least_unplaced_seconds if still_proven else 0,
    )
    return CheckedPlan(frozen, case, result, parent=parent, edited_by=user, edits=[step["words"] for step in steps])


def _refuse_overtaken_moves(bench: Workbench) -> None:
    live = bench.live
    reasons = {
        "it has been booked where it was": live.booked,
        "it has been pinned where it was": (live.pin_ids > 0) & ~bench.unpinned,
        "it has aired where it was": live.aired[bench.saved.spots["at"]],
        "that break has aired": bench.aired,
    }
    for reason, flags in reasons.items():
        for spot in (bench.moved & flags).nonzero()[0].tolist():
            raise PlanningError(
                f"Nothing was saved. {bench.name(spot)} is one that you moved, but since then {reason}. {WAY_OUT}"
            )


def _write_pins(bench: Workbench) -> None:
    live, season = bench.live, bench.plan.season
    new = bench.new_pins & (bench.lifted_pins | (live.pin_ids == 0))
    spots = bench.snapshot.as_spots(bench.snapshot.spots[new])
    if spots and (fault := bench.live_fault(spots, bench.lifted_pins)):
        raise PlanningError(
            f"Nothing was saved, as a pin does not fit the season as it is now. {fault} Unpin it, and save again."
        )
    delete_pins(live.pin_ids[bench.lifted_pins].tolist())
    spots = named_today(bench.plan, spots)
    slots = break_ids(season, (spot.place for spot in spots))
    rows = [(bench.results[spot.request].request_id, slots[spot.place], spot.seconds, False) for spot in spots]
    insert_rows(Pin, ("request", "slot", "seconds", "make_good"), rows)
