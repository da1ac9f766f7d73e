"""Writes a backup. People may go on working meanwhile: it holds the database as it was at one moment."""

import json
import os
import tempfile
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, time
from decimal import Decimal
from io import TextIOWrapper
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.db import connection, models, transaction
from django.utils import timezone

from salesplan_site.backups.archive import (
    FORMAT,
    MANIFEST,
    BackupError,
    Manifest,
    Table,
    contents_in_words,
    member_of,
    opened,
    rows_of,
)
from salesplan_site.backups.tables import applied_migrations, last_id, models_after

CHANGE_LOG = "accounts.auditentry"
CHECK_SETTINGS = "Check DATABASE_URL and SALESPLAN_DATA_DIR."


def write_backup(path: Path) -> Manifest:
    """The file appears whole or not at all, and only its owner can read it."""
    if path.exists() and not _is_backup(path):
        raise BackupError(f"{path} exists and is not a backup, so it is left alone. Choose another name.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".backup-") as folder:
            draft = Path(folder) / "draft"
            draft.touch(0o600)
            with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=3) as archive:
                manifest = _fill(archive)
            _refuse_loss(path, draft)
            with draft.open("rb") as written:
                os.fsync(written.fileno())  # or a power cut could leave neither backup
            draft.replace(path)
    except OSError as error:
        raise BackupError(f"{path} cannot be written: {error.strerror}.") from None
    return manifest


def _is_backup(path: Path) -> bool:
    with suppress(OSError, BadZipFile), ZipFile(path) as archive:
        return MANIFEST in archive.namelist()
    return False


def _refuse_loss(path: Path, draft: Path) -> None:
    """The change log only grows. If the old backup's does not lead to the new one's, the settings are likely wrong."""
    try:
        began, entries, contents = _change_log(path)
    except BackupError:  # there is none, or it is damaged
        return
    now_began, now_entries, now_contents = _change_log(draft)
    if entries and (began != now_began or entries > now_entries):
        what = "of another install" if began != now_began else "newer than this database"
        raise BackupError(
            f"{path} is a backup {what}, so it is left alone. It holds {contents}, and {_database()} holds "
            f"{now_contents}. {CHECK_SETTINGS} If they are right, move that file or choose another name."
        )


def _change_log(path: Path) -> tuple[str | None, int, str]:
    """When it began, how many entries it has, and what the backup holds."""
    with opened(path) as (archive, manifest):
        first = next(rows_of(archive, manifest, CHANGE_LOG), {})
    entries = sum(table["rows"] for table in manifest["tables"] if table["model"] == CHANGE_LOG)
    return first.get("at"), entries, contents_in_words(manifest)


def _database() -> str:
    return f"the {connection.display_name} database {connection.settings_dict['NAME']}"


def _fill(archive: ZipFile) -> Manifest:
    with _one_moment():
        migrations = applied_migrations()
        tables = [_write_table(archive, model) for model in models_after(migrations, source="The database").values()]
    if not any(table["rows"] for table in tables):
        raise BackupError(f"Nothing was written, as {_database()} holds no Salesplan data. {CHECK_SETTINGS}")
    made_at = timezone.localtime().isoformat(timespec="seconds")
    manifest = Manifest(format=FORMAT, made_at=made_at, migrations=[list(key) for key in migrations], tables=tables)
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return manifest


@contextmanager
def _one_moment() -> Iterator[None]:
    connection.ensure_connection()
    if connection.vendor == "sqlite":
        connection.transaction_mode = "DEFERRED"  # type: ignore[attr-defined]  # a reader holds up no writer
    try:
        with transaction.atomic():
            if connection.vendor == "postgresql":
                connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
    finally:
        connection.close()


def _write_table(archive: ZipFile, model: type[models.Model]) -> Table:
    fields = model._meta.fields
    table = Table(model=model._meta.label_lower, fields=[field.name for field in fields], rows=0, last_id=0)
    has_files = any(isinstance(field, models.BinaryField) for field in fields)
    rows = model._base_manager.order_by(model._meta.pk.attname).values_list(*table["fields"])
    encode = json.JSONEncoder(separators=(",", ":"), default=_as_text).encode
    with TextIOWrapper(archive.open(member_of(table), "w", force_zip64=True), "ascii") as lines:
        for row in rows.iterator(chunk_size=1 if has_files else 2000):
            lines.write(f"{encode(row)}\n")
            table["rows"] += 1
    table["last_id"] = last_id(model)
    return table


def _as_text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, Decimal):
        return str(value)
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")
