"""Saves a draft as a new version of its plan, and hands its pins to the season."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from django.db import transaction

from accounts import audit
from accounts.models import User
from core.bulk import insert_rows
from core.errors import Refusal
from core.stale import Shown, require_unchanged
from engine import plan as engine
from engine.appraisal import appraise
from engine.support.collector import collector_paused
from inventory.locking import lock_season
from planning.availability.breaks import break_ids
from planning.availability.pins import delete_pins, with_pins
from planning.cases.changes import pin_fingerprints
from planning.cases.freezing import freeze
from planning.edits.draft_plan import DraftPlan, Step
from planning.edits.drafts import draft_in_words, steps_of
from planning.models import FrozenCase, Pin, Plan
from planning.plans.access import latest_plan
from planning.plans.saving import CheckedPlan
from planning.plans.show_names import named_today

WAY_OUT = "Undo that edit, and save again."


def shown_for_saving(plan: Plan, steps: Sequence[Step]) -> Shown:
    """A new version takes the latest plan's place, so it matters which that is."""
    return {"The latest plan": str(latest_plan(plan.season)), **draft_in_words(steps)}


@collector_paused()
def save_version(
    plan: Plan, *, user: User, seen: str | None = None, on_saved: Callable[[Plan], None] | None = None
) -> Plan:
    steps = steps_of(plan, user)
    if not steps:
        raise Refusal(f"You have no unsaved edits of {plan}.")
    # The long check comes before the lock, which holds up every approval in the season.
    checked = _checked(DraftPlan(plan, steps), steps, user)
    with transaction.atomic():
        lock_season(plan.season_id)
        draft = plan.drafts.select_for_update().filter(owner=user).first()
        if draft is None or draft.steps != steps:
            raise Refusal("Your edits were changed or saved in another window meanwhile. Look at them again.")
        require_unchanged(seen, shown_for_saving(plan, steps))
        draft_plan = DraftPlan(plan, steps)
        _refuse_overtaken_moves(draft_plan)
        before = pin_fingerprints(plan.season)
        _write_pins(draft_plan)
        if checked.plan.case.pk is None:
            _note_own_pins(checked.plan.case, before)
        version = checked.save_as_copy_of_parent()
        draft.delete()
        audit.record(user, "plan.edited", version, parent=plan.pk, edits=version.edits)
        if on_saved:
            on_saved(version)
    return version


def _note_own_pins(case: FrozenCase, before: Mapping[str, str]) -> None:
    """The pins that a version has just written are no change to it. Those that others wrote since its parent are."""
    then, now = case.sources["pins"], pin_fingerprints(case.season)
    pins = {code: (now if then.get(code) == before.get(code) else then).get(code) for code in then | now}
    case.sources = case.sources | {"pins": {code: pin for code, pin in pins.items() if pin}}


def _checked(draft_plan: DraftPlan, steps: list[Step], user: User) -> CheckedPlan:
    parent, snapshot, was_pinned = draft_plan.plan, draft_plan.snapshot, draft_plan.saved.spots["pinned"]
    _refuse_overtaken_moves(draft_plan)
    frozen, case = parent.case, parent.case.load()
    spots = snapshot.as_spots(snapshot.spots)
    # The case must hold the plan's pins for the check, and for what-ifs on the new version.
    kept = was_pinned & ~draft_plan.moved & (~draft_plan.unpinned | draft_plan.new_pins)
    pinned = kept | draft_plan.new_pins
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


def _refuse_overtaken_moves(draft_plan: DraftPlan) -> None:
    live = draft_plan.live
    reasons = {
        "it has been booked where it was": live.booked,
        "it has been pinned where it was": (live.pin_ids > 0) & ~draft_plan.unpinned,
        "it has aired where it was": live.aired[draft_plan.saved.spots["at"]],
        "that break has aired": draft_plan.aired,
    }
    for reason, flags in reasons.items():
        for spot in (draft_plan.moved & flags).nonzero()[0].tolist():
            raise Refusal(
                f"Nothing was saved. {draft_plan.name(spot)} is one that you moved, but since then {reason}. {WAY_OUT}"
            )


def _write_pins(draft_plan: DraftPlan) -> None:
    live, season = draft_plan.live, draft_plan.plan.season
    new = draft_plan.new_pins & (draft_plan.lifted_pins | (live.pin_ids == 0))
    spots = draft_plan.snapshot.as_spots(draft_plan.snapshot.spots[new])
    if spots and (fault := draft_plan.live_fault(spots, draft_plan.lifted_pins)):
        raise Refusal(
            f"Nothing was saved, as a pin does not fit the season as it is now. {fault} Unpin it, and save again."
        )
    delete_pins(live.pin_ids[draft_plan.lifted_pins].tolist())
    spots = named_today(draft_plan.plan, spots)
    slots = break_ids(season, (spot.place for spot in spots))
    rows = [(draft_plan.results[spot.request].request_id, slots[spot.place], spot.seconds, False) for spot in spots]
    insert_rows(Pin, ("request", "slot", "seconds", "make_good"), rows)
