"""The life of a run. Where a test needs a search to misbehave, a few lines of Python stand in for it."""

import io
import os
from dataclasses import replace
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection
from django.urls import reverse
from django.utils import timezone

from engine.case import Place, Spot
from engine.solve import default_time_limit
from planning.cases.building import build_case
from planning.errors import PlanningError
from planning.models import Checkpoint, Plan, PlannedBreak, Run
from planning.plans import saving
from planning.runs import lifecycle, timing, watch
from planning.runs.attempts import MOST_TRIES, claim, requeue_dead_runs
from planning.runs.chart import BOTTOM, TOP, progress_chart
from planning.runs.execution import MOST_READINGS, execute_run, thin_out
from planning.runs.search_files import Reading, pack
from tests.planning.conftest import SPOTS, result_of
from tests.support import wait_until

HTMX = {"HX-Request": "true"}


@pytest.fixture
def run(rivals, manager):
    return lifecycle.create_run(rivals, user=manager, time_limit=5)


def returning(result):
    return f"import sys; open(sys.argv[1] + '/result', 'wb').write({pack(result)!r})"


def executed(run):
    execute_run(run.pk)
    run.refresh_from_db()
    return run


def test_the_default_time_limit_is_the_engines(rivals):
    assert lifecycle.create_run(rivals, user=None).time_limit == default_time_limit(build_case(rivals))


def test_a_run_delivered_twice_makes_one_plan(run, search_is):
    search_is(returning(result_of(run.season)))
    assert executed(run).state == Run.State.DONE
    assert executed(run).state == Run.State.DONE
    assert Plan.objects.count() == 1


def test_a_run_solves_the_case_as_it_was_frozen(run, search_is):
    search_is(returning(result_of(run.season)))
    run.season.requests.filter(code="Fizz").update(target=1, version=2)
    fizz = executed(run).plan.results.get(key="Fizz")
    assert (fizz.target, fizz.request_version) == (4000, 1)


def test_a_double_click_starts_one_run(rivals, manager, client_for):
    client, url = client_for(manager), reverse("planning:start_run", args=[rivals.pk])
    first, second = client.post(url, {"time_limit": "5"}), client.post(url, {"time_limit": "5"})
    assert first["Location"] == second["Location"] == Run.objects.get().get_absolute_url()


@pytest.mark.parametrize("typed", ["0", "-5", "soon", "99999999"])
def test_a_bad_time_limit_starts_nothing(rivals, manager, client_for, typed):
    response = client_for(manager).post(reverse("planning:start_run", args=[rivals.pk]), {"time_limit": typed})
    assert list(response.context["form"].errors) == ["time_limit"]
    assert not Run.objects.exists()


def test_a_season_with_nothing_to_plan_says_so(season, manager, client_for):
    assert "has no submitted requests" in client_for(manager).post(reverse("planning:start_run", args=[season.pk])).text


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("raise ValueError('no good')", "The search failed: ValueError: no good"),
        ("raise MemoryError", "ran out of memory"),
        ("import os; os.kill(os.getpid(), 9)", "was killed"),
        ("import os; os.kill(os.getpid(), 15)", "The search crashed: Terminated"),
    ],
)
def test_a_failure_says_why(run, search_is, manager, client_for, script, reason):
    search_is(script)
    assert [executed(run).state for _ in range(MOST_TRIES)] == [Run.State.QUEUED, Run.State.QUEUED, Run.State.FAILED]
    assert reason in run.failure
    assert reason in client_for(manager).get(run.get_absolute_url()).text


def test_a_search_that_hangs_is_ended(run, search_is, monkeypatch):
    search_is("import time; time.sleep(60)")
    monkeypatch.setattr(timing, "OVERRUN_SECONDS", -2 * run.time_limit)
    assert "far past its time limit" in executed(run).failure


def test_a_plan_that_breaks_a_rule_is_never_saved(run, search_is):
    search_is(returning(result_of(run.season, [*SPOTS, Spot("Fizz", Place("News", 3, 1, 1), 30)])))
    assert "failed its check" in executed(run).failure
    assert not Plan.objects.exists()


