"""Reads days of the week: names in seven languages, their abbreviations, and the codes of traffic systems."""

import re
from collections import Counter
from functools import lru_cache

from sheets.cells import Cell, figure_of, is_unknown, text_of
from sheets.errors import quoted
from sheets.fields import Column, Understood
from sheets.lists import split_ranges
from spelling.names import without_accents

Days = tuple[int, ...]  # Monday is 1

_NAMES = {
    "English": "mondays tuesdays wednesdays/weds thursdays/r fridays saturdays sundays",
    "German": "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "Dutch": "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "French": "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "Spanish": "lunes martes/m miercoles/x jueves viernes sabado domingo",
    "Italian": "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "Turkish": "pazartesi/pzt salı/sali carsamba persembe cuma/cum cumartesi/cmt pazar/paz",
}
_GROUPS = {"daily|every ?day|all(?: days)?": "1-7", "weekdays?|weeknights?": "1-5", "weekends?": "6-7"}
_MONDAY_FIRST = re.compile(r"[m._-][t._-][w._-][tr._-][f._-][s._-][su._-]")
_SUNDAY_FIRST = re.compile(r"[su._-][m._-][t._-][w._-][tr._-][f._-][s._-]")
_FLAGS = re.compile(r"[01]{7}|[yn]{7}|[x._-]{7}|" + "".join(f"[{day}._-]" for day in range(1, 8)))
# A group for each day, as in "MWF", "TuTh", "MTWRF", "LMXJV" and "12345".
_RUNS = [
    re.compile(r"(mo?)?(tu?)?(we?)?(th?|r)?(fr?)?(sa|(?<=f)s|s(?=s))?(su|(?<=s)s|u)?"),
    re.compile(r"(?=...)(l)?(m)?(x)?(j)?(v)?(s)?(d)?"),
    re.compile(r"(?=...)" + "".join(f"({day})?" for day in range(1, 8))),
]
_NOT_DAYS = "is not a day or days of the week, such as Tue or Mon–Fri"


def read_days(cell: Cell) -> Days:
    """From "Mon–Fri", "Sat/Sun", "weekdays", "1-5" or "MTWTF--". Raises ValueError with the reason."""
    return _read(_plain(cell), frozenset(), sunday_first=False)


def days(column: Column) -> Understood:
    """The column's other cells tell the language of "Di", and the day with which "------S" starts."""
    texts = [_plain(cell) for cell in column.cells[:500]]
    votes = Counter(language for text in texts for language in _evidence(text))
    languages = frozenset(language for language, count in votes.items() if count == max(votes.values()))
    sunday_first = any(_SUNDAY_FIRST.fullmatch(text) and not _MONDAY_FIRST.fullmatch(text) for text in texts)

    def convert(cell: Cell) -> str | None:
        if is_unknown(cell):
            return None
        names = _NAMES["English"].split()
        return ", ".join(names[day - 1][:3].title() for day in _read(_plain(cell), languages, sunday_first))

    notices = []
    for cell, text in zip(column.cells, texts, strict=False):
        if _FLAGS.fullmatch(text) or (not _looks_english(text) and len(set(_by_name(text).values())) > 1):
            try:
                notices.append(f"{quoted(text_of(cell))} as {convert(cell)}")
            except ValueError:
                continue
    return Understood(convert, "", f"Days were read like this: {'; '.join(notices[:3])}." if notices else "")


def _evidence(text: str) -> list[str]:
    """The languages that a cell speaks for. Of the others, only Spanish is commonly cut to single letters."""
    languages = list(_by_name(text))
    if _looks_english(text):
        return languages if languages == ["English"] else []
    return languages if re.search(r"[a-z]{2}", text) else [each for each in languages if each == "Spanish"]


def _plain(cell: Cell) -> str:
    return without_accents(figure_of(cell))[:200]


@lru_cache(maxsize=1000)
def _read(text: str, languages: frozenset[str], sunday_first: bool) -> Days:
    found = _by_position(text, sunday_first) or _likeliest(text, languages)
    for run in _RUNS:
        if not found and len(text) > 1 and (match := run.fullmatch(text)):
            found = tuple(day for day, mark in enumerate(match.groups(), 1) if mark)
    if not found:
        raise ValueError(_NOT_DAYS)
    return found


def _by_position(text: str, sunday_first: bool) -> Days:
    """Seven characters, one for each day."""
    on = [place for place, mark in enumerate(text) if mark not in "._-0n"]
    if _SUNDAY_FIRST.fullmatch(text) and (sunday_first or not _MONDAY_FIRST.fullmatch(text)):
        return tuple(sorted(place or 7 for place in on))
    return tuple(place + 1 for place in on) if _MONDAY_FIRST.fullmatch(text) or _FLAGS.fullmatch(text) else ()


def _likeliest(text: str, languages: frozenset[str]) -> Days:
    """In the column's languages, or else in any. Where those differ, most must agree."""
    readings = _by_name(text)
    own = [found for language, found in readings.items() if language in languages]
    if _looks_english(text) and (not own or "English" in languages):
        return readings.get("English", ())
    ranked = Counter(own or readings.values()).most_common(2)
    return ranked[0][0] if ranked and (len(ranked) == 1 or ranked[0][1] > ranked[1][1]) else ()


def _ranges(text: str) -> list[tuple[str, str]]:
    for words, span in _GROUPS.items():
        text = re.sub(rf"\b(?:{words})\b", span, text)
    parts = (part.partition("-") for part in split_ranges(re.sub(r"(?<=[a-z])\.", "", text)))
    return [(start, end or start) for start, _, end in parts]


def _looks_english(text: str) -> bool:
    """Also "M-S", which names no days in English, and must not pass for Spanish."""
    return all(_days_named(word, "English") for pair in _ranges(text) for word in pair)


@lru_cache(maxsize=1000)
def _by_name(text: str) -> dict[str, Days]:
    """The days in each language in which every word names one."""
    readings = {}
    for language in _NAMES:
        ends = [(_days_named(start, language), _days_named(end, language)) for start, end in _ranges(text)]
        if ends and all(len(first) == len(last) == 1 for first, last in ends):
            spans = (range(first, first + (last - first) % 7 + 1) for (first,), (last,) in ends)
            readings[language] = tuple(sorted({(day - 1) % 7 + 1 for span in spans for day in span}))
    return readings


def _days_named(word: str, language: str) -> list[int]:
    """The day that has this name or number, or else those whose names start so."""
    names = [[str(day), *spellings.split("/")] for day, spellings in enumerate(_NAMES[language].split(), 1)]
    exact = [day for day, own in enumerate(names, 1) if word in own]
    return exact or [day for day, own in enumerate(names, 1) if word and any(each.startswith(word) for each in own)]
