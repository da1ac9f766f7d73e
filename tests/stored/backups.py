"""What each release stored, and a way to compare backups."""

import json
import zipfile
from pathlib import Path

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())
NEWEST_BACKUP = RELEASES[-1] / "backup.zip"


def manifest_of(backup):
    with zipfile.ZipFile(backup) as archive:
        return json.loads(archive.read("manifest.json"))


def tables_of(backup):
    """By model: its counter of ids, and each column's values."""
    tables = {}
    with zipfile.ZipFile(backup) as archive:
        for table in manifest_of(backup)["tables"]:
            rows = [json.loads(line) for line in archive.read(f"tables/{table['model']}.jsonl").splitlines()]
            columns = {name: [row[at] for row in rows] for at, name in enumerate(table["fields"])}
            tables[table["model"]] = {"last id": table["last_id"], **columns}
    return tables


def _on_any_database(tables):
    for sources in tables["planning.frozencase"]["sources"]:
        for show in sources["shows"].values():
            del show["audiences"]  # a fingerprint, which each database has its own of
    return tables


def losses(before, after):
    """The columns of one backup that another lacks, or has with other values."""
    kept = _on_any_database(tables_of(after))
    return [
        f"{model}.{name}"
        for model, columns in _on_any_database(tables_of(before)).items()
        for name, values in columns.items()
        if kept.get(model, {}).get(name) != values
    ]


def altered(backup, path, member, change):
    """A copy with one member's bytes changed, or left out if `change` gives None."""
    with zipfile.ZipFile(backup) as source, zipfile.ZipFile(path, "w") as copy:
        for name in source.namelist():
            if (data := change(source.read(name)) if name == member else source.read(name)) is not None:
                copy.writestr(name, data)
    return path
