"""Comparing and ordering names."""


def natural_order(name: str) -> list[str]:
    """Sorts "Show 2" before "Show 10"."""
    return [word.zfill(12) if word.isdigit() else word for word in name.casefold().split()]
