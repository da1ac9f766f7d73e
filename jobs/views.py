"""A job's own page, and its progress inside another page."""

import time
from collections.abc import Callable

from django.contrib import messages
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRedirect

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from core.headers import is_htmx
from jobs.folders import AttemptFolder
from jobs.kinds import Kind, cancelling
from jobs.models import Job, Queue
from jobs.wait_reasons import lacks_workers, wait_reason

REDIRECT_WAIT_SECONDS = 1.0
FRAGMENT_WAIT_SECONDS = 2.5
POLL_WAIT_SECONDS = 0.5
UNPOLLED_WAIT_SECONDS = 60.0  # for a program that asks for a fragment, and does not poll

Fragment = Callable[[HttpRequest, Job], HttpResponse]
_FRAGMENTS: dict[str, Fragment] = {}


def shows_result_of(kind: Kind) -> Callable[[Fragment], Fragment]:
    """Register the view of a finished job's result, which takes the place of its progress inside a page."""
    return lambda view: _FRAGMENTS.setdefault(kind.name, view)


def redirect_to_job(job: Job) -> HttpResponse:
    """A quick job has ended by then, and its page leads straight on."""
    _wait_for(job, REDIRECT_WAIT_SECONDS)
    return redirect(job)


def job_fragment(request: HttpRequest, job: Job) -> HttpResponse:
    """The job's result if it comes soon, or else its progress, which polls for the result."""
    will_poll = is_htmx(request) or request.headers.get("Prefer") == "respond-async"
    _wait_for(job, FRAGMENT_WAIT_SECONDS if will_poll else UNPOLLED_WAIT_SECONDS)
    return _fragment(request, job)


@permission_required(Permission.USE_APP)
@require_safe
def job_page(request: HttpRequest, job_id: int) -> HttpResponse:
    job = _own_job(request, job_id)
    if is_htmx(request):
        _wait_for(job, POLL_WAIT_SECONDS)
    return _answer(request, job)


@permission_required(Permission.USE_APP)
@require_POST
def cancel_job(request: HttpRequest, job_id: int) -> HttpResponse:
    job = _own_job(request, job_id)
    with cancelling(job):
        job.refresh_from_db()
    return _answer(request, job)


def _own_job(request: HttpRequest, job_id: int) -> Job:
    """A run has a page of its own."""
    return get_object_or_404(Job.objects.exclude(queue=Queue.RUNS), pk=job_id, owner=signed_in_user(request))


def _wait_for(job: Job, seconds: float) -> None:
    if not connection.in_atomic_block and not lacks_workers():  # no runner sees a job before its transaction commits
        # Built once: building it for every look would take CPU time from the job that is waited for.
        is_active = Job.objects.filter(pk=job.pk).active().values("pk").query.sql_with_params()
        began = time.monotonic()
        with connection.cursor() as cursor:
            while (waited := time.monotonic() - began) < seconds:
                cursor.execute(*is_active)
                if not cursor.fetchall():
                    break
                time.sleep(0.025 + waited / 100)
    job.refresh_from_db()


def _answer(request: HttpRequest, job: Job) -> HttpResponse:
    if job.kind in _FRAGMENTS and (is_htmx(request) or not job.next_url):
        return _fragment(request, job)
    if job.is_active:
        return render(request, "jobs/_progress.html" if is_htmx(request) else "jobs/job.html", _progress(job))
    if job.state == Job.State.CANCELLED:
        messages.info(request, f"{job} was cancelled, and nothing was saved.")
    elif job.message:
        messages.add_message(request, messages.SUCCESS if job.state == Job.State.DONE else messages.ERROR, job.message)
    return HttpResponseClientRedirect(job.next_url) if is_htmx(request) else redirect(job.next_url)


def _fragment(request: HttpRequest, job: Job) -> HttpResponse:
    if job.is_active:
        return render(request, "jobs/_progress.html", _progress(job) | {"is_inline": True}, status=202)
    if job.state == Job.State.DONE:
        return _FRAGMENTS[job.kind](request, job)
    return render(request, "jobs/_ended.html", {"job": job})


def _progress(job: Job) -> dict[str, object]:
    AttemptFolder(job).read_progress(job)
    return {"job": job, "wait_reason": wait_reason(job)}
