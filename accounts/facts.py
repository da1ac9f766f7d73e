"""An audit entry's data, in words. A key that is not listed here reads as it is spelt."""

from collections.abc import Mapping
from typing import Any, NamedTuple

LABELS = {
    "added": "Spots added",
    "confirmed": "Confirmed despite",
    "dropped": "Spots dropped",
    "guarantee": "Viewers guaranteed",
    "parent": "Made from plan",
    "target": "Target audience",
    "scatter_value": "Value in scatter",
}
COUNTS_SPOTS = ("booking.", "pins.")  # the actions whose "count" is of spots
MONEY = ("budget", "credit", "price", "scatter_value")
IDENTIFIERS = ("parent", "plan", "run", "seed", "version")


class Fact(NamedTuple):
    label: str
    value: Any
    style: str  # "money", "number" or "text"


def facts_of(action: str, data: Mapping[str, Any]) -> list[Fact]:
    """By label, as PostgreSQL does not keep the order of keys."""
    names = {"count": "spots"} if action.startswith(COUNTS_SPOTS) else {}
    return sorted(
        _fact(names.get(key, key), value) for key, value in data.items() if value not in (None, "", [], (), {})
    )


def _fact(key: str, value: Any) -> Fact:
    label = LABELS.get(key) or _label(key)
    if type(value) in (int, float) and key not in IDENTIFIERS:
        return Fact(label, value, "money" if key in MONEY else "number")
    return Fact(label, _words(value), "text")


def _label(key: object) -> str:
    return str(key).replace("_", " ").capitalize()


def _words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return "; ".join(f"{_label(key)}: {_words(each)}" for key, each in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(_words(each).removesuffix(".") for each in value)
    return str(value)
