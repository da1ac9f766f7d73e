import io
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone

from accounts.models import AuditEntry
from bookings.approval import approve, release
from jobs.models import Job
from planning.models import FrozenCase, Plan, PlannedBreak, PlannedSpot, Run
from planning.runs.lifecycle import cancel_run, create_run, record_plan
from planning.runs.pruning import prune
from tests.planning.conftest import SPOTS, result_of


@pytest.fixture
def add_plan(rivals, manager):
    return lambda: record_plan(rivals, result_of(rivals), user=manager)


def let_days_pass(days):
    then = timezone.now() - timedelta(days=days)
    Plan.objects.update(created_at=then)
    Job.objects.exclude(ended_at=None).update(ended_at=then)


def test_only_what_is_old_unapproved_and_unused_goes(rivals, manager, add_plan):
    unwanted, once_approved, being_edited, being_replanned, latest = (add_plan() for _ in range(5))
    for booking in approve(once_approved, user=manager, confirmed=True):
        release(booking.request, user=manager)
    being_edited.drafts.create(owner=manager)
    cancelled = create_run(rivals, user=manager)
    cancel_run(cancelled, user=manager)
    active = create_run(rivals, user=manager, start=being_replanned)
    let_days_pass(31)

    assert not prune(rivals, days=32, user=manager)
    assert prune(rivals, days=30, user=manager) == ([unwanted.run_id, cancelled.pk], [unwanted.pk])
    kept = {once_approved, being_edited, being_replanned, latest}
    assert set(Plan.objects.all()) == kept
    assert Job.objects.count() == Run.objects.count()
    assert set(Run.objects.all()) == {active, *(plan.run for plan in kept)}
    assert (FrozenCase.objects.count(), PlannedBreak.objects.count()) == (5, 4 * 4)
    assert PlannedSpot.objects.count() == 4 * len(SPOTS)
    assert AuditEntry.objects.get(action="runs.pruned").data == {"runs": 2, "plans": 1, "days": 30}


def test_a_plan_outlives_the_one_it_was_made_from(rivals, manager, as_manager, add_plan):
    parent, child = add_plan(), add_plan()
    Plan.objects.filter(pk=child.pk).update(parent=parent)
    Run.objects.filter(pk=child.run_id).update(start=parent, move_cost=10)
    let_days_pass(31)
    plans = reverse("planning:plans", args=[rivals.pk])
    assert "never approved: 1 run and 1 plan" in as_manager.get(plans).text

    page = as_manager.post(reverse("planning:prune", args=[rivals.pk]), follow=True).text
    assert "Deleted 1 run and 1 plan." in page
    assert "Delete old runs" not in page
    for route, key in (("plan", child.pk), ("compare", child.pk), ("run", child.run_id)):
        assert as_manager.get(reverse(f"planning:{route}", args=[key])).status_code == 200


def test_the_command_can_say_first_what_would_go(rivals, add_plan):
    add_plan(), add_plan()

    def prune_runs(*options):
        call_command("prune_runs", *options, stdout=(output := io.StringIO()))
        return output.getvalue(), Plan.objects.count()

    assert prune_runs() == ("Cola wars: nothing to prune.\n", 2)
    let_days_pass(3)
    assert prune_runs("--older-than=2", "--dry-run") == ("Cola wars: would delete 1 run and 1 plan.\n", 2)
    assert prune_runs("--older-than=2", "--season=Cola wars") == ("Cola wars: deleted 1 run and 1 plan.\n", 1)
    with pytest.raises(CommandError, match="must be from 0"):
        prune_runs("--older-than=-1")
