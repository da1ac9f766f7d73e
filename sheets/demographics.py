"""Demographics across their spellings: A18-49, P18–49 and "Adults 18 to 49" are one."""

import re

from sheets.cells import figure_of, name_key, name_of
from spelling.names import without_accents

ALL_VIEWERS = "All viewers"

_GROUPS = {
    "P": "a|p|ad|ads|adults?|adult[eo]s|persons?|people|all|ages?|aged|individuals|ind|k|kids|c|children|t|teens|",
    "W": "w|f|wm|women|woman|females?|femmes|mujeres|frauen|vrouwen",
    "M": "m|men|man|males?|hommes|hombres|manner|mannen",
}
_AGES = r"(?P<youngest>\d{1,2}) ?(?:(?:-|to|_|/| )? ?(?P<oldest>\d\d)|\+|plus|and over|& over|and up)(?: years)?"
_SPELLINGS = [
    (letter, re.compile(pattern))
    for letter, names in _GROUPS.items()
    for pattern in (rf"(?:{names})[ ._:-]*(?:aged? )?\(?{_AGES}\)?", rf"{_AGES} ?(?:{names})")
]
_WITHOUT_AGES = {
    "HH": re.compile(r"hhs?|hhlds?|households?|homes"),
    ALL_VIEWERS: re.compile(r"(?:all|total)(?: viewers| individuals| people| persons| audience)?"),
}


def standard_name(text: str) -> str | None:
    """None for a demographic of the network's own, such as "Main shoppers"."""
    plain = without_accents(figure_of(text))
    for letter, pattern in _SPELLINGS:
        if match := pattern.fullmatch(plain):
            youngest, oldest = int(match["youngest"]), int(match["oldest"] or 99)
            if youngest <= oldest:
                group = "A" if letter == "P" and youngest >= 18 else letter
                return f"{group}{youngest}+" if oldest == 99 else f"{group}{youngest}-{oldest}"
    return next((name for name, pattern in _WITHOUT_AGES.items() if pattern.fullmatch(plain)), None)


def find_demographic(text: str, *, bare_ages: bool = True) -> tuple[str, list[str]]:
    """The one demographic that a header or title names among other words, or "", and those words."""
    words = re.findall(r"[^\s(),:;_\[\]]+", figure_of(text[:300]))
    found = []
    for size in range(4, 0, -1):
        for start in range(len(words) - size + 1):
            phrase = " ".join(words[start : start + size])
            if (
                "" not in words[start : start + size]
                and _has_ages(phrase, bare_ages)
                and (name := standard_name(phrase))
            ):
                found.append(name)
                words[start : start + size] = [""] * size
    return found[0] if len(set(found)) == 1 else "", list(filter(None, words))


def _has_ages(phrase: str, bare_ages: bool) -> bool:
    """Not the year 2024, nor the season 24-25."""
    if _WITHOUT_AGES["HH"].fullmatch(phrase):
        return bare_ages
    if not bare_ages and not phrase[0].isalpha():
        return False
    span = re.search(r"(\d+) ?(?:-|to) ?(\d+)", phrase)
    return int(span[2]) > int(span[1]) + 1 if span else "+" in phrase


def demographic_name(text: str) -> str:
    return standard_name(text) or name_of(text)


def demographic_key(text: str) -> str:
    """Equal for two spellings of one demographic."""
    return name_key(demographic_name(text))
