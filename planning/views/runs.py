"""A season's runs and plans, and the live page of one run."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRedirect

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from core.errors import Refusal, refusal_as_message
from core.headers import is_htmx
from core.stale import SEEN
from inventory.models import Break, Season
from jobs.folders import AttemptFolder
from jobs.wait_reasons import lacks_workers, wait_reason
from planning.cases.changes import changes_since
from planning.forms import RunForm
from planning.models import Run
from planning.plans.access import latest_plan, visible_plans, visible_results
from planning.runs import lifecycle
from planning.runs.chart import progress_chart
from planning.runs.pruning import USUAL_DAYS, prunable, prune
from requests_app.models import Request

PAGE_SIZE = 20
EDITED_SHOWN = 10


@permission_required(Permission.SELL)
@require_safe
def plans(request: HttpRequest, season_id: int) -> HttpResponse:
    season = get_object_or_404(Season, pk=season_id)
    user = signed_in_user(request)
    if user.can(Permission.PLAN):
        return _manager_page(request, season, RunForm())
    own = Q(results__in=visible_results(user))
    listed = visible_plans(user).filter(own, season=season).order_by("-pk")
    listed = listed.annotate(requests=Count("results"), ads=Sum("results__placed_ads"), price=Sum("results__price"))
    page = Paginator(listed, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "planning/plans_for_sales.html", {"season": season, "page": page})


@permission_required(Permission.PLAN)
@require_POST
def start(request: HttpRequest, season_id: int) -> HttpResponse:
    season = get_object_or_404(Season, pk=season_id)
    form = RunForm(request.POST)
    if form.is_valid():
        try:
            user = signed_in_user(request)
            return redirect(lifecycle.start_run(season, user=user, time_limit=form.cleaned_data["time_limit"]))
        except lifecycle.RunUnderWay as refusal:
            messages.info(request, str(refusal))
            return redirect(refusal.run)
        except Refusal as error:
            form.add_error(None, str(error))
    return _manager_page(request, season, form)


@permission_required(Permission.PLAN)
@require_POST
def prune_old(request: HttpRequest, season_id: int) -> HttpResponse:
    season = get_object_or_404(Season, pk=season_id)
    with refusal_as_message(request):
        gone = prune(season, days=USUAL_DAYS, user=signed_in_user(request), seen=request.POST.get(SEEN))
        messages.success(request, f"Deleted {gone}." if gone else "There was nothing to delete.")
    return redirect("planning:plans", season.pk)


def _manager_page(request: HttpRequest, season: Season, form: RunForm) -> HttpResponse:
    runs = Run.objects.filter(season=season).select_related("plan", "started_by", "job").defer("progress")
    edited = season.plans.filter(run=None).select_related("edited_by")
    requests = Request.objects.filter(season=season)
    plan = latest_plan(season)
    context = {
        "season": season,
        "form": form,
        "page": Paginator(runs, PAGE_SIZE).get_page(request.GET.get("page")),
        "edited": edited[:EDITED_SHOWN],
        "active": runs.real().active().first(),
        "lacks_workers": lacks_workers(),
        "prunable": prunable(season, days=USUAL_DAYS),
        "prunable_days": USUAL_DAYS,
        "plan": plan,
        "changes": plan and changes_since(plan, signed_in_user(request)),
        "submitted": requests.submitted().count(),
        "drafts": requests.filter(status=Request.Status.DRAFT).count(),
        "breaks": Break.objects.filter(airing__show__season=season).count(),
    }
    return render(request, "planning/plans.html", context)


@permission_required(Permission.PLAN)
@require_safe
def run_page(request: HttpRequest, run_id: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("season", "started_by", "plan", "job"), pk=run_id)
    is_poll = is_htmx(request)
    if is_poll and not run.is_active:
        if run.cpu_warning and run.state == Run.State.DONE:
            messages.warning(request, run.cpu_warning)
        return HttpResponseClientRedirect(_outcome_url(run))
    AttemptFolder(run.job).read_progress(run.job)
    context = {
        "season": run.season,
        "run": run,
        "chart": progress_chart(run.readings, run.time_limit if run.is_active else 0),
        "wait_reason": wait_reason(run.job),
        "is_stopping": run.stop_requested and run.job.step != Run.Step.SAVING.label,
    }
    return render(request, "planning/_run_progress.html" if is_poll else "planning/run.html", context)


def _outcome_url(run: Run) -> str:
    if run.state != Run.State.DONE:
        return run.get_absolute_url()
    return reverse("planning:compare" if run.is_what_if else "planning:plan", args=[run.plan.pk])


@permission_required(Permission.PLAN)
@require_POST
def stop(request: HttpRequest, run_id: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=run_id)
    try:
        lifecycle.stop_run(run)
    except Refusal as error:
        messages.info(request, str(error))
    return redirect(run)


@permission_required(Permission.PLAN)
@require_POST
def cancel(request: HttpRequest, run_id: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=run_id)
    try:
        lifecycle.cancel_run(run, user=signed_in_user(request))
    except Refusal as error:
        messages.info(request, str(error))
    return redirect(run)
