"""Tidying, comparing, searching and ordering names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TypeVar

Item = TypeVar("Item")

# Colour codes, controls that are not white space, marks of direction, and what XML or UTF-8 cannot hold.
_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069"
    "\ud800-\udfff\ufeff\ufffe\uffff]"
)
# Joiners and variation selectors shape Persian words and emoji, so a name keeps them and only its key drops them.
_SHAPING = dict.fromkeys([0x200C, 0x200D, *range(0xFE00, 0xFE10)])
PLAIN_PUNCTUATION = str.maketrans(
    dict.fromkeys("‐‑‒–—―−", "-") | dict.fromkeys("‘’ʼ´", "'") | dict.fromkeys("“”„", '"')
)
_WITHOUT_STROKES = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "æ": "ae", "œ": "oe", "þ": "th"})


def visible(text: str) -> str:
    """Without invisible characters, and with accents composed. Line ends and tabs stay."""
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def tidy_name(name: str) -> str:
    """A name as it is stored: visible, on one line, with single spaces."""
    return " ".join((name if name.isascii() and name.isprintable() else visible(name)).split())


def name_key(name: str) -> str:
    """Equal for two spellings of one name: they differ in case, spacing, Unicode form, or the style of a dash or quote.

    I, ı, İ and i are one letter, since GIDA is the capitals of both gida and gıda. Other accents tell names apart.
    """
    return _remembered_key(name) if len(name) <= 200 else _key(name)


def _key(name: str) -> str:
    name = tidy_name(name)
    if name.isascii():
        return name.lower()
    parts = unicodedata.normalize("NFKD", name.translate(_SHAPING).translate(PLAIN_PUNCTUATION))
    folded = unicodedata.normalize("NFKD", parts.casefold()).replace("ı", "i")
    return " ".join(unicodedata.normalize("NFC", re.sub("i\u0307+", "i", folded)).translate(PLAIN_PUNCTUATION).split())


# Each look-up compares all stored names.
_remembered_key = lru_cache(maxsize=20_000)(_key)


def without_accents(text: str) -> str:
    return "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))


def search_key(text: str) -> str:
    """The key without accents, so that "ulker" finds "Ülker"."""
    key = _key(text)
    return key if key.isascii() else unicodedata.normalize("NFC", without_accents(key)).translate(_WITHOUT_STROKES)


def search_words(query: str) -> list[str]:
    return search_key(query).split()[:10]


def matcher(query: str) -> Callable[[str], bool]:
    """Tells whether a text holds every word of the query."""
    words = search_words(query)

    def matches(text: str) -> bool:
        key = search_key(text)
        return all(word in key for word in words)

    return matches


def natural_order(name: str) -> list[str]:
    """Sorts "Show 2" before "Show 10", and "Ülker" among the Us."""
    return [word.zfill(12) if word.isdigit() else word for word in search_key(name).split()]


def find_name(name: str, items: Iterable[Item], key: Callable[[str], str] = name_key) -> Item | None:
    """The item that is spelled exactly so, or else the first with the same key."""
    wanted = key(name)
    same = [item for item in items if key(str(item)) == wanted]
    return next((item for item in same if str(item) == name), same[0] if same else None)


def duplicates(items: Iterable[Item], key: Callable[[str], str] = name_key) -> list[list[Item]]:
    """The groups of items that spell one name."""
    groups = defaultdict(list)
    for item in items:
        groups[key(str(item))].append(item)
    return [group for group in groups.values() if len(group) > 1]