def test_a_plan_that_misstates_its_cost_is_never_saved(rivals):
    result = result_of(rivals)
    with pytest.raises(PlanningError, match="failed its check"):
        lifecycle.record_plan(rivals, replace(result, plan=replace(result.plan, cost=2000.0)), user=None)
    assert not Run.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_a_fault_while_saving_leaves_no_part_of_a_plan(run, search_is, monkeypatch):
    def lose_connection(*args):
        raise OperationalError("connection lost")

    search_is(returning(result_of(run.season)))
    monkeypatch.setattr(saving, "_save_spots", lose_connection)
    assert executed(run).state == Run.State.QUEUED
    assert not Plan.objects.exists()
    assert not PlannedBreak.objects.exists()

    monkeypatch.undo()
    search_is("raise SystemExit('searched again')")
    assert executed(run).plan.placed_ads == len(SPOTS)


@pytest.mark.django_db(transaction=True)
def test_a_database_fault_during_the_search_does_not_end_it(run, search_is):
    faults = [OperationalError("database is locked")]

    def fail_once(execute, sql, params, many, context):
        if faults and sql.startswith('SELECT "planning_run"."stop_requested"'):
            raise faults.pop()
        return execute(sql, params, many, context)

    search_is(returning(result_of(run.season)))
    with connection.execute_wrapper(fail_once):
        assert executed(run).state == Run.State.DONE
    assert not faults


def test_a_run_cancelled_while_waiting_never_starts(run):
    lifecycle.cancel_run(run, user=None)
    assert (executed(run).state, run.started_at) == (Run.State.CANCELLED, None)


def test_a_run_cancelled_at_the_last_moment_saves_nothing(run):
    lifecycle.cancel_run(run, user=None)
    with pytest.raises(PlanningError, match="had ended"):
        saving.save_plan(run, result_of(run.season))
    assert not Plan.objects.exists()


def test_a_finished_run_cannot_be_cancelled(plan, manager, client_for):
    response = client_for(manager).post(reverse("planning:cancel_run", args=[plan.run_id]), follow=True)
    assert "had already ended" in response.text
    assert Run.objects.get().state == Run.State.DONE


@pytest.mark.parametrize(("silent_for", "state"), [(20, Run.State.RUNNING), (40, Run.State.QUEUED)])
def test_a_run_whose_heartbeat_has_stopped_waits_for_another_try(run, silent_for, state):
    claim(run.pk)
    Run.objects.update(heartbeat_at=timezone.now() - timedelta(seconds=silent_for))
    requeue_dead_runs()
    assert Run.objects.get().state == state


def test_a_try_that_was_taken_for_dead_can_change_nothing(run):
    first, as_first_saw_it = claim(run.pk), Run.objects.get()
    first.interrupt("It went quiet.")
    second = claim(run.pk)
    assert not first.keep(pack(result_of(run.season)), is_final=True)
    first.fail("Too late.")
    first.interrupt("Too late.")
    with pytest.raises(PlanningError, match="had ended"):
        saving.save_plan(as_first_saw_it, result_of(run.season))
    assert second.row.get().failed_tries == 1
    assert not Checkpoint.objects.exists()
    assert not Plan.objects.exists()


def test_a_stop_after_an_interruption_keeps_the_saved_plan_without_a_search(run, search_is):
    search_is("raise SystemExit(1)")
    attempt = claim(run.pk)
    attempt.keep(pack(result_of(run.season)), is_final=False)
    attempt.interrupt("It went quiet.")
    lifecycle.stop_run(run)
    assert executed(run).plan.placed_ads == len(SPOTS)
    assert not Checkpoint.objects.exists()


def test_after_an_outage_runs_get_time_to_beat_again(run, monkeypatch):
    clock = [1000.0]
    monkeypatch.setattr(watch, "time", SimpleNamespace(time=lambda: clock[0]))
    keeper = watch.Watch(slots=0)
    claim(run.pk)
    Run.objects.update(heartbeat_at=timezone.now() - timedelta(hours=1))
    states = []
    for pause in (3600, 5, 5):
        clock[0] += pause
        keeper.make_round()
        states.append(Run.objects.get().state)
    assert states == [Run.State.RUNNING, Run.State.RUNNING, Run.State.QUEUED]


