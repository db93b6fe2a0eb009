"""Which encoding a file's text is in."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ...errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DBF_LANGUAGE = 29  # the header byte that may name a code page
_VAGUE_LANGUAGES = (0x00, 0x03, 0x57)  # none, or "ANSI": whatever the writer's Windows used
# What no word has: Latin accents beside Arabic letters, or signs in its middle.
_GARBLED = re.compile(
    "[\xe0-\xff][\u0600-\u06ff]|[\u0600-\u06ff][\xe0-\xff]|\ufffd|[\xa1-\xbf]{2}|[\xc0-\xff]{4}"
    "|[^\\W\\d][\xa1-\xa9\xab\xac\xaf\xb1\xb3\xb6\xb8\xb9\xbb-\xbf\u2020-\u2022\u2030\u0192][^\\W\\d]"
)
GUESSED = ("cp1252", "cp1256")


def detect(data: bytes, stated: str | None = None) -> str:
    """The marked encoding, else UTF-8 if it fits, else the `stated` or likelier code page."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:400]
    if not stated and start.count(0) > len(start) // 8:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return _unmarked(data, stated)


def _unmarked(data: bytes, stated: str | None) -> str:
    if stated and data.isascii():
        return stated
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return stated or _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Western words have an accent here and there; Arabic ones are high bytes throughout."""
    mixed = data.decode("utf-8", "replace")
    if 2 * mixed.count("\ufffd") < len(re.findall("[^\x00-\x7f]", mixed)) // 2:
        return "utf-8"  # with a stray byte, which decoding will point to
    runs = re.findall(rb"[\xc0-\xff\x81\x8d\x8e\x90\x98]+", data)
    is_arabic = 2 * sum(len(run) for run in runs if len(run) >= 3) > sum(map(len, runs))
    page = "cp1256" if is_arabic else "cp1252"
    words = re.findall(
        r"[^\s,;|\"]*[^\x00-\x7f][^\s,;|\"]*", data[:200_000].decode(page, "replace")
    )
    if 4 * sum(map(bool, map(_GARBLED.search, words))) > len(words):
        raise InputError(
            "its text is not UTF-8, nor Western or Arabic Windows text. "
            "Save it as UTF-8, or set the encoding option (cp1251, for example)."
        )
    return page


def decode(data: bytes, stated: str | None = None) -> tuple[str, str]:
    """A file's text, and the encoding that was taken."""
    encoding = detect(data, stated)
    try:
        return data.decode(encoding), encoding
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(
            f"line {line} is not {encoding} text. "
            "Save the file as UTF-8, or set the encoding option."
        ) from None


def sibling(path: Path, suffix: str) -> Path | None:
    """Another part of a shapefile, in either case."""
    found = (path.with_suffix(spelling) for spelling in (suffix, suffix.upper()))
    return next((part for part in found if part.is_file()), None)


def shapefile_encoding(path: Path, stated: str | None = None) -> str | None:
    """The encoding of a shapefile that does not state its own; None for one that does."""
    table = sibling(path, ".dbf")
    if sibling(path, ".cpg") or not table:
        return None
    data = table.read_bytes()
    if len(data) <= _DBF_LANGUAGE or data[_DBF_LANGUAGE] not in _VAGUE_LANGUAGES:
        return stated
    return _unmarked(data[int.from_bytes(data[8:10], "little") :], stated)
