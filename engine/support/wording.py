"""Small pieces of English for messages."""

import json
from collections.abc import Sequence


def shown(value: object) -> str:
    """A value as a JSON file spells it, cut to fit one line."""
    spelled = json.dumps(value, ensure_ascii=False, default=repr)
    spelled = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in spelled[:81])
    return spelled if len(spelled) <= 80 else spelled[:77] + "..."


def figure(value: float) -> str:
    """At most two decimals, and none that are 0."""
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def counted(value: float, noun: str) -> str:
    number = figure(value)
    return f"{number} {noun}" if number == "1" else f"{number} {noun}s"


def listed(items: Sequence[str], joint: str = "and") -> str:
    return f"{', '.join(items[:-1])} {joint} {items[-1]}" if len(items) > 1 else "".join(items)
