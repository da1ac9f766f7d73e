"""Figures as they stand in a sentence."""

from inventory import formats


def brief(value: float) -> str:
    return formats.number(value, 2)


def counted(count: float, noun: str) -> str:
    return f"{brief(count)} {noun}{'' if brief(count) == '1' else 's'}"
