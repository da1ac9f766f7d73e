"""Named tuples as stored JSON. Every value is under its name, and the whole carries its format's version."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def to_columns(names: Sequence[str], rows: Iterable[Sequence[object]], *, version: int) -> dict[str, Any]:
    """One list for each name, which is far shorter than one object for each row."""
    rows = list(rows)
    return {"version": version} | {name: [row[at] for row in rows] for at, name in enumerate(names)}


def from_columns(stored: Mapping[str, Any], names: Sequence[str], *, version: int) -> list[tuple[Any, ...]]:
    return list(zip(*values_of(stored, names, version=version), strict=True))


def values_of(stored: Mapping[str, Any], names: Sequence[str], *, version: int) -> list[Any]:
    if stored["version"] != version:
        raise ValueError(f"Stored data has version {stored['version']}, not {version}. A migration is missing.")
    return [stored[name] for name in names]
