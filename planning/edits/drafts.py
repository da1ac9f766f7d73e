"""Edits by hand. They gather in a manager's own draft, and touch nothing else until it is saved as a version."""

from collections.abc import Sequence

from django.db import transaction

from accounts.models import User
from core.errors import Refusal
from core.stale import Shown, require_unchanged
from engine.analysis.alternatives import before_and_after
from engine.support.wording import counted
from planning.edits.draft_plan import DraftPlan, State, Step
from planning.models import Plan, RequestResult
from planning.models.plans import Draft
from planning.plans.access import latest_plan


def steps_of(plan: Plan, user: User) -> list[Step]:
    return plan.drafts.filter(owner=user).values_list("steps", flat=True).first() or []


def draft_in_words(steps: Sequence[Step]) -> Shown:
    return {"Your unsaved edits": f"{len(steps):,}, ending with “{steps[-1]['words']}”" if steps else ""}


def later_versions(plan: Plan) -> list[Plan]:
    """If the season's latest plan was made from this one by hand: the versions that lead to it, the latest last."""
    versions, version = [], latest_plan(plan.season)
    while version and version != plan and version.run_id is None:
        versions.append(version)
        version = version.parent
    return versions[::-1] if version == plan else []


def open_draft_plan(result: RequestResult, user: User) -> DraftPlan:
    refuse_what_if(result.plan)
    return DraftPlan(result.plan, steps_of(result.plan, user), [result.key])


def refuse_what_if(plan: Plan) -> None:
    if plan.is_what_if:
        raise Refusal(f"{plan} is a what-if, so its spots cannot be edited or pinned.")


@transaction.atomic
def move_spot(result: RequestResult, at: int, to: int, *, partner: str = "", pin: bool = False, user: User) -> Step:
    """Move the request's spot from one break to another, swapping it with the spot of `partner` if one is given."""
    draft = _locked_draft(result.plan, user)
    draft_plan = DraftPlan(result.plan, draft.steps, [result.key])
    move = draft_plan.legal_move(result.key, at, to, partner)
    change = sum(after.cost.total - before.cost.total for before, after in before_and_after(draft_plan.snapshot, move))
    if partner:
        words = f"{draft_plan.name(move.spot)} swapped with t{draft_plan.name(move.partner)[1:]}."
    else:
        words = f"{draft_plan.name(move.spot)} moved to {draft_plan.where(to)}."
    step = Step(kind="move", request=result.key, breaks=[at], to=to, partner=partner, words=words, change=change)
    _add(draft, step)
    if pin:
        set_pins(result, to, pinned=True, user=user)
    return step


@transaction.atomic
def set_pins(result: RequestResult, at: int | None, *, pinned: bool, user: User) -> Step:
    """Pin or unpin the request's spot in one break, or with None all that are not booked and have not aired."""
    draft = _locked_draft(result.plan, user)
    draft_plan = DraftPlan(result.plan, draft.steps, [result.key])
    asked = draft_plan.spots_of(result.key) if at is None else [draft_plan.find(result.key, at)]
    spots = [spot for spot in asked if draft_plan.state(spot) == (State.FREE if pinned else State.PINNED)]
    if not spots and at is None:
        raise Refusal(f"{result} has no spot left to {'pin' if pinned else 'unpin'}.")
    if not spots:
        state = draft_plan.state(asked[0])
        words = {State.FREE: "is not pinned", State.AIRED: "has aired"}.get(state, f"is {state} already")
        raise Refusal(f"{draft_plan.name(asked[0])} {words}.")
    rows = draft_plan.snapshot.spots
    if pinned:
        wanted = draft_plan.new_pins
        wanted[spots] = True
        if fault := draft_plan.live_fault(draft_plan.snapshot.as_spots(rows[wanted]), draft_plan.lifted_pins):
            raise Refusal(f"Nothing was pinned, as the season has changed since this plan was made. {fault}")
    what = draft_plan.name(spots[0]) if len(spots) == 1 else f"{counted(len(spots), 'spot')} of {result}"
    step = Step(
        kind="pin" if pinned else "unpin",
        request=result.key,
        breaks=rows["at"][spots].tolist(),
        words=f"{what} {'pinned' if pinned else 'unpinned'}.",
        change=0.0,
    )
    if not pinned:
        step["pins"] = draft_plan.live.pin_ids[spots].tolist()
    _add(draft, step)
    return step


@transaction.atomic
def undo(plan: Plan, *, user: User, seen: str | None = None) -> Step:
    """Take back the last edit."""
    draft = _draft_as_seen(plan, user, seen)
    step: Step = draft.steps.pop()
    if draft.steps:
        draft.save()
    else:
        draft.delete()
    return step


@transaction.atomic
def discard(plan: Plan, *, user: User, seen: str | None = None) -> None:
    _draft_as_seen(plan, user, seen).delete()


@transaction.atomic
def carry_over(plan: Plan, *, user: User, seen: str | None = None) -> Plan:
    """Make the same edits on the version that others have saved since, and return it. All of them, or none."""
    draft, versions = _draft_as_seen(plan, user, seen), later_versions(plan)
    if not versions:
        raise Refusal(f"The latest plan was not made from {plan} by hand, so your edits cannot be carried over.")
    latest = versions[-1]
    for step in draft.steps:
        result, at = latest.results.get(key=step["request"]), step["breaks"]
        try:
            if step["kind"] == "move":
                move_spot(result, at[0], step["to"], partner=step["partner"], user=user)
                continue
            draft_plan = open_draft_plan(result, user)
            for position in at:
                draft_plan.find(result.key, position)
            _add(_locked_draft(latest, user), step)
        except Refusal as error:
            raise Refusal(f"Your edits stay here, as one does not fit {latest}: “{step['words']}” {error}") from None
    draft.delete()
    return latest


def _draft_as_seen(plan: Plan, user: User, seen: str | None) -> Draft:
    draft = _locked_draft(plan, user)
    shown = draft_in_words(draft.steps)
    require_unchanged(seen, shown, only=shown)
    if not draft.steps:
        raise Refusal(f"You have no unsaved edits of {plan}.")
    return draft


def _locked_draft(plan: Plan, user: User) -> Draft:
    refuse_what_if(plan)
    return Draft.objects.select_for_update().get_or_create(plan=plan, owner=user)[0]


def _add(draft: Draft, step: Step) -> None:
    draft.steps.append(step)
    draft.save()
