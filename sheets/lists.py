"""Several names, or names with figures, in one cell: "News; Drama" and "30: 12; 15: 6"."""

import re
from collections.abc import Iterable

_ITEM = re.compile(r'(?:(?<![^;\n ])"(?:[^"]|"")*"|[^;\n])+')
_PAIR = re.compile(r"(.*\S)\s*[:=]\s*([^:=]+)")
_NEXT_PAIR = re.compile(r"(?<=[\d%]),\s+(?=[^,]+[:=])")


def split_names(text: str) -> list[str]:
    return [_bare(item) for item in _items(text)]


def split_pairs(text: str) -> list[tuple[str, str]]:
    """Raises ValueError with the reason."""
    pairs = []
    for item in _items(text):
        for piece in [item] if item.startswith('"') else _NEXT_PAIR.split(item):
            if not (match := _PAIR.fullmatch(piece)):
                raise ValueError(f"has “{piece[:40]}” without a colon and a figure after it")
            pairs.append((_bare(match[1]), match[2].strip()))
    return pairs


def split_ranges(text: str) -> list[str]:
    """The text "1 to 3 and 7" gives "1-3" and "7"."""
    text = re.sub(r"^(\d+)\.0+$", r"\1", text)  # programs write 5.0 in a column of numbers that has a blank
    ranged = re.sub(r"\s*(?:-|\bto\b|\bthrough\b|\bthru\b)\s*", "-", text)
    return re.findall(r"[^,;/&+\s]+", re.sub(r"\band\b", ",", ranged))


def join_names(names: Iterable[object]) -> str:
    return "; ".join(_protected(str(name)) for name in names)


def join_pairs(pairs: Iterable[tuple[object, str]]) -> str:
    return "; ".join(f"{_protected(str(name))}: {figure}" for name, figure in pairs)


def _items(text: str) -> list[str]:
    return [item for found in _ITEM.findall(text) if (item := found.strip())]


def _protected(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""')) if re.search('[;:="]', name) else name


def _bare(name: str) -> str:
    return name[1:-1].replace('""', '"') if len(name) > 1 and name[0] == name[-1] == '"' else name
