"""Reads JSON strictly: every fault is one line that says where it is."""

import codecs
import json
import math
import os
from collections import Counter
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NoReturn

from engine.support.wording import shown

FilePath = str | os.PathLike[str]

LARGEST_NUMBER = 1e15  # beyond this a float no longer holds every whole number


class InputError(ValueError):
    """A file, or a value in it, cannot be used."""


def fail(where: str, problem: str) -> NoReturn:
    raise InputError(f"{where}: {problem}" if where else problem)


def suggestion(name: object, known: Collection[str]) -> str:
    close = get_close_matches(str(name), known, n=1, cutoff=0.7)
    return f" (did you mean {shown(close[0])}?)" if close else ""


def load_json(path: FilePath, most_bytes: int) -> object:
    try:
        raw = _read_at_most(Path(path), most_bytes)
    except OSError as error:
        fail("", f"cannot be read: {error.strerror}")
    encoding = json.detect_encoding(raw)
    try:
        content = raw.decode(encoding)
    except UnicodeDecodeError as error:
        name = codecs.lookup(encoding).name.removesuffix("-sig").upper()
        fail("", f"is not {name} text (byte {error.start}); save it as UTF-8")
    if not content.strip():
        fail("", "is empty")
    try:
        return json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        fail("", f"is not valid JSON: {error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}")
    except RecursionError:
        fail("", "is nested too deeply")
    except InputError:
        raise
    except ValueError:
        fail("", "holds a number with too many digits")


def _read_at_most(path: Path, most: int) -> bytes:
    if (size := path.stat().st_size) > most:
        fail("", f"is {math.ceil(size / 1e6):,} MB, and the limit is {most / 1e6:,g} MB")
    with path.open("rb") as file:
        raw = file.read(most + 1)  # a pipe has no size to check first
    if len(raw) > most:
        fail("", f"is larger than the limit of {most / 1e6:,g} MB")
    return raw


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        fail("", f"the key {shown(repeated)} appears twice in {shown(result)}")
    return result


def mapping(value: Any, where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        fail(where, f"must be an object, not {shown(value)}")
    return value


def record(value: Any, where: str, required: Collection[str], known: frozenset[str] | None) -> dict[str, Any]:
    """An object with all of `required` and, unless `known` is None, no key outside it."""
    fields = mapping(value, where)
    if known is not None and not fields.keys() <= known:
        unknown = next(key for key in fields if key not in known)
        fail(where, f"unknown key {shown(unknown)}{suggestion(unknown, known)}")
    for key in required:
        if fields.get(key) is None:
            fail(where, f"{shown(key)} is missing")
    return fields


def sequence(value: Any, where: str) -> list[Any] | tuple[Any, ...]:
    if not isinstance(value, list | tuple):
        fail(where, f"must be a list, not {shown(value)}")
    return value


def pair(value: Any, where: str, shape: str) -> tuple[Any, Any]:
    if type(value) not in (list, tuple) or len(value) != 2:
        fail(where, f"must be {shape}, not {shown(value)}")
    return value[0], value[1]


def text(value: Any, where: str) -> str:
    if not isinstance(value, str) or not value.strip():
        fail(where, f"must be text that is not blank, not {shown(value)}")
    if not value.isprintable() and any(char == "\0" or "\ud800" <= char <= "\udfff" for char in value):
        fail(where, f"{shown(value)} holds a character that is not text")
    return value


def flag(value: Any, where: str) -> bool:
    if value is not None and not isinstance(value, bool):
        fail(where, f"must be true or false, not {shown(value)}")
    return bool(value)


def amount(value: Any, where: str) -> float:
    """A finite number, 0 or more. NaN fails the comparison, so it is refused too."""
    if type(value) is bool or not isinstance(value, int | float) or not value >= 0:
        fail(where, f"must be a number, 0 or more, not {shown(value)}")
    if value > LARGEST_NUMBER:
        fail(where, f"must be at most {LARGEST_NUMBER:.0e}, not {shown(value)}")
    return float(value)


def whole(value: Any, where: str, least: int, most: int) -> int:
    if type(value) is float and value.is_integer():
        value = int(value)
    if type(value) is not int or not least <= value <= most:
        fail(where, f"must be a whole number from {least} to {most:,}, not {shown(value)}")
    return value


def whole_key(key: Any, where: str, least: int, most: int) -> int:
    """JSON keys are text. Only the plain spelling passes, so that "30" and "030" cannot both be there."""
    spelled = str(key)
    if spelled.isascii() and spelled.isdigit() and len(spelled) < 10 and spelled == str(int(spelled)):
        return whole(int(spelled), f"{where} key", least, most)
    fail(f"{where} key", f"must be a whole number from {least} to {most:,}, not {shown(key)}")
