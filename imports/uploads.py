"""Upload, preview, confirm. Reading and saving are jobs, so that a long one shows its progress."""

import hashlib
import json
import zlib
from dataclasses import asdict, replace
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.db.models import F
from django.db.models.functions import Now
from django.urls import reverse

from accounts.models import User
from imports.catalogue import IMPORTERS
from imports.comparing.comparison import Target
from imports.importing import ImportRefusal, import_book
from imports.models import RememberedLayout, Upload, UploadContent
from imports.previews import describe
from inventory.models import Season
from jobs.models import Job
from jobs.running import JobError, Outcome, Report, start_job, up_to_date
from sheets.books import Book, dump_workbook, load_workbook, open_book
from sheets.errors import SheetError
from sheets.fields import Choices
from sheets.headers import ROWS_SEARCHED
from sheets.reading import read_book

KEPT_FOR = timedelta(days=1)
MOST_WAITING = 10  # uploads of one person
REMEMBERED = ("mapping", "scale", "date_order", "decimal_mark", "clock", "filters")


def store_upload(season: Season, kind: str, file_name: str, data: bytes, *, user: User) -> Upload:
    with transaction.atomic():
        upload = Upload.objects.create(owner=user, season=season, kind=kind, file_name=file_name)
        UploadContent.objects.create(upload=upload, data=data)
    discard_old_uploads()
    surplus = Upload.objects.filter(owner=user).values_list("pk", flat=True)[MOST_WAITING:]
    Upload.objects.filter(pk__in=list(surplus)).delete()
    return upload


def discard_old_uploads() -> None:
    if (old := Upload.objects.filter(created_at__lt=Now() - KEPT_FOR)).exists():
        old.delete()


def running_job(upload: Upload) -> Job | None:
    """Found by where it leads: the upload's row cannot be told of it while SQLite is busy saving the file."""
    job = Job.objects.filter(owner=upload.owner_id, next_url=upload.get_absolute_url(), state=Job.State.RUNNING).first()
    return job if job and up_to_date(job).state == Job.State.RUNNING else None


def start_preview(upload: Upload, choices: Choices, *, remove_missing: bool = False, recall: bool = False) -> Job:
    """`recall` starts from what was corrected in the last file with these headers."""
    Upload.objects.filter(pk=upload.pk).update(
        choices=asdict(choices), remove_missing=remove_missing, preview=None, revision=F("revision") + 1
    )
    upload.refresh_from_db()
    work = partial(_preview, upload, recall)
    return start_job(f"Reading {upload}", work, user=upload.owner, next_url=upload.get_absolute_url())


def start_import(upload: Upload, *, skip_errors: bool) -> Job | None:
    """None if this preview has been confirmed already, as by the first of two clicks."""
    skippable = upload.preview["faulty"] if skip_errors and upload.preview else 0
    work = partial(_import, upload, skippable)
    if not Upload.objects.filter(pk=upload.pk, revision=upload.revision).update(revision=F("revision") + 1):
        return None
    return start_job(f"Importing {upload}", work, user=upload.owner, next_url=upload.get_absolute_url())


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


def _preview(upload: Upload, recall: bool, report: Report) -> Outcome:
    importer, choices = IMPORTERS[upload.kind], Choices(**upload.choices)
    row = Upload.objects.filter(pk=upload.pk, revision=upload.revision)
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


def _import(upload: Upload, skippable: int, report: Report) -> Outcome:
    importer, choices = IMPORTERS[upload.kind], Choices(**upload.choices)
    row = Upload.objects.filter(pk=upload.pk)
    try:
        book = _open(upload, choices, report)
        report("Reading the rows", 0.1)
        comparison = import_book(
            importer, book, choices, _target(upload, report), file_name=upload.file_name, skippable=skippable
        )
    except SheetError as error:
        raise JobError(f"{upload}: {error}") from None
    except ImportRefusal as refusal:  # things have changed since the preview
        row.update(preview=describe(refusal.comparison, book))
        raise JobError(str(refusal)) from None
    result = f"Imported {upload}: {comparison.summary()}"
    with transaction.atomic():
        row.update(result=result, preview=None)
        UploadContent.objects.filter(upload=upload).delete()
        _remember(upload)
    return Outcome(result, comparison.next_url or reverse("imports:start", args=[upload.season_id]))


def _remember(upload: Upload) -> None:
    corrected = {name: upload.choices[name] for name in REMEMBERED if upload.choices.get(name)}
    if upload.layout and corrected:
        RememberedLayout.objects.update_or_create(layout=upload.layout, defaults={"choices": corrected})
    else:
        RememberedLayout.objects.filter(layout=upload.layout).delete()
