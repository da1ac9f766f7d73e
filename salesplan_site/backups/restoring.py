"""Restores a backup: the tables are built as they were then, filled, and migrated to today's."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, ProgrammingError, connection, connections, models, transaction
from django.db.migrations.executor import MigrationExecutor

from core.bulk import insert_rows
from salesplan_site.backups.archive import BackupError, Manifest, Table, member_of, opened, rows_of
from salesplan_site.backups.fingerprints import convert_fingerprints
from salesplan_site.backups.tables import APPS, Migration, applied_migrations, models_after, set_last_id
from salesplan_site.serving import migrate

BATCH_BYTES = 8_000_000
# The kinds of field whose JSON the database cannot take as it is.
CONVERTED = (models.DateField, models.TimeField, models.DecimalField, models.BinaryField, models.JSONField)


def restore_backup(path: Path) -> Manifest:
    """Only into a database that holds nothing. If it fails, the database still holds nothing."""
    with opened(path) as (archive, manifest):
        migrations = [(app, name) for app, name in manifest["migrations"]]
        then = models_after(migrations, source=str(path))
        listed = {table["model"]: set(table["fields"]) for table in manifest["tables"]}
        if not listed or listed != {label: {each.name for each in then[label]._meta.fields} for label in then}:
            raise BackupError(f"{path} is damaged: its tables are not those of the version that it names.")
        _refuse_data()
        _build_tables(migrations)
        try:
            with transaction.atomic():
                for table in manifest["tables"]:
                    _fill(then[table["model"]], table, archive)
                convert_fingerprints(then, rows_of(archive, manifest, "inventory.break"))
        except IntegrityError as error:
            raise BackupError(f"Nothing was restored, as the backup's rows disagree: {_one_line(error)}") from None
    migrate()
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")  # or the first pages would be planned for empty tables
    return manifest


def _refuse_data() -> None:
    for model in models_after(applied_migrations(), source="The database").values():
        if model._base_manager.exists():
            raise BackupError(
                f"The database {connection.settings_dict['NAME']} already holds data, and is left alone. "
                "Restore into a new one: set DATABASE_URL or SALESPLAN_DATA_DIR."
            )


def _build_tables(migrations: list[Migration]) -> None:
    # A server that was started on the empty database has given it today's tables.
    if set(applied_migrations()) - set(migrations):
        MigrationExecutor(connection).migrate([(app, None) for app in APPS])
    newest = dict(sorted(migrations))
    MigrationExecutor(connection).migrate(list(newest.items()))


def _fill(model: type[models.Model], table: Table, archive: ZipFile) -> None:
    count = 0
    try:
        with archive.open(member_of(table)) as member:
            while lines := member.readlines(BATCH_BYTES):
                insert_rows(model, table["fields"], _rows(model, table["fields"], lines))
                count += len(lines)
    except (DataError, ProgrammingError, ValidationError, ValueError, TypeError, LookupError, OverflowError) as error:
        raise BackupError(f"Nothing was restored, as {table['model']} has a bad row: {_one_line(error)}") from None
    if count != table["rows"]:
        raise BackupError(f"Nothing was restored, as {table['model']} has {count:,} rows of {table['rows']:,}.")
    set_last_id(model, table["last_id"])


def _rows(model: type[models.Model], names: list[str], lines: list[bytes]) -> Iterator[list[Any]]:
    fields, database = {field.name: field for field in model._meta.fields}, connections["default"]
    converted = [(at, fields[name]) for at, name in enumerate(names) if isinstance(fields[name], CONVERTED)]
    for line in lines:
        row = json.loads(line)
        for at, field in converted:
            row[at] = field.get_db_prep_save(field.to_python(row[at]), database)
        yield row


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())[:300]
