"""Which tables a backup holds, as they were after a given set of migrations, and their counters of ids."""

from collections.abc import Collection

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

from salesplan_site.backups.archive import BackupError

Migration = tuple[str, str]

APPS = ("accounts", "inventory", "jobs", "audiences", "requests_app", "imports", "planning", "offers", "delivery")
# Salesplan has roles, not Django's permissions, and workers report in again by themselves.
LEFT_OUT = ("accounts.user_groups", "accounts.user_user_permissions", "planning.worker", "jobs.worker")


def applied_migrations() -> list[Migration]:
    return sorted(key for key in MigrationLoader(connection).applied_migrations if key[0] in APPS)


def models_after(migrations: Collection[Migration], *, source: str) -> dict[str, type[models.Model]]:
    loader = MigrationLoader(None)
    if unknown := set(migrations) - set(loader.graph.nodes):
        raise BackupError(f"{source} is from a later version of Salesplan ({'.'.join(min(unknown))}). Upgrade first.")
    found = loader.project_state(list(migrations)).apps.get_models(include_auto_created=True)
    by_label = {model._meta.label_lower: model for model in found if model._meta.app_label in APPS}
    return {label: by_label[label] for label in sorted(by_label) if label not in LEFT_OUT}


def last_id(model: type[models.Model]) -> int:
    if model._meta.auto_field is None:
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))", _counter(model))
        else:
            cursor.execute("SELECT MAX(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        return int(cursor.fetchone()[0] or 0)


def set_last_id(model: type[models.Model], last: int) -> None:
    if not last:
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [*_counter(model), last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [model._meta.db_table, last])


def _counter(model: type[models.Model]) -> list[str]:
    return [connection.ops.quote_name(model._meta.db_table), str(model._meta.pk.column)]
