"""Names that are not the same but may be meant to be. They get a warning, and are never matched unasked."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations
from typing import TypeVar

from spelling.names import name_key, search_key

Item = TypeVar("Item")

SHORTEST_TYPO = 6  # letters. Shorter names, such as Ford and Food, differ by one letter too often.
_LEGAL_FORM = re.compile(
    r"(?: (?:inc|incorporated|corp|corporation|co|company|ltd|limited|llc|plc|gmbh|ag|s ?a|a ?s|b ?v|n ?v|sti))+$"
)


def near_names(name: str, items: Iterable[Item]) -> list[Item]:
    """Those that differ from the name only in accents, punctuation, a plural, a legal form or one mistyped letter."""
    key, outline = name_key(name), _outline(name)
    return [item for item in items if _are_near(outline, _outline(str(item))) and name_key(str(item)) != key]


def near_pairs(items: Iterable[Item]) -> list[tuple[Item, Item]]:
    """Every pair of near names, in the items' order. Only those that agree without one letter are compared."""
    listed = list(items)
    outlines = [_outline(str(item)) for item in listed]
    alike = defaultdict(list)
    for index, (letters, marks) in enumerate(outlines):
        for shorter in {letters[:at] + letters[at + 1 :] for at in range(len(letters) + 1)}:
            alike[shorter, marks].append(index)
    pairs = sorted({pair for indexes in alike.values() for pair in combinations(indexes, 2)})
    return [
        (listed[a], listed[b])
        for a, b in pairs
        if _are_near(outlines[a], outlines[b]) and name_key(str(listed[a])) != name_key(str(listed[b]))
    ]


def _outline(name: str) -> tuple[str, str]:
    """The bare letters, and what must agree exactly: Show 1 is not Show 2, nor Brand A Brand B."""
    key = search_key(name)
    words = " ".join(re.findall(r"[^\W_]+", key.replace("&", " and ").replace("'", ""))) or key
    words = _LEGAL_FORM.sub("", words).removeprefix("the ")
    return words.replace(" ", ""), " ".join(re.findall(r"\d+|(?<=\w\w )\w$", words))


def _are_near(one: tuple[str, str], other: tuple[str, str]) -> bool:
    (a, marks), (b, other_marks) = one, other
    if marks != other_marks or abs(len(a) - len(b)) > 1:
        return False
    if a in (b, f"{b}s") or b == f"{a}s":
        return True
    if max(len(a), len(b)) < SHORTEST_TYPO:
        return False
    start = next((at for at, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))
    a, b = a[start:], b[start:]
    return a[1:] in (b, b[1:]) or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])
