"""The life cycle of a job, and its pages. The work is done in the test's own process."""

import time
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.core.servers.basehttp import ServerHandler
from django.db import OperationalError
from django.http import HttpResponse
from django.utils import timezone
from playwright.sync_api import expect

from core.errors import Refusal
from inventory.models import Season
from jobs import kinds, runner
from jobs.attempts import MOST_ATTEMPTS, AttemptLost, Outcome, claim, requeue_dead_jobs
from jobs.folders import AttemptFolder, remove_abandoned_folders
from jobs.kinds import Kind, cancelling
from jobs.models import Job, Queue, Worker
from jobs.views import _FRAGMENTS
from tests.jobs.inline import execute_now

HTMX = {"HX-Request": "true"}


@pytest.fixture
def queued(manager, monkeypatch):
    """Starts a job that does this work, and leaves it waiting."""
    monkeypatch.setattr(kinds, "dispatch", lambda job: None)

    def start(work=lambda attempt: Outcome(), arguments=None, *, key="", **options):
        kind = Kind(name="test", work=work, **options)
        monkeypatch.setitem(kinds.KINDS, "test", kind)
        return kind.start("Importing", arguments or {}, user=manager, key=key, next_url="/")

    yield start
    monkeypatch.setattr("jobs.timing.DEAD_AFTER_SECONDS", -1)
    remove_abandoned_folders()


def raising(error):
    def work(attempt):
        raise error

    return work


def fall_silent(seconds):
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(seconds=seconds))


def test_a_job_shows_its_progress_and_then_leads_on(queued, as_manager):
    def work(attempt, *, rows):
        attempt.report("Saving", 0.4)
        page = as_manager.get(job.get_absolute_url()).text
        return Outcome(f"Saved {rows} rows.", "/?done", {"saw_progress": "Saving" in page and "40%" in page})

    job = queued(work, {"rows": 3})
    assert "Waiting for its turn" in as_manager.get(job.get_absolute_url()).text
    assert execute_now(job).result == {"saw_progress": True}
    response = as_manager.get(job.get_absolute_url(), follow=True)
    assert response.redirect_chain == [("/?done", 302)]
    assert "Saved 3 rows." in response.text


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (Refusal("The file is empty."), "The file is empty."),
        (ZeroDivisionError(), "ZeroDivisionError"),
        (Season.DoesNotExist(), "has been deleted"),
    ],
)
def test_a_failure_says_why(queued, as_manager, error, said):
    job = execute_now(queued(raising(error)))
    assert job.state == Job.State.FAILED
    assert said in as_manager.get(job.get_absolute_url(), follow=True).text


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("error", [MemoryError(), OperationalError()])
def test_a_passing_fault_is_tried_again_but_not_for_ever(queued, error):
    job = queued(raising(error))
    assert [execute_now(job).state for _ in range(MOST_ATTEMPTS + 1)] == ["queued", "queued", "failed", "failed"]
    assert (job.attempt, len(job.interruptions)) == (3, 2)


@pytest.mark.parametrize("change", [{"kind": ""}, {"version": 2}])
def test_a_job_of_another_version_asks_to_be_tried_again(queued, change):
    job = queued(raising(AssertionError()))
    Job.objects.update(**change)
    assert "another version of Salesplan" in execute_now(job).message


def test_a_nul_in_a_posted_field_is_not_stored(queued):
    assert queued(arguments={"seen": "a\0b"}).arguments == {"seen": "a\ufffdb"}


def test_a_key_allows_one_active_job(queued):
    first = queued(key="7")
    assert queued(key="7") == first
    assert queued(key="8") != first
    execute_now(first)
    assert queued(key="7") != first


@pytest.mark.parametrize(("seconds", "state"), [(20, Job.State.RUNNING), (40, Job.State.QUEUED)])
def test_a_job_whose_heartbeat_has_stopped_waits_for_another_try(queued, seconds, state):
    queued()
    claim(Job.objects.all())
    fall_silent(seconds)
    requeue_dead_jobs()
    assert Job.objects.get().state == state


def test_a_job_that_cannot_write_its_row_is_alive_while_its_file_is_written(queued):
    queued()
    AttemptFolder(claim(Job.objects.all()).job).create()
    fall_silent(40)
    requeue_dead_jobs()
    assert Job.objects.get().state == Job.State.RUNNING


