"""Reads a database or a backup without the app's models, and compares it with what a release stored."""

import base64
import json
import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import NamedTuple

import psycopg
from psycopg.rows import dict_row

from tests.stored import changes
from tests.stored.backups import tables_of

# Django's own records. Salesplan has roles, and stores no group or permission.
DJANGOS = ("auth_", "accounts_user_", "django_content_type", "django_migrations", "sqlite_")
# The change log and stored JSON name their rows by id, so the id of a deleted one must never be given out again.
NAMED_BY_ID = (
    *("accounts_user", "inventory_season", "inventory_show", "inventory_break"),
    *("requests_app_request", "requests_app_client", "planning_plan", "planning_run"),
)


class Table(NamedTuple):
    key: str
    types: dict[str, str]  # by column
    rows: dict[object, dict]  # by key
    last_id: int


def _moment(text):
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


FROM_TEXT = {"datetime": _moment, "date": date.fromisoformat, "time": time.fromisoformat}
FROM_SQLITE = FROM_TEXT | {"json": json.loads, "decimal": lambda number: Decimal(str(number))}
FROM_BACKUP = FROM_TEXT | {"blob": base64.b64decode}


def _table(key, types, rows, last_id, readers):
    def read(name, value):
        return readers[types[name]](value) if value is not None and types[name] in readers else value

    typed = ({name: read(name, value) for name, value in row.items()} for row in rows)
    return Table(key, types, {row[key]: row for row in typed}, last_id or 0)


def read_sqlite(path):
    tables = {}
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        counters = dict(map(tuple, database.execute("SELECT name, seq FROM sqlite_sequence")))
        for name, sql in database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table'").fetchall():
            if name.startswith(DJANGOS):
                continue
            columns = database.execute(f'PRAGMA table_info("{name}")').fetchall()
            types = {
                each["name"]: "json" if f'JSON_VALID("{each["name"]}")' in sql else each["type"].lower()
                for each in columns
            }
            key = next(each["name"] for each in columns if each["pk"])
            rows = map(dict, database.execute(f'SELECT * FROM "{name}"'))
            tables[name] = _table(key, types, rows, counters.get(name), FROM_SQLITE)
    return tables


def read_postgresql(url):
    keys = """SELECT relname, attname, pg_sequence_last_value(pg_get_serial_sequence(relname::text, attname)) AS last
        FROM pg_index JOIN pg_class ON oid = indrelid JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[0]
        WHERE indisprimary AND relnamespace = 'public'::regnamespace"""
    tables = {}
    with psycopg.connect(url, row_factory=dict_row) as database:
        for name, key, last_id in (each.values() for each in database.execute(keys).fetchall()):
            if not name.startswith(DJANGOS):
                rows = database.execute(f'SELECT * FROM "{name}"')
                tables[name] = _table(
                    key, {each.name: each.type_display for each in rows.description}, rows, last_id, {}
                )
    return tables


def read_backup(backup, schema):
    """`schema` is a SQLite database of the same release, which gives the columns' names and types."""
    tables = {}
    for model, fields in tables_of(backup).items():
        name, last_id = model.replace(".", "_"), fields.pop("last id")
        key, types = schema[name].key, schema[name].types
        columns = [field if field in types else f"{field}_id" for field in fields]
        rows = (dict(zip(columns, row, strict=True)) for row in zip(*fields.values(), strict=True))
        tables[name] = _table(key, types, rows, last_id, FROM_BACKUP)
    return tables


def differences(released, today):
    """What was lost or altered, but for what tests.stored.changes declares. A sentence each."""
    found = []
    for name, old in released.items():
        if name in changes.DROPPED:
            continue
        if (new := today.get(changes.TABLES.get(name, name))) is None:
            found.append(f"{name} has no counterpart")
            continue
        if lost := old.rows.keys() - new.rows.keys():
            found.append(f"{name} lost the rows {sorted(lost)}")
            continue
        if (gained := new.rows.keys() - old.rows.keys()) and name not in changes.GAINS_ROWS:
            found.append(f"{name} gained the rows {sorted(gained)}")
        if name in NAMED_BY_ID and new.last_id < old.last_id:
            found.append(f"{name} would give out the id {old.last_id} again")
        for column in old.types:
            if (label := f"{name}.{column}") not in changes.DROPPED:
                found += _column_differences(label, old, new, today)
    return found


def _column_differences(label, old, new, today):
    column, change = label.partition(".")[2], changes.COLUMNS.get(label, changes.Column())
    name, holder = change.name or column, today.get(change.via[1]) if change.via else new
    if holder is None or name not in holder.types:
        return [f"{label} has no counterpart"]
    for key, row in old.rows.items():
        value = holder.rows[new.rows[key][change.via[0]] if change.via else key][name]
        if not change.agrees(row[column], value):
            return [f"{label} of row {key} was {row[column]!r:.300}, and is {value!r:.300}"]
    return []
