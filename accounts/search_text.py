"""An audit entry's words, stored ready to search, as the log is too long to fold on each search."""

from collections.abc import Iterable, Mapping
from typing import Any

from accounts.facts import facts_of
from spelling.names import search_key

# Without commas, 3400 finds 3,400.
_PLAIN = str.maketrans({"_": " ", ",": None})


def fold(text: str) -> str:
    return search_key(text).translate(_PLAIN)


def search_text(action: str, subject: str, changes: Iterable[Iterable[Any]], data: Mapping[str, Any]) -> str:
    facts = (f"{fact.label} {fact.value}" for fact in facts_of(action, data))
    parts = (action, subject, *(part for change in changes for part in change if part is not None), *facts)
    return fold(" ".join(dict.fromkeys(map(str, parts))))
