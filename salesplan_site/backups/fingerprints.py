"""Keeps plans up to date across a move between SQLite and PostgreSQL.

A frozen case fingerprints each show's audiences as the database's own text, which is quick, and which the two write
differently. So a restore replaces each fingerprint that was true of the old database with the new one's.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models.functions import Cast

from planning.cases.changes import audiences_fingerprint


def convert_fingerprints(tables: Mapping[str, type[models.Model]], breaks: Iterable[Mapping[str, Any]]) -> None:
    """`tables` have just been filled, and `breaks` are the backup's rows."""
    rows = tables["inventory.break"]._base_manager.order_by("pk")
    show_of, here, sqlite, postgresql = {}, defaultdict(list), defaultdict(list), defaultdict(list)
    for pk, show, text in rows.values_list("pk", "airing__show", Cast("audience", models.TextField())):
        show_of[pk] = str(show)
        here[str(show)].append(text)
    for row in breaks:
        sqlite[show_of[row["id"]]].append(json.dumps(row["audience"]))
        postgresql[show_of[row["id"]]].append(_as_jsonb(row["audience"]))
    moved = {
        (show, audiences_fingerprint(there[show])): audiences_fingerprint(texts)
        for show, texts in here.items()
        for there in (sqlite, postgresql)
    }
    cases = tables["planning.frozencase"]._base_manager
    for pk in list(cases.values_list("pk", flat=True)):
        sources = cases.values_list("sources", flat=True).get(pk=pk)
        for show, aspects in sources.get("shows", {}).items():
            aspects["audiences"] = moved.get((show, aspects["audiences"]), aspects["audiences"])
        cases.filter(pk=pk).update(sources=sources)


def _as_jsonb(value: Any) -> str:
    """As PostgreSQL writes it: short keys first, with no escapes of letters and no exponents."""
    if isinstance(value, dict):
        keys = sorted(value, key=lambda key: (len(key.encode()), key.encode()))
        return "{" + ", ".join(f"{_as_jsonb(key)}: {_as_jsonb(value[key])}" for key in keys) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_jsonb, value))}]"
    return format(Decimal(repr(value)), "f") if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