def test_after_an_outage_jobs_get_time_to_beat_again(queued, monkeypatch):
    clock = [1000.0]
    monkeypatch.setattr(runner, "time", SimpleNamespace(time=lambda: clock[0], monotonic=lambda: clock[0]))
    keeper, job, states = runner.Runner({}), queued(), []
    claim(Job.objects.all())
    fall_silent(3600)
    for pause in (3600, 5, 5):
        clock[0] += pause
        keeper.make_round()
        job.refresh_from_db()
        states.append(job.state)
    assert states == [Job.State.RUNNING, Job.State.RUNNING, Job.State.QUEUED]


def test_a_try_that_was_taken_for_dead_can_change_nothing(queued):
    queued()
    first = claim(Job.objects.all())
    first.interrupt("It went quiet.")
    second = claim(Job.objects.all())
    assert claim(Job.objects.all()) is None
    first.fail("Too late.")
    first.interrupt("Too late.")
    with pytest.raises(AttemptLost):
        first.finish(Outcome())
    assert second.row.get().failed_attempts == 1


def test_atomic_work_that_was_cancelled_meanwhile_saves_nothing(queued, make_season):
    job = queued(lambda attempt: make_season() and Outcome(), atomic=True)
    attempt = claim(Job.objects.all())
    with cancelling(job) as was_active:
        assert was_active
    kinds.execute(attempt)
    assert (Job.objects.get().state, Season.objects.count()) == (Job.State.CANCELLED, 0)


def test_only_its_owner_sees_or_cancels_a_job(queued, as_manager, admin, client_for):
    job = queued(raising(AssertionError()))
    address = job.get_absolute_url()
    assert client_for(admin).get(address).status_code == 404
    assert client_for(admin).post(f"{address}cancel/").status_code == 404
    assert "Importing was cancelled" in as_manager.post(f"{address}cancel/", follow=True).text
    assert (execute_now(job).state, job.attempt) == (Job.State.CANCELLED, 0)


def test_a_cancel_that_comes_too_late_shows_the_outcome(queued, as_manager):
    job = execute_now(queued(lambda attempt: Outcome("Saved 3 rows.")))
    assert "Saved 3 rows." in as_manager.post(f"{job.get_absolute_url()}cancel/", follow=True).text


def test_a_result_takes_the_place_of_its_progress(queued, as_manager, monkeypatch):
    monkeypatch.setitem(_FRAGMENTS, "test", lambda request, job: HttpResponse(job.result["price"]))
    job = queued(lambda attempt: Outcome(result={"price": "$12"}))
    waiting = as_manager.get(job.get_absolute_url(), headers=HTMX)
    assert (waiting.status_code, f'hx-get="{job.get_absolute_url()}"' in waiting.text) == (202, True)
    assert as_manager.get(execute_now(job).get_absolute_url(), headers=HTMX).text == "$12"


def test_a_page_says_when_no_worker_is_there(queued, as_manager, settings):
    settings.REDIS_URL, address = "set", queued().get_absolute_url()
    assert "No worker is running" in as_manager.get(address).text
    Worker.objects.create(name="here", seen_at=timezone.now())
    assert "No worker is running" not in as_manager.get(address).text


def test_old_jobs_are_pruned_by_queue_and_only_once_ended(queued):
    jobs = {queue: execute_now(queued(queue=queue)) for queue in Queue}
    waiting = queued(queue=Queue.SHORT)
    for age, kept in (
        (timedelta(minutes=50), Queue),
        (timedelta(days=6), ["long", "runs"]),
        (timedelta(days=8), ["runs"]),
    ):
        Job.objects.update(created_at=timezone.now() - age)
        Job.objects.exclude(ended_at=None).update(ended_at=timezone.now() - age)
        runner.prune_jobs()
        assert set(Job.objects.all()) == {waiting, *(jobs[queue] for queue in kept)}


def test_a_slow_next_page_opens_and_has_the_message_once(page, sign_in, manager, queued, monkeypatch):
    sign_in(manager)
    job = queued(lambda attempt: Outcome("Saved 3 rows."))
    page.goto(job.get_absolute_url())
    send, asked = ServerHandler.finish_response, []

    def send_home_late(handler):
        if handler.environ["PATH_INFO"] == "/":
            asked.append(True)
            time.sleep(2 if len(asked) == 1 else 0)
        send(handler)

    monkeypatch.setattr(ServerHandler, "finish_response", send_home_late)
    execute_now(job)
    expect(page.get_by_text("Saved 3 rows.")).to_have_count(1, timeout=30_000)
    assert len(asked) == 1
