"""An audit entry's words, stored ready to search: SQLite folds only ASCII, and keeps JSON's other letters escaped."""

from collections.abc import Iterable, Mapping
from typing import Any

from accounts.facts import facts_of
from sheets.cells import without_accents

# Without commas, 3400 finds 3,400.
_PLAIN = str.maketrans({"ı": "i", "_": " ", ",": None, "\0": None})


def fold(text: str) -> str:
    """Without capitals and accents."""
    return without_accents(text.casefold()).translate(_PLAIN)


def search_text(action: str, subject: str, changes: Iterable[Iterable[Any]], data: Mapping[str, Any]) -> str:
    facts = (f"{fact.label} {fact.value}" for fact in facts_of(action, data))
    parts = (action, subject, *(part for change in changes for part in change if part is not None), *facts)
    return fold(" ".join(dict.fromkeys(map(str, parts))))
