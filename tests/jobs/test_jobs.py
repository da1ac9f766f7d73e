import os
import threading
from datetime import timedelta

from django.utils import timezone

from jobs import running
from jobs.models import Job
from jobs.progress import Progress
from jobs.running import JobError, Outcome, start_job
from tests.support import wait_until


def test_a_long_job_shows_its_progress_and_then_leads_on(transactional_db, manager, client_for, monkeypatch):
    monkeypatch.setattr(running, "QUICK_SECONDS", 0.05)
    may_end = threading.Event()

    def work(report):
        report("Saving", 0.4)
        may_end.wait(30)
        return Outcome("Saved 3 rows.", "/?done")

    client, job = client_for(manager), start_job("Importing", work, user=manager, next_url="/")
    assert "40%" in wait_until(lambda: "Saving" in (text := client.get(job.get_absolute_url()).text) and text, "a step")
    may_end.set()
    wait_until(lambda: Job.objects.get().state == Job.State.DONE, "the job")
    response = client.get(job.get_absolute_url(), follow=True)
    assert response.redirect_chain == [("/?done", 302)]
    assert "Saved 3 rows." in response.text


def test_a_failure_says_why(manager, client_for):
    def refuse(report):
        raise JobError("The file is empty.")

    for work, said in ((refuse, "The file is empty."), (lambda report: 1 / 0, "ZeroDivisionError")):
        job = start_job("Importing", work, user=manager, next_url="/")
        assert said in client_for(manager).get(job.get_absolute_url(), follow=True).text


def test_a_job_whose_server_is_gone_does_not_run_for_ever(manager, client_for):
    job = Job.objects.create(owner=manager, title="Importing", next_url="/")
    assert client_for(manager).get(job.get_absolute_url()).status_code == 200
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(minutes=1))
    assert "cut short by a restart" in client_for(manager).get(job.get_absolute_url(), follow=True).text


def test_a_job_that_cannot_write_its_row_is_seen_by_any_process_until_its_own_dies(manager):
    job = Job.objects.create(owner=manager, title="Importing", next_url="/")
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(minutes=1))
    progress = Progress(job, "Starting")
    progress.report("Saving", 0.7)
    seen = running.up_to_date(Job.objects.get())
    assert (seen.state, seen.step, seen.share) == (Job.State.RUNNING, "Saving", 0.7)
    os.close(progress._file)  # as a killed process's is, which leaves the file behind
    assert running.up_to_date(Job.objects.get()).state == Job.State.FAILED
    assert not progress._path.exists()


def test_a_job_is_its_owners_alone(manager, admin, client_for):
    job = Job.objects.create(owner=manager, title="Importing", next_url="/")
    assert client_for(admin).get(job.get_absolute_url()).status_code == 404
