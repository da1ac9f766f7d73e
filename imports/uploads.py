"""Upload, preview, confirm. Reading and saving are jobs, so that a long one shows its progress."""

import hashlib
import json
import zlib
from dataclasses import asdict, replace

from django.db import transaction
from django.db.models import F
from django.urls import reverse

from accounts.models import User
from core.errors import Refusal
from imports.catalogue import IMPORTERS
from imports.comparing.comparison import Comparison, Target
from imports.importing import ImportRefusal, import_book
from imports.models import RememberedLayout, Upload, UploadContent
from imports.previews import describe
from inventory.models import Season
from jobs.attempts import Attempt, Outcome, Report
from jobs.kinds import job_kind
from jobs.models import Job
from sheets.books import Book, dump_workbook, load_workbook, open_book
from sheets.errors import SheetError
from sheets.fields import Choices
from sheets.headers import ROWS_SEARCHED
from sheets.reading import read_book

MOST_WAITING = 10  # uploads of one person
REMEMBERED = ("mapping", "scale", "date_order", "decimal_mark", "clock", "filters")


def store_upload(season: Season, kind: str, file_name: str, data: bytes, *, user: User) -> Upload:
    with transaction.atomic():
        upload = Upload.objects.create(owner=user, season=season, kind=kind, file_name=file_name)
        UploadContent.objects.create(upload=upload, data=data)
    return upload


def discard_surplus(user: User) -> list[Upload]:
    """Delete the user's oldest uploads, and return those of them that were never imported."""
    surplus = list(Upload.objects.filter(owner=user)[MOST_WAITING:])
    Upload.objects.filter(pk__in=[upload.pk for upload in surplus]).delete()
    return [upload for upload in surplus if not upload.result]


def running_job(upload: Upload) -> Job | None:
    reading_or_saving = Job.objects.filter(kind__in=(preview_job.name, import_job.name), arguments__upload_id=upload.pk)
    return reading_or_saving.active().first()


@transaction.atomic
def start_preview(upload: Upload, choices: Choices, *, remove_missing: bool = False, recall: bool = False) -> Job:
    """`recall` starts from what was corrected in the last file with these headers."""
    Upload.objects.filter(pk=upload.pk).update(
        choices=asdict(choices), remove_missing=remove_missing, preview=None, revision=F("revision") + 1
    )
    upload.refresh_from_db()
    arguments = {"upload_id": upload.pk, "revision": upload.revision, "recall": recall}
    return preview_job.start(f"Reading {upload}", arguments, user=upload.owner, next_url=upload.get_absolute_url())


@transaction.atomic
def start_import(upload: Upload, *, skip_errors: bool) -> Job | None:
    """None if this preview has been confirmed already, as by the first of two clicks."""
    if not Upload.objects.filter(pk=upload.pk, revision=upload.revision).update(revision=F("revision") + 1):
        return None
    arguments = {"upload_id": upload.pk, "skippable": upload.preview["faulty"] if skip_errors and upload.preview else 0}
    return import_job.start(f"Importing {upload}", arguments, user=upload.owner, next_url=upload.get_absolute_url())


def _target(upload: Upload, report: Report) -> Target:
    return Target(season=upload.season, user=upload.owner, remove_missing=upload.remove_missing, report=report)


def _open(upload: Upload, choices: Choices, report: Report) -> Book:
    report("Opening the file", None)
    stored = UploadContent.objects.filter(upload=upload)
    if not (content := stored.first()):
        raise SheetError("The file is no longer there. Upload it again.")
    if content.is_cells:
        return load_workbook(zlib.decompress(content.data), upload.file_name)
    book = open_book(bytes(content.data), upload.file_name, encoding=choices.encoding)
    if not book.separator:
        stored.update(data=zlib.compress(dump_workbook(book), 1), is_cells=True)
    return book


def _layout(upload: Upload, book: Book, choices: Choices) -> str:
    """The same for any two files of a kind with the same headers, in any order."""
    top = replace(book, sheets={name: rows[: 4 * ROWS_SEARCHED] for name, rows in book.sheets.items()})
    headers = read_book(top, IMPORTERS[upload.kind].kind, Choices(sheet=choices.sheet)).headers
    return hashlib.sha256(json.dumps([upload.kind, sorted(headers)]).encode()).hexdigest() if headers else ""


@job_kind("imports.preview")
def preview_job(attempt: Attempt, *, upload_id: int, revision: int, recall: bool) -> Outcome:
    upload, report = Upload.objects.get(pk=upload_id), attempt.report
    importer, choices = IMPORTERS[upload.kind], Choices(**upload.choices)
    row = Upload.objects.filter(pk=upload.pk, revision=revision)
    try:
        book = _open(upload, choices, report)
        if recall and importer.is_table:
            layout = _layout(upload, book, choices)
            remembered = RememberedLayout.objects.filter(layout=layout).first()
            choices = replace(choices, **remembered.choices) if remembered else choices
            row.update(layout=layout, is_remembered=remembered is not None, choices=asdict(choices))
        report("Reading the rows", 0.1)
        row.update(preview=describe(importer.read(book, choices, _target(upload, report))(), book))
    except SheetError as error:
        row.update(preview={"refusal": str(error), "is_text": bool(choices.encoding)})
        if not choices.encoding:  # no other choice can mend it
            UploadContent.objects.filter(upload=upload).delete()
    return Outcome()


@job_kind("imports.import")
def import_job(attempt: Attempt, *, upload_id: int, skippable: int) -> None:
    upload, row = Upload.objects.get(pk=upload_id), Upload.objects.filter(pk=upload_id)
    importer, choices, target = IMPORTERS[upload.kind], Choices(**upload.choices), _target(upload, attempt.report)
    seen = (upload.preview or {}).get("seen")

    def finish(comparison: Comparison) -> None:
        result = f"Imported {upload}: {comparison.summary()}"
        row.update(result=result, preview=None)
        UploadContent.objects.filter(upload=upload).delete()
        _remember(upload)
        attempt.finish(Outcome(result, comparison.next_url or reverse("imports:start", args=[upload.season_id])))

    try:
        book = _open(upload, choices, attempt.report)
        attempt.report("Reading the rows", 0.1)
        import_book(
            importer, book, choices, target, file_name=upload.file_name, skippable=skippable, seen=seen, on_saved=finish
        )
    except SheetError as error:
        raise Refusal(f"{upload}: {error}") from None
    except ImportRefusal as refusal:  # things have changed since the preview
        row.update(preview=describe(refusal.comparison, book))
        raise


def _remember(upload: Upload) -> None:
    corrected = {name: upload.choices[name] for name in REMEMBERED if upload.choices.get(name)}
    if upload.layout and corrected:
        RememberedLayout.objects.update_or_create(layout=upload.layout, defaults={"choices": corrected})
    else:
        RememberedLayout.objects.filter(layout=upload.layout).delete()
