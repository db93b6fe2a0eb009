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
    runs = re.findall(rb"[\xc0-\xff\x81\x8d\x8e\x90\x98]+", data)
    words = [run.decode("cp1256") for run in runs if len(run) >= 3]
    if 2 * sum(map(len, words)) <= sum(map(len, runs)):
        return "cp1252"
    if 4 * sum(bool(re.search("[\xe0-\xff]", word)) for word in words) > len(words):
        raise InputError(
            "its text is not UTF-8, nor Western or Arabic Windows text. "
            "Save it as UTF-8, or state its encoding (--encoding cp1251, for example)."
        )
    return "cp1256"


def decode(data: bytes, stated: str | None = None) -> tuple[str, str]:
    """A file's text, and the encoding that was taken."""
    encoding = detect(data, stated)
    try:
        return data.decode(encoding), encoding
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(
            f"line {line} is not {encoding} text. "
            "Save the file as UTF-8, or state its encoding (--encoding)."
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
