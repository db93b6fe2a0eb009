"""Single cells as people type them: text, numbers, yes or no, lists of names."""

from __future__ import annotations

import functools
import math
import numbers
import re
import unicodedata
from decimal import Decimal
from typing import Any

from ...errors import InputError
from ..limits import MAX_NUMBER

BLANKS = {"", "<null>", "null", "(null)", "n/a", "nat", "<na>", "\\n", "-", "\u2013", "\u2014"}
WORDY_BLANKS = {"na", "none"}  # blank in a number or a time, but a possible id or name
YES = {"1", "-1", "yes", "y", "true", "t", "x", "on", "بله", "\u2713"}
NO = {"0", "no", "n", "false", "f", "off", "خیر"}

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202b\u202c\u061c\x00\x1a"))
_PLAIN = str.maketrans(
    {
        "\u2212": "-",
        "\u2013": "-",
        "\u2014": "-",
        "\u2019": "'",
        "\u060c": ",",
        "\u061b": ";",
        "\u064a": "\u06cc",  # the Arabic yeh and kaf, as code page 1256 spells Persian
        "\u0649": "\u06cc",
        "\u0643": "\u06a9",
        "\u200c": "",
    }
)
_ARABIC_POINT, _ARABIC_THOUSANDS = "\u066b", "\u066c"
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<gap>[ '.,])\d{3}(?:(?P=gap)\d{3})*", re.ASCII)
_DEGREES = re.compile(
    r"(?P<before>[nsew-]?) ?(?P<d>\d+(?:\.\d+)?) ?[°o]? ?(?:(?P<m>\d+(?:\.\d+)?) ?['\u2032] ?)?"
    r"(?:(?P<s>\d+(?:\.\d+)?) ?(?:\"|''|\u2032\u2032|\u201d) ?)?(?P<after>[nsew]?)",
    re.ASCII,
)


def is_number(value: Any) -> bool:
    """Whether a cell holds a number as such, rather than text."""
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def text(value: Any) -> str:
    """A cell as trimmed text. A whole number has no `.0`, so that ids match across formats."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return _trimmed(str(value))


@functools.lru_cache(4096)
def _trimmed(written: str) -> str:
    if not written.isascii() or not written.isprintable():
        written = unicodedata.normalize("NFC", written.translate(_INVISIBLE))
    written = " ".join(written.split())
    if written.startswith('="') and written.endswith('"'):  # how exports keep leading zeros
        return written[2:-1]
    return written


def fold(value: Any) -> str:
    """A cell as lower-case text with Western digits, for comparing and parsing."""
    written = text(value)
    if not written.isascii():
        written = unicodedata.normalize("NFKC", written).translate(_PLAIN)
        written = "".join(str(unicodedata.decimal(letter, letter)) for letter in written)
    return written.casefold()


def is_blank(value: Any) -> bool:
    """Whether a cell is empty, in any of the ways that programs write that."""
    if hasattr(value, "isNull"):  # Qt's null values
        return bool(value.isNull())
    return (isinstance(value, float) and math.isnan(value)) or text(value).casefold() in BLANKS


def reads_either_way(value: Any) -> bool:
    """Whether a cell is like `1,400`, whose mark may part thousands or decimals."""
    return isinstance(value, str) and bool(_EITHER_WAY.fullmatch(fold(value)))


def decimal_mark(value: Any) -> str | None:
    """The decimal mark that a cell proves its table to use, if it proves one."""
    if not isinstance(value, str):
        return None
    written = re.sub(r"^[^\d.,]+|\D+$", "", fold(value))
    if _EITHER_WAY.fullmatch(written):
        return None
    if (grouped := _GROUPED.fullmatch(written)) and grouped["gap"] in ".,":
        return "," if grouped["gap"] == "." else "."
    found = re.fullmatch(r"[\d .,']*([.,])\d+", written)
    return found[1] if found else None


def number(value: Any, mark: str | None = None, units: tuple[str, ...] = ()) -> float:
    """Read a finite number, with or without one of `units`.

    `mark` is the table's decimal mark, which settles `1,400` and `1.400`. With None the first is
    refused and the second is 1.4; with "?" both are refused.
    """
    if is_number(value):
        result = float(value) if value != value or abs(value) <= MAX_NUMBER else math.inf
    else:
        written = fold(value).removeprefix("'")
        for unit in units:
            written = written.removesuffix(unit).removeprefix(unit).strip()
        written = _with_point(written, mark)
        if not _NUMBER.fullmatch(written):
            raise InputError("is not a number. Write it like 12.5.")
        result = float(written)
    if not abs(result) <= MAX_NUMBER:
        raise InputError(f"is too large. Keep it under {MAX_NUMBER:,.0f}, or use a larger unit.")
    return result


def _with_point(written: str, mark: str | None) -> str:
    if _ARABIC_POINT in written or _ARABIC_THOUSANDS in written:
        written, mark = written.replace(_ARABIC_POINT, ".").replace(_ARABIC_THOUSANDS, " "), "."
    if _EITHER_WAY.fullmatch(written):
        whole, fraction = re.split("[.,]", written)
        if mark == "?" or (mark is None and "," in written):
            raise InputError(
                f"could be {whole}{fraction} or {float(f'{whole}.{fraction}'):g}. Write it as one "
                "of those, or set the decimal option to point or comma."
            )
        return f"{whole}.{fraction}" if (mark or ".") in written else whole + fraction
    if grouped := _GROUPED.match(written):
        gap, rest = grouped["gap"], written[grouped.end() :]
        if not rest or (rest[0] in ".," and rest[0] != gap):
            written = grouped[0].replace(gap, "") + rest
    return written.replace(",", ".")


def degrees(value: Any) -> float:
    """Read a longitude or latitude: decimal, or like 35°53'06"N."""
    if is_number(value):
        return number(value)
    written = fold(value).replace(",", ".").replace(_ARABIC_POINT, ".")
    found = _DEGREES.fullmatch(written)
    if not found or _NUMBER.fullmatch(written):
        if written.count(".") > 1:
            raise InputError("has several separators. Write it like 14.4712.")
        return number(written, ".")
    minutes, seconds = (float(found[part] or 0) for part in "ms")
    if max(minutes, seconds) >= 60 or (found["before"] and found["after"]):
        raise InputError("is not an angle. Write it like 14.4712.")
    sign = -1 if found["before"] + found["after"] in ("s", "w", "-") else 1
    return sign * (number(found["d"], ".") + minutes / 60 + seconds / 3600)


def flag(value: Any) -> bool:
    """Read yes or no."""
    written = fold(value).removesuffix(".0")
    if written not in YES | NO:
        raise InputError("is neither yes nor no. Write yes or no.")
    return written in YES


def names(value: Any, spaces_separate: bool = False) -> frozenset[str]:
    """Read a list of names such as skills. `Tail lift`, `tail-lift` and `tail_lift` are one."""
    parts = re.split(r"[,;|+ ]" if spaces_separate else r"[,;|+]", fold(value))
    return frozenset(filter(None, (re.sub(r"[ _-]+", " ", part.strip(" .")) for part in parts)))
