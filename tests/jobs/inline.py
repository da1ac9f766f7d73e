"""Runs jobs in the test's own process, which alone can see its transaction and its patches."""

import threading

from django.db import connection

from jobs import kinds, runner
from jobs.attempts import claim
from jobs.folders import AttemptFolder
from jobs.models import Job


class InlineProcess:
    def __init__(self, queue):
        pass

    def supervise(self, attempt, stopping=None):
        folder = AttemptFolder(attempt.job)
        folder.create()
        attempt.report = lambda step, share: folder.write_progress({"step": step, "share": share})
        try:
            kinds.execute(attempt)
        finally:
            folder.remove()

    def kill(self):
        pass


def execute_now(job):
    """One attempt, if the job waits. Returns the job as it then is."""
    if attempt := claim(Job.objects.filter(pk=job.pk)):
        InlineProcess(job.queue).supervise(attempt)
    job.refresh_from_db()
    return job


def _execute_on_thread(job):
    def work():
        execute_now(Job.objects.get(pk=job.pk))
        connection.close()

    threading.Thread(target=work, daemon=True).start()


def run_jobs_inline(monkeypatch):
    """A job has ended once it is started. A run starts on a thread, and only if its transaction commits."""
    monkeypatch.setattr(kinds, "dispatch", execute_now)
    monkeypatch.setattr(kinds, "announce", _execute_on_thread)
    monkeypatch.setattr(runner, "JobProcess", InlineProcess)
