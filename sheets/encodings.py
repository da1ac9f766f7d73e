"""Decodes a text file, and guesses its encoding if it must."""

import codecs
import re
from itertools import pairwise

from charset_normalizer import from_bytes

from sheets.errors import SheetError, quoted

# What the preview offers. The command takes any name that Python knows.
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western (Windows-1252)",
    "mac_roman": "Western (Mac)",
    "cp850": "Western (DOS)",
    "cp1250": "Central European (Windows-1250)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp932": "Japanese (Shift JIS)",
    "cp949": "Korean",
    "gb18030": "Chinese (GB)",
    "cp950": "Chinese (Big5)",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüÿœß"
# The first of these in which the most characters make sense wins. Detectors do badly on a few Latin letters.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1254": "çğıİöşüâîû",
    "cp1250": "áäąăâćčďéěęíîĺľłńňóôöőŕřśšşťţúůüűýźżž",
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gb18030", "cp950"]
# Punctuation makes sense, except in the middle of a word.
_PUNCTUATION = re.compile(r"[\xa0’–]|(?<![^\W\d])[‘“„«¿¡€£©°·•]|[—”»…®™†‡ºª°](?![^\W\d])")
_WORD_BEYOND_ASCII = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][@-~\x80-\xff]*")
_KANA = re.compile("[ぁ-んァ-ヶー]{3}")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def decode(data: bytes, encoding: str = "") -> tuple[str, str]:
    """The text, and a notice if the encoding had to be guessed."""
    if encoding := encoding or _marked_encoding(data):
        try:
            return data.decode(encoding).removeprefix("\ufeff"), ""
        except LookupError:
            raise SheetError(f"There is no encoding called {quoted(encoding)}.") from None
        except UnicodeError:
            raise SheetError(f"The file is damaged, or is not text in {encoding}.") from None
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", data[:4000])) > 2 + len(data[:4000]) // 100:
        raise SheetError("This is not a CSV file or an Excel workbook.")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode(), ""
    except UnicodeError:
        return _guess(data)


def _marked_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2], data[1:2000:2]
    for high_bytes, low_bytes, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high_bytes.count(0) > len(high_bytes) / 2 and low_bytes.count(0) < len(low_bytes) / 10:
            return encoding
    return ""


def _guess(data: bytes) -> tuple[str, str]:
    words = _words_beyond_ascii(data)
    sample = b" ".join(words)
    as_utf8 = sample.decode(errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(as_utf8))
    if sum(not char.isascii() for char in as_utf8) >= 2 * strays:
        text = data.decode(errors="surrogateescape")
        text = _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text)
        return text, f"The file is in UTF-8, but for a few bytes that were read as {ENCODINGS['cp1252']}."
    encoding = min(_ALPHABETS, key=lambda name: _misfits(sample, name))
    high = sum(byte > 127 for byte in sample)
    is_latin = high < 4 or high < len(sample) * (0.4 if _misfits(sample, encoding) > high / 5 else 0.7)
    if _KANA.search(sample.decode("cp932", "replace")):  # half of their bytes look like Latin letters
        encoding = "cp932"
    elif not is_latin and (best := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()):
        encoding = best.encoding
    example = quoted(max(words[:20], key=len).decode(encoding, "replace"))
    notice = f"The file is not in UTF-8. It was read as {ENCODINGS.get(encoding, encoding)}, which gives {example}."
    return data.decode(encoding, "replace"), notice


def _words_beyond_ascii(data: bytes) -> list[bytes]:
    """From the first lines that have any."""
    lines = (line for line in data.splitlines() if not line.isascii())
    words: dict[bytes, None] = {}
    for line, _ in zip(lines, range(2000), strict=False):
        words |= dict.fromkeys(_WORD_BEYOND_ASCII.findall(line[:20_000]))
    return list(words) or [b"\xff"]


def _misfits(sample: bytes, encoding: str) -> int:
    letters = _ALPHABETS[encoding] + _ALPHABETS[encoding].upper()
    text = _PUNCTUATION.sub("", sample.decode(encoding, "replace"))
    return sum(
        not char.isascii() and (char not in letters or (before.islower() and char.isupper()))
        for before, char in pairwise(f" {text}")
    )
