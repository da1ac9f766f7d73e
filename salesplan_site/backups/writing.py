"""Writes a backup. People may go on working meanwhile: it holds the database as it was at one moment."""

import json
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

from salesplan_site.backups.archive import FORMAT, MANIFEST, BackupError, Manifest, Table, member_of
from salesplan_site.backups.tables import applied_migrations, last_id, models_after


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
            draft.replace(path)
    except OSError as error:
        raise BackupError(f"{path} cannot be written: {error.strerror}.") from None
    return manifest


def _is_backup(path: Path) -> bool:
    with suppress(OSError, BadZipFile), ZipFile(path) as archive:
        return MANIFEST in archive.namelist()
    return False


def _fill(archive: ZipFile) -> Manifest:
    with _one_moment():
        if not (migrations := applied_migrations()):
            # Or a nightly job with the wrong settings would replace a good backup with an empty one.
            raise BackupError(f"The database {connection.settings_dict['NAME']} holds no Salesplan data.")
        tables = [_write_table(archive, model) for model in models_after(migrations, source="The database").values()]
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
