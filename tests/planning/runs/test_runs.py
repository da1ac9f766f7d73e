"""The life of a run. Where a test needs a search to misbehave, a function stands in for it."""

import io
import time
from dataclasses import replace
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection
from django.urls import reverse
from django.utils import timezone

from core.errors import Refusal
from engine.case import Place, Spot
from engine.plan import Progress
from engine.solve import default_time_limit
from jobs.attempts import MOST_ATTEMPTS, claim
from jobs.models import Job
from planning.cases.building import build_case
from planning.models import Checkpoint, Plan, PlannedBreak, Run
from planning.models.runs import Reading
from planning.plans import saving
from planning.runs import execution, lifecycle
from planning.runs.chart import BOTTOM, TOP, progress_chart
from planning.runs.execution import MOST_READINGS, thin_out
from tests.jobs.inline import execute_now
from tests.planning.conftest import SPOTS, result_of
from tests.support import wait_until

HTMX = {"HX-Request": "true"}


@pytest.fixture
def run(rivals, manager):
    return lifecycle.create_run(rivals, user=manager, time_limit=5)


def reporting(result, *, then=lambda should_stop: None):
    """A search that reports this result as its best so far, and then gives it."""

    def solve(case, *, on_progress, should_stop, **options):
        on_progress(Progress(seconds=0.5, cost=4321.0, bound=1234.0, unplaced_seconds=0, plan=lambda: result.plan))
        should_stop()
        then(should_stop)
        return result

    return solve


def run_out_of_memory(should_stop):
    raise MemoryError


def executed(run):
    execute_now(run.job)
    run.refresh_from_db()
    return run


def test_the_default_time_limit_is_the_engines(rivals):
    assert lifecycle.create_run(rivals, user=None).time_limit == default_time_limit(build_case(rivals))


def test_a_run_delivered_twice_makes_one_plan(run, search_is):
    search_is(result_of(run.season))
    assert executed(run).state == Run.State.DONE
    assert executed(run).state == Run.State.DONE
    assert Plan.objects.count() == 1


def test_a_run_solves_the_case_as_it_was_frozen(run, search_is):
    search_is(result_of(run.season))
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


def test_a_failure_says_why(run, search_is, manager, client_for):
    search_is(MemoryError())
    assert [executed(run).state for _ in range(MOST_ATTEMPTS)] == [Run.State.QUEUED, Run.State.QUEUED, Run.State.FAILED]
    assert "ran out of memory. It is not tried again" in client_for(manager).get(run.get_absolute_url()).text


def test_a_search_that_hangs_has_a_time_out(run):
    assert run.job.timeout == 2 * 5 + lifecycle.OVERRUN_SECONDS


@pytest.mark.parametrize(
    ("cores", "ending", "is_told"), [(0.2, "time limit", True), (1, "time limit", False), (0.2, "gap closed", False)]
)
def test_a_search_that_got_little_cpu_says_so(
    rivals, search_is, manager, client_for, monkeypatch, cores, ending, is_told
):
    result = replace(result_of(rivals), ending=ending)
    search_is(lambda case, **options: time.sleep(0.2) or result)
    monkeypatch.setattr(execution, "_cpu_seconds", lambda: cores * time.monotonic())
    call_command("run", "Cola wars", stdout=(out := io.StringIO()))
    client, address = client_for(manager), Run.objects.get().get_absolute_url()
    page, plan = client.get(address), client.get(client.get(address, headers=HTMX)["HX-Redirect"])
    assert ["the search got only" in text for text in (out.getvalue(), page.text, plan.text)] == [is_told] * 3


def test_a_plan_that_breaks_a_rule_is_never_saved(run, search_is):
    search_is(result_of(run.season, [*SPOTS, Spot("Fizz", Place("News", 3, 1, 1), 30)]))
    assert "failed its check" in executed(run).failure
    assert not Plan.objects.exists()


def test_a_plan_that_misstates_its_cost_is_never_saved(rivals):
    result = result_of(rivals)
    with pytest.raises(Refusal, match="failed its check"):
        lifecycle.record_plan(rivals, replace(result, plan=replace(result.plan, cost=2000.0)), user=None)
    assert not Run.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_a_fault_while_saving_leaves_no_part_of_a_plan(run, search_is, monkeypatch):
    def lose_connection(*args):
        raise OperationalError("connection lost")

    search_is(result_of(run.season))
    monkeypatch.setattr(saving, "_save_spots", lose_connection)
    assert executed(run).state == Run.State.QUEUED
    assert not Plan.objects.exists()
    assert not PlannedBreak.objects.exists()

    monkeypatch.undo()
    search_is(AssertionError("searched again"))
    assert executed(run).plan.placed_ads == len(SPOTS)