def test_the_command_first_finishes_a_run_that_nobody_else_will(run, search_is):
    search_is(returning(result_of(run.season)))
    claim(run.pk)
    Run.objects.update(heartbeat_at=timezone.now() - timedelta(hours=12))
    call_command("run", "Cola wars", stdout=io.StringIO())
    assert [each.state for each in Run.objects.all()] == [Run.State.DONE] * 2


@pytest.fixture
def searching(transactional_db, rivals, manager, client_for, search_is, tmp_path, monkeypatch):
    """A run on a thread of its own, whose search has reported once and goes on until it is stopped."""
    monkeypatch.setattr(timing, "HEARTBEAT_SECONDS", 0.1)
    search_is(
        f"import os, sys; open({str(tmp_path / 'pid')!r}, 'w').write(str(os.getpid()));"
        "print('[0.5, 4321.0, 1234.0, 0]', file=open(sys.argv[1] + '/progress.jsonl', 'a'), flush=True);"
        f"sys.stdin.read(); {returning(replace(result_of(rivals), ending='stopped'))}"
    )
    client_for(manager).post(reverse("planning:start_run", args=[rivals.pk]), {"time_limit": "600"})
    return wait_until(lambda: Run.objects.filter(step=Run.Step.SEARCHING).first(), "the first report")


def test_progress_is_live_and_a_stop_keeps_the_best_plan(searching, manager, client_for):
    client = client_for(manager)
    progress = client.get(searching.get_absolute_url(), headers=HTMX).text
    assert all(part in progress for part in ("$4,321", "$1,234", "<path", "every 1s"))
    wait_until(Run.objects.filter(heartbeat_at__gt=searching.heartbeat_at).exists, "a heartbeat")
    client.post(reverse("planning:stop_run", args=[searching.pk]))
    plan = wait_until(Plan.objects.first, "the plan")
    assert plan.ending == "stopped"
    assert client.get(searching.get_absolute_url(), headers=HTMX)["HX-Redirect"] == plan.get_absolute_url()


def test_cancelling_kills_the_search_and_keeps_nothing(searching, manager, client_for, tmp_path):
    def search_is_gone():
        try:
            os.kill(int((tmp_path / "pid").read_text()), 0)
        except ProcessLookupError:
            return True

    assert not search_is_gone()
    client_for(manager).post(reverse("planning:cancel_run", args=[searching.pk]))
    wait_until(search_is_gone, "the search to end")
    assert Run.objects.get().state == Run.State.CANCELLED
    assert not Plan.objects.exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--out", "no/such/folder/plan.json"], "Cannot write"),
        (["--time-limit", "nan"], "time limit must be"),
        (["--seed", "-1"], "seed must be"),
    ],
)
def test_the_command_refuses_bad_options_before_it_starts(rivals, options, message):
    with pytest.raises(CommandError, match=message):
        call_command("run", "Cola wars", *options)
    assert not Run.objects.exists()


def test_the_command_fails_when_its_run_does(rivals, search_is):
    search_is("raise MemoryError")
    with pytest.raises(CommandError, match="ran out of memory"):
        call_command("run", "Cola wars", "--wait", stdout=io.StringIO())


def test_a_long_runs_progress_stays_small_and_spans_the_run():
    kept = []
    for second in range(5000):
        kept = thin_out([*kept, Reading(second, 9000.0 - second, None, 0)])
    assert len(kept) <= MOST_READINGS
    assert (kept[0].seconds, kept[-1].seconds) == (0, 4999)
    assert any(2000 < reading.seconds < 2200 for reading in kept)


@pytest.mark.parametrize("costs", [[0.0], [5.0, 5.0], [9e9, 1200.0, 1001.0], [10.0, 500.0]])
@pytest.mark.parametrize("bound", [None, 0.0])
def test_the_chart_stays_inside_its_frame(costs, bound):
    chart = progress_chart([Reading(moment, cost, bound, 0) for moment, cost in enumerate(costs)], 10)
    assert TOP <= float(chart.last_y) <= BOTTOM
    assert 2 <= len(chart.cost_ticks) <= 7
    assert bool(chart.bound_path) == (bound is not None)
