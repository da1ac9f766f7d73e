"""Small pieces of English for the engine's explanations."""

from collections.abc import Sequence


def figure(value: float) -> str:
    """At most two decimals, and none that are 0."""
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def counted(value: float, noun: str) -> str:
    number = figure(value)
    return f"{number} {noun}" if number == "1" else f"{number} {noun}s"


def listed(items: Sequence[str], joint: str = "and") -> str:
    return f"{', '.join(items[:-1])} {joint} {items[-1]}" if len(items) > 1 else "".join(items)