@pytest.mark.django_db(transaction=True)
def test_a_database_fault_during_the_search_does_not_end_it(run, search_is):
    faults = [OperationalError("database is locked")]

    def fail_once(execute, sql, params, many, context):
        if faults and "stop_requested" in sql.partition("WHERE")[2]:
            raise faults.pop()
        return execute(sql, params, many, context)

    search_is(reporting(result_of(run.season)))
    with connection.execute_wrapper(fail_once):
        assert executed(run).state == Run.State.DONE
    assert not faults


def test_a_run_cancelled_while_waiting_never_starts(run):
    lifecycle.cancel_run(run, user=None)
    assert (executed(run).state, run.job.started_at) == (Run.State.CANCELLED, None)


def test_a_run_cancelled_at_the_last_moment_saves_nothing(run):
    lifecycle.cancel_run(run, user=None)
    with pytest.raises(Refusal, match="had ended"):
        saving.save_plan(run, result_of(run.season))
    assert not Plan.objects.exists()


def test_a_finished_run_cannot_be_cancelled(plan, manager, client_for):
    response = client_for(manager).post(reverse("planning:cancel_run", args=[plan.run_id]), follow=True)
    assert "had already ended" in response.text
    assert Run.objects.get().state == Run.State.DONE


def test_a_try_that_was_taken_for_dead_saves_no_plan(run):
    first = claim(Job.objects.all())
    first.interrupt("It went quiet.")
    claim(Job.objects.all())
    run.job = first.job
    with pytest.raises(Refusal, match="had ended"):
        saving.save_plan(run, result_of(run.season))
    assert not Plan.objects.exists()


def test_a_stop_after_an_interruption_keeps_the_saved_plan_without_a_search(run, search_is):
    search_is(reporting(result_of(run.season), then=run_out_of_memory))
    lifecycle.stop_run(executed(run))
    search_is(AssertionError("searched again"))
    assert executed(run).plan.placed_ads == len(SPOTS)
    assert not Checkpoint.objects.exists()


def test_a_new_try_goes_on_from_the_saved_plan_with_the_time_that_is_left(run, search_is):
    result, given = result_of(run.season), {}
    search_is(reporting(result, then=run_out_of_memory))
    executed(run)
    search_is(lambda case, **options: given.update(options, now=time.monotonic()) or result)
    assert executed(run).state == Run.State.DONE
    assert given["resume"] == result.plan
    assert given["now"] - given["started"] >= 0.5


def test_deleting_a_run_deletes_its_job(run):
    Run.objects.filter(season=run.season).delete()
    assert not Job.objects.exists()


def test_the_command_first_finishes_a_run_that_nobody_else_will(run, search_is):
    search_is(result_of(run.season))
    claim(Job.objects.all())
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(hours=12))
    call_command("run", "Cola wars", stdout=io.StringIO())
    assert [each.state for each in Run.objects.all()] == [Run.State.DONE] * 2


@pytest.fixture
def searching(transactional_db, rivals, manager, client_for, search_is):
    """A run on a thread of its own, whose search has reported once and goes on until it is stopped."""
    ended = []

    def wait_for_a_stop(should_stop):
        ended.append(wait_until(should_stop, "a stop"))

    search_is(reporting(replace(result_of(rivals), ending="stopped"), then=wait_for_a_stop))
    client_for(manager).post(reverse("planning:start_run", args=[rivals.pk]), {"time_limit": "600"})
    wait_until(Checkpoint.objects.exists, "the first report")
    yield Run.objects.get()
    wait_until(lambda: ended, "the search to end")


def test_progress_is_live_and_a_stop_keeps_the_best_plan(searching, manager, client_for):
    client = client_for(manager)
    progress = client.get(searching.get_absolute_url(), headers=HTMX).text
    assert all(part in progress for part in ("$4,321", "$1,234", "<path", "every 1s"))
    client.post(reverse("planning:stop_run", args=[searching.pk]))
    plan = wait_until(Plan.objects.first, "the plan")
    assert plan.ending == "stopped"
    assert client.get(searching.get_absolute_url(), headers=HTMX)["HX-Redirect"] == plan.get_absolute_url()


def test_cancelling_ends_the_search_and_keeps_nothing(searching, manager, client_for):
    client_for(manager).post(reverse("planning:cancel_run", args=[searching.pk]))
    assert not Checkpoint.objects.exists()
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
    search_is(MemoryError())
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
