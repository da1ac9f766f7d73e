from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from jobs.models import Job
from jobs.views import job_fragment, shows_result_of
from offers.quotes.tasks import quote_job
from requests_app.posted import form_from_post


@permission_required(Permission.SELL)
@require_POST
def prepare_quotes(request: HttpRequest) -> HttpResponse:
    """Does nothing, since the processes that quote load the search as they start."""
    return HttpResponse(status=204)


@permission_required(Permission.SELL)
@require_POST
def quote_panel(request: HttpRequest) -> HttpResponse:
    """Takes the whole request form, and answers with the part of its page that shows the quote."""
    form = form_from_post(request)
    if not form.is_valid():
        return _refusal(request, form.error_list())
    arguments = {"typed": form.typed().to_json()}
    return job_fragment(request, quote_job.start("The quote", arguments, user=signed_in_user(request)))


@shows_result_of(quote_job)
def _quote(request: HttpRequest, job: Job) -> HttpResponse:
    return HttpResponse(job.result["panel"]) if "panel" in job.result else _refusal(request, job.result["problems"])


def _refusal(request: HttpRequest, problems: list[str]) -> HttpResponse:
    return render(request, "offers/quotes/refusal.html", {"problems": problems})
