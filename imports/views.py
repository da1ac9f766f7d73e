from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from accounts.access import permission_required, require, signed_in_user
from accounts.permissions import Permission
from core.downloads import CONTENT_TYPES, download
from imports.catalogue import IMPORTERS, Importer, importers_for
from imports.client_workbook import client_workbook
from imports.comparing.comparison import Target
from imports.downloads import export_file, template_file
from imports.forms import ChoicesForm
from imports.models import Upload
from imports.summaries import stored_summaries
from imports.uploads import MOST_WAITING, discard_surplus, running_job, start_import, start_preview, store_upload
from inventory.models import Season
from jobs.views import redirect_to_job
from sheets import limits
from sheets.errors import SheetError
from sheets.fields import Choices

FORM_BYTES = 10_000  # what a browser sends beside the file


def _importer(request: HttpRequest, kind: str) -> Importer:
    if kind not in IMPORTERS:
        raise Http404
    require(request, IMPORTERS[kind].permission)
    return IMPORTERS[kind]


def _target(request: HttpRequest, season_id: int) -> Target:
    return Target(season=get_object_or_404(Season, pk=season_id), user=signed_in_user(request))


def _own_upload(request: HttpRequest, upload_id: int) -> Upload:
    upload = get_object_or_404(Upload.objects.select_related("season", "owner"), pk=upload_id, owner=request.user)
    _importer(request, upload.kind)
    return upload


@permission_required(Permission.SELL)
@require_safe
def start(request: HttpRequest, season_id: int) -> HttpResponse:
    target, user = _target(request, season_id), signed_in_user(request)
    held = stored_summaries(target)
    context = {
        "season": target.season,
        "cards": [(importer, held.get(importer.name)) for importer in importers_for(user)],
        "waiting": Upload.objects.filter(owner=user, season=target.season, result="", preview__has_key="counts"),
        "most_bytes": limits.MOST_BYTES,
        "most_megabytes": limits.MOST_BYTES // 1_000_000,
        "most_rows": limits.MOST_ROWS,
    }
    return render(request, "imports/start.html", context)


@permission_required(Permission.SELL)
@csrf_exempt  # checked below, since looking for the token would read a file that is too large
@require_POST
def upload(request: HttpRequest, season_id: int, kind: str) -> HttpResponse:
    target, importer = _target(request, season_id), _importer(request, kind)
    try:
        limits.check_bytes(int(request.META.get("CONTENT_LENGTH") or 0) - FORM_BYTES)
    except SheetError as error:
        messages.error(request, str(error))
        return redirect("imports:start", season_id)
    return _take_file(request, target.season, importer)


@csrf_protect
def _take_file(request: HttpRequest, season: Season, importer: Importer) -> HttpResponse:
    if not (file := request.FILES.get("file")):
        messages.error(request, "Choose a CSV, xlsx or xls file.")
        return redirect("imports:start", season.pk)
    stored = store_upload(season, importer.name, file.name or "file", file.read(), user=signed_in_user(request))
    for old in discard_surplus(stored.owner):
        messages.warning(
            request, f"{old} was discarded unconfirmed, as only your last {MOST_WAITING} uploads are kept."
        )
    return redirect_to_job(start_preview(stored, Choices(), recall=True))


@permission_required(Permission.SELL)
@require_http_methods(["GET", "HEAD", "POST"])
def preview(request: HttpRequest, upload_id: int) -> HttpResponse:
    upload = _own_upload(request, upload_id)
    if job := running_job(upload):
        return redirect(job)
    upload.refresh_from_db()  # a job may have ended just now
    if upload.result:
        messages.success(request, upload.result)
        return redirect("imports:start", upload.season_id)
    form = ChoicesForm(request.POST or None, upload=upload)
    if form.is_bound and request.POST.get("revision") != str(upload.revision):
        messages.warning(request, "That preview was out of date. This one is current.")
        return redirect(upload)
    if form.is_valid():
        return _act(request, upload, form)
    context = {"upload": upload, "season": upload.season, "importer": form.importer, "form": form}
    return render(request, "imports/preview.html", context | {"preview": upload.preview})


def _act(request: HttpRequest, upload: Upload, form: ChoicesForm) -> HttpResponse:
    action, choices, remove_missing = request.POST.get("action"), form.choices(), form.cleaned_data["remove_missing"]
    if action == "forget":
        Upload.objects.filter(pk=upload.pk).update(is_remembered=False)
        return redirect_to_job(start_preview(upload, Choices(sheet=choices.sheet, encoding=choices.encoding)))
    if action in ("import", "skip") and "counts" in form.preview:
        if (choices, remove_missing) == (form.before, upload.remove_missing):
            job = start_import(upload, skip_errors=action == "skip")
            return redirect_to_job(job) if job else redirect(upload)
        messages.warning(request, "Nothing is imported yet: look at what your changes did, then confirm.")
    recall = (choices.sheet, choices.encoding) != (form.before.sheet, form.before.encoding)
    return redirect_to_job(start_preview(upload, choices, remove_missing=remove_missing, recall=recall))


@permission_required(Permission.SELL)
@require_POST
def discard(request: HttpRequest, upload_id: int) -> HttpResponse:
    upload = _own_upload(request, upload_id)
    if job := running_job(upload):
        return redirect(job)
    upload.delete()
    return redirect("imports:start", upload.season_id)


@permission_required(Permission.SELL)
@require_safe
def export(request: HttpRequest, season_id: int, kind: str, file_type: str) -> HttpResponseBase:
    target, importer = _target(request, season_id), _table_importer(request, kind, file_type)
    name = importer.title if kind == "ratings" else f"{target.season} {importer.title}"
    try:
        return download(export_file(importer, target, file_type), name, file_type)
    except SheetError as error:
        messages.error(request, str(error))
        return redirect("imports:start", season_id)


@permission_required(Permission.SELL)
@require_safe
def template(request: HttpRequest, season_id: int, kind: str, file_type: str) -> HttpResponseBase:
    target, importer = _target(request, season_id), _table_importer(request, kind, file_type)
    return download(template_file(importer, target, file_type), f"{importer.title} template", file_type)


@permission_required(Permission.SELL)
@require_safe
def client_form(request: HttpRequest, season_id: int) -> HttpResponseBase:
    season = get_object_or_404(Season, pk=season_id)
    return download(client_workbook(season), f"{season} plan request", "xlsx")


def _table_importer(request: HttpRequest, kind: str, file_type: str) -> Importer:
    importer = _importer(request, kind)
    if not importer.is_table or file_type not in CONTENT_TYPES:
        raise Http404
    return importer
