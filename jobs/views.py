from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRedirect

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from jobs.models import Job
from jobs.running import up_to_date


@permission_required(Permission.USE_APP)
@require_safe
def job_page(request: HttpRequest, job_id: int) -> HttpResponse:
    job = up_to_date(get_object_or_404(Job, pk=job_id, owner=signed_in_user(request)))
    is_poll = request.headers.get("HX-Request") == "true"
    if job.state == Job.State.RUNNING:
        return render(request, "jobs/_progress.html" if is_poll else "jobs/job.html", {"job": job})
    if job.message:
        messages.add_message(request, messages.SUCCESS if job.state == Job.State.DONE else messages.ERROR, job.message)
    return HttpResponseClientRedirect(job.next_url) if is_poll else redirect(job.next_url)
