"""The backup file: a zip of a manifest and one file of JSON lines for each table. docs/backups.md describes it."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypedDict
from zipfile import BadZipFile, ZipFile

from engine.support.wording import counted

FORMAT = "salesplan-backup/1"
MANIFEST = "manifest.json"
COUNTED = ("inventory.season", "requests_app.request", "planning.plan", "planning.booking", "accounts.user")


class BackupError(Exception):
    """The message is one line, for whoever ran the command."""


class Table(TypedDict):
    model: str
    fields: list[str]
    rows: int
    last_id: int  # the highest ever given, so that the id of a deleted row is not given again


class Manifest(TypedDict):
    format: str
    made_at: str
    migrations: list[list[str]]  # [app, name] each
    tables: list[Table]


def member_of(table: Table) -> str:
    return f"tables/{table['model']}.jsonl"


def rows_of(archive: ZipFile, manifest: Manifest, model: str) -> Iterator[dict[str, Any]]:
    """In the order of their ids."""
    for table in manifest["tables"]:
        if table["model"] == model:
            with archive.open(member_of(table)) as lines:
                yield from (dict(zip(table["fields"], json.loads(line), strict=True)) for line in lines)


def contents_in_words(manifest: Manifest) -> str:
    rows = {table["model"]: table["rows"] for table in manifest["tables"]}
    return ", ".join(counted(rows.get(model, 0), model.partition(".")[2]) for model in COUNTED)


@contextmanager
def opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """A file that is not a whole backup is refused before anything is done with it."""
    try:
        archive = ZipFile(path)
    except OSError as error:
        raise BackupError(f"{path} cannot be read: {error.strerror}.") from None
    except BadZipFile:
        raise BackupError(f"{path} is not a Salesplan backup, or was cut short.") from None
    with archive:
        yield archive, _manifest(archive, path)


def _manifest(archive: ZipFile, path: Path) -> Manifest:
    if MANIFEST not in archive.namelist():
        raise BackupError(f"{path} is not a Salesplan backup: it has no {MANIFEST}.")
    try:
        if damaged := archive.testzip():
            raise BackupError(f"{path} is damaged, in {damaged}.")
        manifest: Manifest = json.loads(archive.read(MANIFEST))
        if manifest["format"] != FORMAT:
            raise BackupError(f"{path} has the format {manifest['format']!r}, and this version reads {FORMAT!r}.")
        if not _is_well_formed(manifest):
            raise BackupError(f"{path} is damaged, in {MANIFEST}.")
        if missing := {member_of(table) for table in manifest["tables"]} - set(archive.namelist()):
            raise BackupError(f"{path} is damaged: {min(missing)} is missing.")
    except (zlib.error, BadZipFile, EOFError, OSError, RuntimeError, ValueError, KeyError, TypeError):
        raise BackupError(f"{path} is damaged, or is not a Salesplan backup.") from None
    return manifest


def _is_well_formed(manifest: Manifest) -> bool:
    texts = [manifest["made_at"], *(part for app, name in manifest["migrations"] for part in (app, name))]
    texts += [text for table in manifest["tables"] for text in (table["model"], *table["fields"])]
    counts = [count for table in manifest["tables"] for count in (table["rows"], table["last_id"])]
    return all(isinstance(text, str) for text in texts) and all(type(n) is int and 0 <= n < 2**63 for n in counts)
